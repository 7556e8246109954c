"""Spearman's ρ over the features that a pair shares, from each object's own ranks.

Twice the centred mid-rank of feature f is a(f) = Σ_g w_g · sign(x_f − x_g), over the features g in play. So the ranks
among the shared features are the object's own, less that sum over the few which its partner lacks. With N the shared
weight, and t the weight of each run of ties, Σ w·a² = (N³ − Σt³)/3.
"""

import numpy as np
from scipy import sparse

from .._types import Bools, Floats, Ints
from .scratch import Scratch

_CACHED_CELLS = 2**15


class SharedRanks:
    """For one batch of weights. The replicates are the last axis, so that each lookup moves a whole row."""

    def __init__(self, present: Bools, order: Ints, below: Ints, up_to: Ints, weights: Floats, scratch: Scratch):
        self.present, self.order, self.below, self.up_to = present, order, below, up_to
        self.batch, weights = len(weights), np.vstack([weights, weights[: len(weights) % 2]])
        self.weights, (p, n) = np.ascontiguousarray(weights.T), present.shape
        self.own, self.ties = scratch.array("own ranks", (2, p, n, len(weights)))
        self.total, self.cubes = np.empty((2, p, len(weights)))
        for i in range(p):
            mine = self.weights * present[i, :, None]
            running = _running(mine[order[i]])
            lower, upper = running[below[i]], running[up_to[i]]
            self.own[i], self.ties[i], self.total[i] = lower + upper - running[-1], upper - lower, running[-1]
            self.own[i, ~present[i]] = 0
            self.cubes[i] = (mine * self.ties[i] ** 2).sum(axis=0)

    def correlations(self, first: Ints, second: Ints) -> Floats:
        """As (pairs, replicates); NaN where either object is constant."""
        (table_a, row_a, shift_a, size, squares_a), (table_b, row_b, shift_b, _, squares_b) = (
            self._corrections(first, second),
            self._corrections(second, first),
        )
        cross, (n, batch) = np.zeros(size.shape), self.weights.shape
        step, width = max(1, _CACHED_CELLS // (n * batch)), max(1, _CACHED_CELLS // batch)
        for features in (slice(left, left + width) for left in range(0, n, width)):
            for at in range(0, len(first), step):
                some = slice(at, at + step) if step > 1 else at  # a single pair needs no copy of its ranks
                a, b = table_a.take(row_a[some, features], axis=0), table_b.take(row_b[some, features], axis=0)
                a -= self.own[first[some], features]
                b -= self.own[second[some], features]
                a *= b
                cross[some] += np.einsum("...fr,fr->...r", a, self.weights[features])
        squares = np.where(np.minimum(squares_a, squares_b) > 1e-12 * size**3, squares_a * squares_b, np.nan)
        return ((cross - size * shift_a * shift_b) / np.sqrt(squares))[:, : self.batch]

    def _corrections(self, objects: Ints, partners: Ints) -> tuple[Floats, Ints, Floats, Floats, Floats]:
        """A table and each feature's row in it, such that a = own − table[row] + shift; then the shift, N and Σ w·a².

        The lost features of all these pairs stand in one list, pair after pair, each in its object's order.
        """
        (pairs, n), order = (len(objects), self.present.shape[1]), self.order[objects]
        offsets = n * np.arange(pairs)[:, None]
        lost = (self.present[objects] & ~self.present[partners]).take(order + offsets)
        before = np.concatenate([[0], np.cumsum(lost, axis=None, dtype=np.int32)])
        lower, upper = before.take(self.below[objects] + offsets), before.take(self.up_to[objects] + offsets)
        pair, feature = (where := np.flatnonzero(lost)) // n, order.take(where)
        weights = self.weights[feature]
        running = _running(weights)
        start, end = running[before[:-1:n]], running[before[n::n]]
        # Row 2k serves the features between the k-th lost one and the next; a run of ties has a row of its own.
        table, low, high = np.repeat(2 * running, 2, axis=0), lower[pair, feature], upper[pair, feature]
        table[low + high] = running[low] + running[high]
        # A run of weight t that loses r: t³ − (t − r)³ = r · (3t² − 3tr + r²).
        t, r = self.ties[objects[pair], feature], running[high] - running[low]
        by_pair = sparse.csr_array((np.ones(len(pair)), np.arange(len(pair)), before[::n]), shape=(pairs, len(pair)))
        size, cubes = (
            self.total[objects] - (end - start),
            self.cubes[objects] - by_pair @ (weights * (3 * t * (t - r) + r * r)),
        )
        # Row 0 is zero, like the own rank of a feature that the object lacks, which so drops out of the products.
        return table, (lower + upper) * self.present[objects], start + end, size, (size**3 - cubes) / 3


def _running(rows: Floats) -> Floats:
    """Cumulative sums, from 0. A complex number adds two replicates at once, so their number is even."""
    out = np.zeros((len(rows) + 1, rows.shape[1]))
    np.cumsum(rows.view(complex), axis=0, out=out[1:].view(complex))
    return out
