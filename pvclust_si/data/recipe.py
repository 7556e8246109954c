"""What the preparation learnt from the data, so that new objects can get the very same."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from .._types import Floats
from ..settings import Settings
from . import counts

INTENSE = 1000  # a spectrometer's least reading, and a median that no logged value or trait has
BEYOND_LOGS = 100
_STRAY = 0.03  # of the cells, and of the largest value
# values_of(names) gives the new objects × those features, with NaN for one that is absent.
ValuesOf = Callable[[Sequence[str]], Floats]


def has_stray_negatives(values: Floats) -> bool:
    """A few, and small, among values that are too large to be logarithms: as a background correction leaves them."""
    largest = np.fmax.reduce(values, axis=None, initial=0)
    is_small = -np.fmin.reduce(values, axis=None, initial=0) < _STRAY * largest
    return bool(largest > BEYOND_LOGS and is_small and 0 < np.mean(values < 0) <= _STRAY)


@dataclass(frozen=True, kw_only=True)
class Recipe:
    of_genes: bool = False  # whether the objects are what the preparation took for genes
    zero_is_missing: bool = False
    # For ``normalize``
    genes: Sequence[str] = ()  # those by which a sample's depth is judged
    reference: Floats | None = None  # see ``counts.reference_sample``
    by_totals: bool = False
    trend: Floats | None = None  # of the dispersions
    # For ``center`` and ``standardize``, by feature
    means: Floats | None = None
    scales: Floats | float = 1

    def applied(self, values_of: ValuesOf, features: Sequence[str], settings: Settings) -> Floats:
        """Each object is prepared by itself, so its values do not depend on its company."""
        values = values_of(features)
        if settings.log2 and (values < 0).any():
            values = np.array([row.clip(0) if np.nanmax(row) > BEYOND_LOGS else row for row in values])
        if (settings.normalize or settings.log2) and (values < 0).any():
            raise ValueError(
                "The new data has negative values, so it may be on a log scale already. "
                "Give it as the fitted data was given, before any preparation."
            )
        if self.zero_is_missing:
            values = np.where(values == 0, np.nan, values)
        if settings.normalize and self.of_genes:
            raise ValueError("New genes cannot be normalised by themselves: normalise all counts first, and then fit.")
        if settings.normalize == "proportions":
            values = values / _checked_depths(np.nansum(values_of(self.genes), axis=1))[:, None]
        elif settings.normalize:
            values = self._stabilised(values.round(), values_of(self.genes).round(), thin=settings.normalize == "thin")
        if settings.log2:
            values = np.log2(values + 1)
        if self.of_genes and (settings.center or settings.standardize):
            spreads = np.nanstd(values, axis=1, ddof=1, keepdims=True) if settings.standardize else 1
            return (values - np.nanmean(values, axis=1, keepdims=True)) / np.where(spreads > 0, spreads, 1)
        return values if self.means is None else (values - self.means) / self.scales

    def _stabilised(self, values: Floats, of_all_genes: Floats, *, thin: bool) -> Floats:
        assert self.reference is not None
        factors = np.array([counts.size_factor(row, self.reference, by_totals=self.by_totals) for row in of_all_genes])
        is_missing = np.isnan(values)
        values = np.nan_to_num(values)
        for i in np.flatnonzero(_checked_depths(factors) > 1) if thin else ():
            values[i] = counts.thinned(values[i], factors[[i]], target=1)
            factors[i] = 1
        return np.where(is_missing, np.nan, counts.stabilised(values.T, _checked_depths(factors), self.trend).T)


def _checked_depths(depths: Floats) -> Floats:
    if not (depths > 0).all():
        raise ValueError(f"The new sample number {np.argmin(depths > 0) + 1} has no counts at all: leave it out.")
    return depths
