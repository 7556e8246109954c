"""Pearson and cosine distances from weighted moments.

One-pass moments are fast but can cancel. Every fast route marks a pair whose variance has lost digits as NaN,
and ``_repair`` computes those pairs in two passes, where a constant object is recognised exactly.
"""

from collections.abc import Iterable

import numpy as np

from .._types import Bools, Floats, Ints
from .base import CANCELLED, MANY_OBJECTS, Distance, Scratch
from .pairs import apply_to_pairs, fill_by_stripes, pair_chunks, row_starts
from .products import CACHED_TERMS, drawn_products, gram, gram_is_faster, pair_sums


class Correlation(Distance):
    """1 − r over the features that both objects have; 1 − |r| if ``absolute``; cosine if not ``centred``."""

    floor = 1e-14

    def __init__(self, values: Floats, *, centred: bool = True, absolute: bool = False) -> None:
        super().__init__(values)
        self.centred, self.absolute = centred, absolute
        missing = np.isnan(values)
        self.missing = missing if missing.any() else None
        # The median, unlike the mean, stays among the values of a replicate that leaves an outlier out.
        self.values = values - np.nanmedian(values, axis=1, keepdims=True) if centred else values.copy()
        self.values[missing] = 0
        np.ldexp(self.values, -np.frexp(np.abs(self.values).max(axis=1, keepdims=True))[1], out=self.values)
        self.by_feature = np.ascontiguousarray(self.values.T)
        self.many = self.n_objects >= MANY_OBJECTS
        self.batch_size = 1 if self.many else self.fitting_batch(1 if self.missing is None else 3)

    def compute(self, weights: Floats, scratch: Scratch) -> Floats:
        if self.many:
            r = scratch.array("r", (len(weights), self.n_pairs))
            for row, out in zip(weights, r, strict=True):
                self._one_replicate(row, out)
        else:
            r = self._cross_products(weights, scratch)
            if self.missing is None:
                self._normalise(r, weights)
            else:
                self._normalise_pairwise(r, weights, self.missing, scratch)
        for row in np.flatnonzero(np.isnan(r.max(axis=1))):
            self._repair(r[row], weights[row])
        return np.subtract(1, np.abs(r, out=r) if self.absolute else r, out=r)

    def _cross_products(self, weights: Floats, scratch: Scratch) -> Floats:
        if len(weights) > 1 and not gram_is_faster(self.n_objects, self.n_features, weights[0].sum()):
            return pair_sums(self.values, np.multiply, weights, scratch, "cross")
        cross = scratch.array(("cross", "sums"), (len(weights), self.n_pairs))
        return drawn_products(self.by_feature, weights, cross)

    def _normalise(self, cross: Floats, weights: Floats) -> None:
        squares = weights @ np.square(self.by_feature)
        sums = weights @ self.by_feature / np.sqrt(weights[0].sum()) if self.centred else 0 * squares
        variance = squares - sums**2
        _blank_cancelled(variance, CANCELLED * squares)
        apply_to_pairs(np.subtract, cross, sums)
        apply_to_pairs(np.multiply, cross, variance**-0.5)

    def _normalise_pairwise(self, cross: Floats, weights: Floats, missing: Bools, scratch: Scratch) -> None:
        """Take each pair's moments as an object's own, less those over the few features its partner lacks."""
        p, batch, starts = self.n_objects, len(weights), row_starts(self.n_objects)
        # With the replicates last, every slice below is made of contiguous runs.
        by_replicate, size = np.ascontiguousarray(weights.T), weights[0].sum()
        own = np.stack([self.values @ by_replicate, np.square(self.values) @ by_replicate])
        limit, own_count = CANCELLED * own[1], np.empty((p, batch))
        # Visiting j gives every object's sum and sum of squares over the features that j has: one side of j's
        # pairs with earlier objects, which is kept, and the other side of its pairs with later ones.
        kept, product = scratch.array("kept", (2, self.n_pairs, batch)), np.empty((3 * p, batch))
        before = np.cumsum(np.arange(p)) - np.arange(p)  # where each visit's kept rows start
        for j in reversed(range(p)):
            lacked, terms = self._lacked_terms(missing, j, scratch)
            lost = np.matmul(terms, by_replicate.take(lacked, axis=0), out=product[: len(terms)])
            moments, later = lost[: 2 * p].reshape(2, p, batch), slice(j + 1, p)
            np.subtract(own[:, :j], moments[:, :j], out=kept[:, before[j] : before[j] + j])
            np.subtract(size, lost[2 * p], out=own_count[j])
            count = np.subtract(own_count[later], lost[2 * p + 1 :], out=lost[2 * p + 1 :])
            theirs = np.subtract(own[:, later], moments[:, later], out=moments[:, later])
            pairs = cross[:, starts[j] : starts[j + 1]].T
            pairs[...] = _from_moments(
                pairs, count, kept.take(before[later] + j, axis=1), theirs, limit[j] * own[1, later]
            )

    def _lacked_terms(self, missing: Bools, j: int, scratch: Scratch) -> tuple[Ints, Floats]:
        """The features that object j lacks. On them: every object's x and x², ones, and the later objects' presence."""
        if ("lacked", j) in scratch.cache:
            return scratch.cache["lacked", j]
        lacked = missing[j].nonzero()[0]
        rows = self.by_feature[lacked].T
        terms = np.vstack([rows, rows * rows, np.ones(len(lacked)), ~missing[j + 1 :, lacked]])
        if terms.size * self.n_objects <= CACHED_TERMS:
            scratch.cache["lacked", j] = lacked, terms
        return lacked, terms

    def _one_replicate(self, weights: Floats, out: Floats) -> None:
        drawn = (weights > 0).nonzero()[0]
        x, w = self.by_feature[drawn], weights[drawn]
        if self.missing is None:
            squares = w @ (x * x)
            if self.centred:
                x -= w @ x / w.sum()
            x *= np.sqrt(w)[:, None]
            variance = np.einsum("ij,ij->j", x, x)
            _blank_cancelled(variance, CANCELLED * squares)
            gram((x * variance**-0.5).T, out)
            return
        has = (~self.missing.T[drawn]).astype(float)
        weighted_has, weighted, squared = has * w[:, None], x * w[:, None], x * x
        squares = w @ squared

        def stripe(a: slice, b: slice) -> Floats:
            first = (weighted[:, a].T @ has[:, b], squared[:, a].T @ weighted_has[:, b])
            second = (has[:, a].T @ weighted[:, b], weighted_has[:, a].T @ squared[:, b])
            cross, count = weighted[:, a].T @ x[:, b], weighted_has[:, a].T @ has[:, b]
            return _from_moments(cross, count, first, second, CANCELLED * squares[a, None] * squares[b])

        fill_by_stripes(self.n_objects, stripe, out)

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


