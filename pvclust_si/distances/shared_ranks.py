"""Spearman's ρ over the features that a pair shares, from each object's own ranks.

Ranking anew for every pair and replicate would take a sort each. But twice the centred mid-rank of feature f is
a(f) = Σ_g w_g · sign(x_f − x_g), over the features g in play. So the ranks among the shared features are the object's
own, less that sum over the few which its partner lacks. With N the shared weight, and t the weight of each run of ties,
Σ w·a² = (N³ − Σt³)/3.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._types import Bools, Floats, Ints, slices
from .base import Scratch

_CACHED_CELLS = 2**15


class _Correction(NamedTuple):
    """For one side of some pairs: a = own − table[row] + shift."""

    table: Floats  # (rows, replicates)
    row: Ints  # (pairs, features)
    shift: Floats  # (pairs, replicates), as are the next two
    size: Floats  # N
    squares: Floats  # Σ w·a²


class SharedRanks:
    """For one batch of weights. The replicates are the last axis, so that each lookup moves a whole row.

    own, ties     (objects, features, replicates)  a(f) among the object's own features, and t of the run that f is in
    total, cubes  (objects, replicates)            N and Σt³ over its own features

    ``order``, ``below`` and ``up_to`` are those of ``Spearman``.
    """

    def __init__(self, present: Bools, order: Ints, below: Ints, up_to: Ints, weights: Floats, scratch: Scratch):
        self.present = present
        self.order = order
        self.below = below
        self.up_to = up_to
        self.batch = len(weights)
        if self.batch % 2:  # ``_running`` needs an even number
            weights = np.vstack([weights, weights[:1]])
        self.weights = np.ascontiguousarray(weights.T)
        p, n = present.shape
        self.own, self.ties = scratch.array("own ranks", (2, p, n, len(weights)))
        self.total, self.cubes = np.empty((2, p, len(weights)))
        for i in range(p):
            mine = self.weights * present[i, :, None]
            running = _running(mine[order[i]])
            weight_below = running[below[i]]
            weight_up_to = running[up_to[i]]
            self.total[i] = running[-1]
            self.own[i] = weight_below + weight_up_to - running[-1]
            self.own[i, ~present[i]] = 0
            self.ties[i] = weight_up_to - weight_below
            self.cubes[i] = (mine * self.ties[i] ** 2).sum(axis=0)

    def correlations(self, first: Ints, second: Ints) -> Floats:
        """As (pairs, replicates); NaN where either object is constant."""
        a = self._correction(first, partners=second)
        b = self._correction(second, partners=first)
        n, batch = self.weights.shape
        cross = np.zeros(a.size.shape)
        pairs_at_once = max(1, _CACHED_CELLS // (n * batch))
        for features in slices(n, max(1, _CACHED_CELLS // batch)):
            for chunk in slices(len(first), pairs_at_once):
                some = chunk if pairs_at_once > 1 else chunk.start  # a single pair needs no copy of its ranks
                # Both sides are shift − a, whose signs cancel in the product.
                left = a.table.take(a.row[some, features], axis=0)
                left -= self.own[first[some], features]
                right = b.table.take(b.row[some, features], axis=0)
                right -= self.own[second[some], features]
                left *= right
                cross[some] += np.einsum("...fr,fr->...r", left, self.weights[features])
        covariance = cross - a.size * a.shift * b.shift  # since Σ w·a = 0
        both_vary = np.minimum(a.squares, b.squares) > 1e-12 * a.size**3
        rho = covariance / np.sqrt(np.where(both_vary, a.squares * b.squares, np.nan))
        return rho[:, : self.batch]

    def _correction(self, objects: Ints, partners: Ints) -> _Correction:
        """The lost features of all these pairs stand in one list, pair after pair, each in its object's order."""
        n_pairs = len(objects)
        n = self.present.shape[1]
        order = self.order[objects]
        offsets = n * np.arange(n_pairs)[:, None]
        is_lost = (self.present[objects] & ~self.present[partners]).take(order + offsets)
        lost_at = np.flatnonzero(is_lost)
        pair = lost_at // n
        feature = order.take(lost_at)
        weights = self.weights[feature]
        running = _running(weights)

        # For every feature, where in that list the values below it end, and those up to it.
        n_lost_before = np.concatenate([[0], np.cumsum(is_lost, axis=None, dtype=np.int32)])
        lower = n_lost_before.take(self.below[objects] + offsets)
        upper = n_lost_before.take(self.up_to[objects] + offsets)
        pair_edges = n_lost_before[::n]
        start = running[pair_edges[:-1]]
        end = running[pair_edges[1:]]

        # Row 2k serves the features between the k-th lost one and the next; a run of ties has a row of its own.
        low = lower[pair, feature]
        high = upper[pair, feature]
        table = np.repeat(2 * running, 2, axis=0)
        table[low + high] = running[low] + running[high]
        # Row 0 is zero, like the own rank of a feature that the object lacks, which so drops out of the products.
        row = (lower + upper) * self.present[objects]

        # A run of weight t that loses r: t³ − (t − r)³ = r · (3t² − 3tr + r²).
        t = self.ties[objects[pair], feature]
        r = running[high] - running[low]
        n_lost = len(pair)
        sum_by_pair = sparse.csr_array((np.ones(n_lost), np.arange(n_lost), pair_edges), shape=(n_pairs, n_lost))
        cubes = self.cubes[objects] - sum_by_pair @ (weights * (3 * t * (t - r) + r * r))
        size = self.total[objects] - (end - start)
        return _Correction(table=table, row=row, shift=start + end, size=size, squares=(size**3 - cubes) / 3)


def _running(rows: Floats) -> Floats:
    """Cumulative sums, from 0. A complex number adds two replicates at once, so their number is even."""
    out = np.zeros((len(rows) + 1, rows.shape[1]))
    np.cumsum(rows.view(complex), axis=0, out=out[1:].view(complex))
    return out
