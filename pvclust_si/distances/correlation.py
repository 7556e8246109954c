"""Pearson and cosine distances from weighted moments.

Over the features that objects x and y share, with n = Σw, and Sx = Σwx, Sxy = Σwxy and so on:

    r = (Sxy − Sx·Sy/n) / √((Sxx − Sx²/n) · (Syy − Sy²/n))

One-pass moments are fast but can cancel. A pair is *sound* if both variances keep their digits. Every fast route marks
the other pairs as NaN, and ``_repair`` computes those in two passes, where a constant object is recognised exactly.
"""

from collections.abc import Callable, Iterator

import numpy as np

from .._types import Bools, Floats, slices
from .base import CANCELLED, MANY_OBJECTS, InnerProducts, MomentDistance, Moments, Scratch
from .many import one_replicate, one_replicate_with_gaps
from .pairs import apply_to_pairs, pair_chunks
from .pearson import Margins, blank_cancelled, pairwise_pearson, two_pass
from .products import drawn_products, gram_is_faster, pair_sums

_CACHED_REPLICATES = 250
_GLANCE = 8  # replicates, which show the size of all
_NO_DIGITS = 1e-12  # normal replicates cannot be repaired, so only a variance with no digit left is given up


class Correlation(MomentDistance):
    """1 − r over the features that both objects have; 1 − |r| if ``absolute``; cosine if not ``centred``.

    The moments, for each replicate:

        cross  (pairs)                Σ w·x·y
        own    (3, objects)           Σ w·xᵏ over the features that the object has, for k = 0, 1, 2
        lost   (objects, 3, objects)  the part of ``own`` that lies in the features which another object lacks

    so that a pair's n, Sx and Sxx are ``own`` less ``lost``. Complete data has no ``lost``.
    """

    floor = 1e-14
    is_of_inner_products = True

    def __init__(self, values: Floats, *, centred: bool = True, absolute: bool = False) -> None:
        super().__init__(values)
        self.centred = centred
        self.absolute = absolute
        missing = np.isnan(values)
        has_gaps = bool(missing.any())
        self.missing = missing if has_gaps else None
        self.values = _conditioned(values, missing, centred=centred)
        self.n_arrays = 7 if has_gaps else 1
        self.many_objects = self.n_objects >= MANY_OBJECTS
        self.batch_size = 1 if self.many_objects else self.fitting_batch(arrays=3 if has_gaps else 1)

    def moments(self, weights: Floats, scratch: Scratch) -> Moments:
        margins = Margins(self.values, self.missing, weights, scratch)
        cross = pair_sums(self.values, np.multiply, weights, scratch, key="cross")
        own = np.moveaxis(margins.own, -1, 0)
        if self.missing is None:
            return cross, own
        lost = scratch.array("lost", (self.n_objects, *margins.own.shape))
        for j in range(self.n_objects):
            lost[j] = margins.lost_to(j)
        return cross, own, np.moveaxis(lost, -1, 0)

    def finish(self, moments: Moments, scratch: Scratch) -> Floats:
        def lost_to(j: int) -> Floats:
            return np.moveaxis(moments[2][:, j], 0, -1)

        cross = moments[0]
        own = np.moveaxis(moments[1], 0, -1)
        self._correlate(cross, own, lost_to, _NO_DIGITS, scratch)
        return self._distances(cross)

    def inner_products(self) -> InnerProducts:
        metric = "abscor" if self.absolute else "correlation" if self.centred else "uncentered"
        return InnerProducts(metric, self.values, self.missing, power=1, floor=self.floor)

    def shares(self) -> Iterator[Floats]:
        return (row * row for row in self.values)

    def compute(self, weights: Floats, scratch: Scratch) -> Floats:
        route = self._one_at_a_time if self.many_objects else self._as_a_batch
        r, to_repair = route(weights, scratch)
        for replicate in np.flatnonzero(to_repair):
            self._repair(r[replicate], weights[replicate])
        return self._distances(r)

    def _one_at_a_time(self, weights: Floats, scratch: Scratch) -> tuple[Floats, Bools]:
        """r as (replicates, pairs), and the replicates that have an unsound pair."""
        r = scratch.array("r", (len(weights), self.n_pairs))
        sound = np.empty(len(weights), bool)
        for replicate, times in enumerate(weights):
            drawn = (times > 0).nonzero()[0]
            x = self._by_feature(scratch)[drawn]
            if self.missing is None:
                sound[replicate] = one_replicate(x, times[drawn], centred=self.centred, out=r[replicate])
            else:
                sound[replicate] = one_replicate_with_gaps(x, self.missing.T[drawn], times[drawn], out=r[replicate])
        return r, ~sound

    def _as_a_batch(self, weights: Floats, scratch: Scratch) -> tuple[Floats, Bools]:
        """As ``_one_at_a_time``. The cross products become r in place."""
        r = self._cross_products(weights, scratch)
        to_repair = np.zeros(len(weights), bool)
        for some in slices(len(weights), _CACHED_REPLICATES):
            margins = Margins(self.values, self.missing, weights[some], scratch)
            all_sound = self._correlate(r[some], margins.own, margins.lost_to, CANCELLED, scratch)
            if not all_sound:
                to_repair[some] = np.isnan(r[some].max(axis=1))
        return r, to_repair

    def _cross_products(self, weights: Floats, scratch: Scratch) -> Floats:
        mean_size = weights[:_GLANCE].sum(axis=1).mean()
        if len(weights) == 1 or gram_is_faster(self.n_objects, self.n_features, mean_size):
            out = scratch.array("r", (len(weights), self.n_pairs))
            return drawn_products(self._by_feature(scratch), weights, out)
        return pair_sums(self.values, np.multiply, weights, scratch, key="cross")

    def _correlate(
        self, cross: Floats, own: Floats, lost_to: Callable[[int], Floats], cancelled: float, scratch: Scratch
    ) -> bool:
        """Turn ``cross`` into r. Returns whether every variance kept this share of its squares; if not, r is NaN."""
        if self.missing is not None:
            return pairwise_pearson(cross, own, lost_to, cancelled, scratch)
        n, sums, squares = np.ascontiguousarray(own.mT)
        # With s = Sx/√n for each object, a covariance is Sxy − s·s′, and a variance Sxx − s².
        s = sums / np.sqrt(n) if self.centred else np.zeros_like(sums)
        variance = squares - s**2
        all_sound = blank_cancelled(variance, limit=cancelled * np.abs(squares))
        apply_to_pairs(np.subtract, cross, s)
        apply_to_pairs(np.multiply, cross, variance**-0.5)
        return all_sound

    def _repair(self, r: Floats, weights: Floats) -> None:
        """Compute the NaN among one replicate's ``r`` again."""
        drawn = (weights > 0).nonzero()[0]
        x = self.values[:, drawn]
        present = np.ones(x.shape, bool) if self.missing is None else ~self.missing[:, drawn]
        undefined = _is_constant(x, present) if self.centred else ~x.any(axis=1)
        if undefined.any() or not self.centred:
            # One such object voids the replicate. Its pairs stay NaN to show which it was; the others need no work.
            r[:] = 0
            apply_to_pairs(np.multiply, r[None], np.where(undefined, np.nan, 1)[None])
            return
        unsound = np.flatnonzero(np.isnan(r))
        for pairs, i, j in pair_chunks(self.n_objects, unsound, len(drawn)):
            shared_weights = weights[drawn] * (present[i] & present[j])
            r[pairs] = two_pass(x[i], x[j], shared_weights)

    def _distances(self, r: Floats) -> Floats:
        if self.absolute:
            np.abs(r, out=r)
        return np.subtract(1, r, out=r)

    def _by_feature(self, scratch: Scratch) -> Floats:
        return scratch.kept("by feature", lambda: np.ascontiguousarray(self.values.T))


def _conditioned(values: Floats, missing: Bools, *, centred: bool) -> Floats:
    """A copy with the same correlations, whose sums neither cancel nor overflow. Missing cells become 0."""
    values = values.copy()
    if centred:
        # The median, unlike the mean, stays among the values of a replicate that leaves an outlier out.
        for row, lacks in zip(values, missing, strict=True):
            row -= np.median(row[~lacks])
    values[missing] = 0
    # Dividing by a power of two changes no digit.
    largest = np.maximum(values.max(axis=1), -values.min(axis=1))
    _, exponents = np.frexp(largest[:, None])
    return np.ldexp(values, -exponents, out=values)


def _is_constant(x: Floats, present: Bools) -> Bools:
    highest = x.max(axis=1, where=present, initial=-np.inf)
    lowest = x.min(axis=1, where=present, initial=np.inf)
    return highest <= lowest
