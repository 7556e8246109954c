"""Pearson and cosine distances from weighted moments.

Over the features that objects x and y share, with n = Σw, and Sx = Σwx, Sxy = Σwxy and so on:

    r = (Sxy − Sx·Sy/n) / √((Sxx − Sx²/n) · (Syy − Sy²/n))

One-pass moments are fast but can cancel. Every fast route marks a pair whose variance has lost digits as NaN,
and ``_repair`` computes those pairs in two passes, where a constant object is recognised exactly.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from .._types import Bools, Floats, Ints
from .base import CANCELLED, MANY_OBJECTS, MomentDistance, Moments
from .pairs import apply_to_pairs, pair_chunks, row_starts
from .pearson import blank_cancelled, one_replicate, one_replicate_with_gaps, pearson, two_pass
from .products import CACHED_TERMS, drawn_products, gram_is_faster, pair_sums
from .scratch import Scratch

_TILE_CELLS = 2**20
_NO_DIGITS = 1e-12


class Correlation(MomentDistance):
    """1 − r over the features that both objects have; 1 − |r| if ``absolute``; cosine if not ``centred``.

    The moments, for each replicate:

        cross  (pairs)          Σ w·x·y
        own    (3, objects)     Σ w·xᵏ over the features that the object has, for k = 0, 1, 2
        lost   (objects, own)   the part of ``own`` that lies in the features which another object lacks

    so that a pair's n, Sx and Sxx are ``own`` less ``lost``. Complete data has no ``lost``.
    """

    floor = 1e-14

    def __init__(self, values: Floats, *, centred: bool = True, absolute: bool = False) -> None:
        super().__init__(values)
        self.centred, self.absolute = centred, absolute
        missing = np.isnan(values)
        self.missing = missing if missing.any() else None
        self.values = values.copy()
        if centred:  # the median, unlike the mean, stays among the values of a replicate that leaves an outlier out
            for row, lacks in zip(self.values, missing, strict=True):
                row -= np.median(row[~lacks])
        self.values[missing] = 0
        largest = np.maximum(self.values.max(axis=1), -self.values.min(axis=1))
        np.ldexp(self.values, -np.frexp(largest[:, None])[1], out=self.values)
        self.n_arrays = 1 if self.missing is None else 7
        self.many = self.n_objects >= MANY_OBJECTS
        self.batch_size = 1 if self.many else self.fitting_batch(min(self.n_arrays, 4))

    def moments(self, weights: Floats, scratch: Scratch) -> Moments:
        return pair_sums(self.values, np.multiply, weights, scratch, "cross"), *self._margins(weights, scratch)

    def finish(self, moments: Moments, scratch: Scratch) -> Floats:
        return self._distances(self._correlations(moments, _NO_DIGITS))

    def shares(self) -> Iterator[Floats]:
        return (row * row for row in self.values)

    def compute(self, weights: Floats, scratch: Scratch) -> Floats:
        if self.many:
            r = scratch.array("r", (len(weights), self.n_pairs))
            for row, out in zip(weights, r, strict=True):
                self._one_replicate(row, scratch, out)
        elif len(weights) == 1 or gram_is_faster(self.n_objects, self.n_features, weights.sum() / len(weights)):
            cross = scratch.array(("cross", "sums"), (len(weights), self.n_pairs))
            drawn_products(self._by_feature(scratch), weights, cross)
            r = self._correlations((cross, *self._margins(weights, scratch)), CANCELLED)
        else:
            r = self._correlations(self.moments(weights, scratch), CANCELLED)
        for row in np.flatnonzero(np.isnan(r.max(axis=1))):
            self._repair(r[row], weights[row])
        return self._distances(r)

    def _distances(self, r: Floats) -> Floats:
        return np.subtract(1, np.abs(r, out=r) if self.absolute else r, out=r)

    def _by_feature(self, scratch: Scratch) -> Floats:
        return scratch.kept("by feature", lambda: np.ascontiguousarray(self.values.T))

    def _powers(self, features: slice | Ints) -> Floats:
        """x⁰, x¹ and x² of every object at these features, as (3 · objects, features); 0 where it lacks one."""
        x = self.values[:, features]
        return np.vstack([np.ones(x.shape) if self.missing is None else ~self.missing[:, features], x, x * x])

    def _margins(self, weights: Floats, scratch: Scratch) -> Moments:
        """``own`` and ``lost``. In memory the replicates come last, which makes each object's numbers contiguous."""
        p, batch, step = self.n_objects, len(weights), max(1, _TILE_CELLS // self.n_objects)
        first = p if self.missing is None else 0  # where nothing is missing, x⁰ needs no product
        own = np.zeros((3 * p, batch))
        own[:first] = weights.sum(axis=1)
        for at in range(0, self.n_features, step):
            powers = partial(self._powers, slice(at, at + step))
            terms = scratch.kept("powers", powers) if self.n_features <= step else powers()
            own[first:] += terms[first:] @ weights[:, at : at + step].T
        if self.missing is None:
            return (own.T.reshape(batch, 3, p),)
        by_replicate, lost = np.ascontiguousarray(weights.T), scratch.array("lost", (p, 3 * p, batch))
        lacked = scratch.kept("lacked", partial(_true_in_rows, self.missing))
        keep = 3 * p * sum(map(len, lacked)) <= CACHED_TERMS
        for j, features in enumerate(lacked):
            powers = partial(self._powers, features)
            terms = scratch.kept(("powers", j), powers) if keep else powers()
            # A pair's count is needed from its first object only.
            np.matmul(terms[j:], by_replicate.take(features, axis=0), out=lost[j, j:])
        return own.T.reshape(batch, 3, p), np.moveaxis(lost.reshape(p, 3, p, batch), -1, 0)

    def _correlations(self, moments: Moments, cancelled: float) -> Floats:
        """r, written over ``cross``; NaN where a variance keeps less than this share of its sum of squares."""
        cross, own, *lost = moments
        if lost:
            return _pairwise(cross, np.moveaxis(own, 0, -1), np.moveaxis(lost[0], 0, -1), cancelled)
        n, sums, squares = np.ascontiguousarray(own.swapaxes(0, 1))
        sums = sums / np.sqrt(n) if self.centred else 0 * sums
        variance = squares - sums**2
        blank_cancelled(variance, cancelled * np.abs(squares))
        apply_to_pairs(np.subtract, cross, sums)
        apply_to_pairs(np.multiply, cross, variance**-0.5)
        return cross

    def _one_replicate(self, weights: Floats, scratch: Scratch, out: Floats) -> None:
        drawn = (weights > 0).nonzero()[0]
        x = self._by_feature(scratch)[drawn]
        if self.missing is None:
            one_replicate(x, weights[drawn], self.centred, out)
        else:
            one_replicate_with_gaps(x, self.missing.T[drawn], weights[drawn], out)

    def _repair(self, r: Floats, weights: Floats) -> None:
        drawn = (weights > 0).nonzero()[0]
        x = self.values[:, drawn]
        has = np.ones(x.shape, bool) if self.missing is None else ~self.missing[:, drawn]
        undefined = _is_constant(x, has) if self.centred else ~x.any(axis=1)
        if undefined.any() or not self.centred:
            # One such object voids the replicate, so the other pairs need no more work.
            r[:] = 0
            apply_to_pairs(np.multiply, r[None], np.where(undefined, np.nan, 1)[None])
            return
        for pairs, i, j in pair_chunks(self.n_objects, np.flatnonzero(np.isnan(r)), len(drawn)):
            r[pairs] = two_pass(x[i], x[j], weights[drawn] * (has[i] & has[j]))


def _pairwise(cross: Floats, own: Floats, lost: Floats, cancelled: float) -> Floats:
    """For each object x in turn, its correlations with the later objects y. The replicates are the last axis."""
    starts = row_starts(own.shape[1])
    for x in range(own.shape[1] - 1):
        y, pairs = slice(x + 1, None), cross[:, starts[x] : starts[x + 1]].T
        n, sy, syy = own[:, y] - lost[x, :, y]
        sx, sxx = own[1, x] - lost[y, 1, x], own[2, x] - lost[y, 2, x]
        pairs[...] = pearson(n, sx, sy, sxx, syy, pairs, cancelled * own[2, x], own[2, y])
    return cross


def _true_in_rows(table: Bools) -> list[Ints]:
    return [np.flatnonzero(row) for row in table]


def _is_constant(x: Floats, has: Bools) -> Bools:
    return x.max(axis=1, where=has, initial=-np.inf) <= x.min(axis=1, where=has, initial=np.inf)
