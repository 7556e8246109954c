"""Pearson and cosine distances from weighted moments.

Over the features that objects x and y share, with n = Σw, and Sx = Σwx, Sxy = Σwxy and so on:

    r = (Sxy − Sx·Sy/n) / √((Sxx − Sx²/n) · (Syy − Sy²/n))

One-pass moments are fast but can cancel. Every fast route marks a pair whose variance has lost digits as NaN,
and ``_repair`` computes those pairs in two passes, where a constant object is recognised exactly.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import sparse

from .._types import Bools, Floats, Ints
from .base import CANCELLED, MANY_OBJECTS, MomentDistance, Moments
from .many import one_replicate, one_replicate_with_gaps
from .pairs import apply_to_pairs, pair_chunks
from .pearson import blank_cancelled, pairwise_pearson, two_pass
from .products import CACHED_TERMS, drawn_products, gram_is_faster, pair_sums
from .scratch import Scratch

_CACHED_REPLICATES = 250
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
        self.batch_size = 1 if self.many else self.fitting_batch(1 if self.missing is None else 3)

    def moments(self, weights: Floats, scratch: Scratch) -> Moments:
        own, lost_to = self._margins(weights, scratch)
        moments = [self._cross(weights, scratch), np.moveaxis(own, -1, 0)]
        if self.missing is not None:
            lost = scratch.array("lost", (self.n_objects, *own.shape))
            for j, out in enumerate(lost):
                out[...] = lost_to(j)
            moments.append(np.moveaxis(lost, -1, 0))
        return tuple(moments)

    def finish(self, moments: Moments, scratch: Scratch) -> Floats:
        own, *lost = (np.moveaxis(each, 0, -1) for each in moments[1:])
        self._correlate(moments[0], own, lambda j: lost[0][j], _NO_DIGITS, scratch)
        return self._distances(moments[0])

    def shares(self) -> Iterator[Floats]:
        return (row * row for row in self.values)

    def compute(self, weights: Floats, scratch: Scratch) -> Floats:
        if self.many:
            r = scratch.array("r", (len(weights), self.n_pairs))
            unsound = [not self._one_replicate(row, scratch, out) for row, out in zip(weights, r, strict=True)]
        else:
            if len(weights) == 1 or gram_is_faster(self.n_objects, self.n_features, weights.sum() / len(weights)):
                cross = drawn_products(
                    self._by_feature(scratch), weights, scratch.array("r", (len(weights), self.n_pairs))
                )
            else:
                cross = self._cross(weights, scratch)
            r, unsound = cross, []
            for some in (slice(at, at + _CACHED_REPLICATES) for at in range(0, len(weights), _CACHED_REPLICATES)):
                sound = self._correlate(r[some], *self._margins(weights[some], scratch), CANCELLED, scratch)
                unsound += [False] * len(r[some]) if sound else np.isnan(r[some].max(axis=1)).tolist()
        for row in np.flatnonzero(unsound):
            self._repair(r[row], weights[row])
        return self._distances(r)

    def _cross(self, weights: Floats, scratch: Scratch) -> Floats:
        return pair_sums(self.values, np.multiply, weights, scratch, "cross")

    def _distances(self, r: Floats) -> Floats:
        return np.subtract(1, np.abs(r, out=r) if self.absolute else r, out=r)

    def _by_feature(self, scratch: Scratch) -> Floats:
        return scratch.kept("by feature", lambda: np.ascontiguousarray(self.values.T))

    def _powers(self, features: slice | Ints) -> Floats:
        """x⁰, x¹ and x² of every object at these features, as (3 · objects, features); 0 where it lacks one."""
        x = self.values[:, features]
        return np.vstack([np.ones(x.shape) if self.missing is None else ~self.missing[:, features], x, x * x])

    def _margins(self, weights: Floats, scratch: Scratch) -> tuple[Floats, Callable[[int], Floats]]:
        """``own``, and for an object its ``lost``. The replicates come last, which makes each sum's row contiguous."""
        p, step = self.n_objects, max(1, _TILE_CELLS // self.n_objects)
        own, lost = np.zeros((2, 3 * p, len(weights)))
        for at in range(0, self.n_features, step):
            powers = partial(self._powers, slice(at, at + step))
            own[p:] += (scratch.kept("powers", powers) if self.n_features <= step else powers())[p:] @ weights[
                :, at : at + step
            ].T
        own[:p] = weights.sum(axis=1)
        if self.missing is None:
            return own.reshape(3, p, -1), lambda j: lost
        by_replicate = np.ascontiguousarray(weights.T)
        lacks = scratch.kept("lacks", partial(sparse.csr_array, self.missing, dtype=float))
        own[:p] -= lacks @ by_replicate

        def lost_to(j: int) -> Floats:
            powers = partial(self._powers, features := lacks.indices[lacks.indptr[j] : lacks.indptr[j + 1]])
            terms = scratch.kept(("powers", j), powers) if 3 * p * lacks.nnz <= CACHED_TERMS else powers()
            np.matmul(
                terms[j:], by_replicate.take(features, axis=0), out=lost[j:]
            )  # no count of an earlier object is used
            return lost.reshape(3, p, -1)

        return own.reshape(3, p, -1), lost_to

    def _correlate(
        self, cross: Floats, own: Floats, lost_to: Callable[[int], Floats], cancelled: float, scratch: Scratch
    ) -> bool:
        """Turn ``cross`` into r. Returns whether every variance kept this share of its squares; if not, r is NaN."""
        if self.missing is not None:
            return pairwise_pearson(cross, own, lost_to, cancelled, scratch)
        n, sums, squares = np.ascontiguousarray(own.mT)
        sums = sums / np.sqrt(n) if self.centred else 0 * sums
        variance = squares - sums**2
        sound = blank_cancelled(variance, cancelled * np.abs(squares))
        apply_to_pairs(np.subtract, cross, sums)
        apply_to_pairs(np.multiply, cross, variance**-0.5)
        return sound

    def _one_replicate(self, weights: Floats, scratch: Scratch, out: Floats) -> bool:
        """Whether every pair came out sound."""
        drawn = (weights > 0).nonzero()[0]
        x = self._by_feature(scratch)[drawn]
        if self.missing is None:
            return one_replicate(x, weights[drawn], self.centred, out)
        return one_replicate_with_gaps(x, self.missing.T[drawn], weights[drawn], out)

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


def _is_constant(x: Floats, has: Bools) -> Bools:
    return x.max(axis=1, where=has, initial=-np.inf) <= x.min(axis=1, where=has, initial=np.inf)