def two_pass(x: Floats, y: Floats, weights: Floats) -> Floats:
    """The weighted correlation of each row of ``x`` with that of ``y``; NaN where either is constant."""
    total = weights.sum(axis=1, keepdims=True)
    # Measured from one of its own values, a constant row is exactly zero.
    anchor = weights.argmax(axis=1)[:, None]
    x, y = (z - np.take_along_axis(z, anchor, axis=1) for z in (x, y))
    for z in (x, y):
        z -= np.vecdot(z, weights)[:, None] / total
    weighted = x * weights
    return np.vecdot(weighted, y) / np.sqrt(np.vecdot(weighted, x)) / np.sqrt(np.vecdot(y * weights, y))


def _is_constant(x: Floats, has: Bools) -> Bools:
    return x.max(axis=1, where=has, initial=-np.inf) <= x.min(axis=1, where=has, initial=np.inf)


def _from_moments(
    cross: Floats, count: Floats, first: Iterable[Floats], second: Iterable[Floats], limit: Floats
) -> Floats:
    """Correlations from each side's sum and sum of squares, which it overwrites, as it does the count.

    Neither variance can exceed its object's own sum of squares, so one limit on their product guards both.
    """
    (sum_x, variance_x), (sum_y, variance_y) = first, second
    inverse = np.reciprocal(count, out=count)
    mean_x = sum_x * inverse
    variance_x -= np.multiply(sum_x, mean_x, out=sum_x)
    inverse *= sum_y
    variance_y -= np.multiply(inverse, sum_y, out=inverse)
    variance_x *= variance_y
    _blank_cancelled(variance_x, limit)
    r = np.subtract(cross, np.multiply(mean_x, sum_y, out=mean_x), out=mean_x)
    return np.divide(r, np.sqrt(variance_x, out=variance_x), out=r)


def _blank_cancelled(variance: Floats, limit: Floats) -> None:
    sound = variance > limit
    if not sound.all():
        variance[~sound] = np.nan
