"""The steps that change each cell by itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..._types import Floats
from ...settings import Settings
from .base import Genes, Step

INTENSE = 1000  # a spectrometer's least reading, and a median that no logged value or trait has
BEYOND_LOGS = 100
_MOST_NEGATIVE = 0.4  # of the cells
_NOISE = 0.15  # of the 99th percentile
_STRAY = 0.03  # of the cells, and of the largest value


@dataclass(frozen=True, kw_only=True)
class MarkMissing(Step):
    """The numbers that stood for missing cells in the fitted data do so in new data too."""

    numbers: Sequence[float]

    @classmethod
    def learn(cls, genes: Genes, settings: Settings) -> Self | None:
        numbers = list(genes.missing_numbers)
        if settings.log2 and genes.is_dense and 0 not in numbers and _lacks_only_zeros(genes.storage.counts()):
            numbers.append(0)
        return cls(numbers=numbers) if numbers else None

    def apply(self, genes: Genes) -> None:
        if genes.is_new:  # the reader has done it for the fitted data
            values = genes.storage.counts()
            genes.storage.replace(np.where(np.isin(values, self.numbers), np.nan, values))


def _lacks_only_zeros(values: Floats) -> bool:
    """Intensities that are either large or missing had 0 for "not detected", before the user replaced it."""
    return bool(np.isnan(values).any() and np.fmin.reduce(values, axis=None) + 1 > INTENSE)


@dataclass(frozen=True, kw_only=True)
class RaiseToNoise(Step):
    """Where a background was subtracted, the negative values show the size of the noise.

    Set to 0, they would make the genes that are not expressed the most variable of all, once they are logged.
    """

    floor: float

    @classmethod
    def learn(cls, genes: Genes, settings: Settings) -> Self | None:
        if not settings.log2 or not genes.is_dense or not has_a_noisy_background(genes.storage.counts()):
            return None
        values = genes.storage.counts()
        floor = float(f"{-np.median(values[values < 0]):.2g}")
        return cls(floor=floor, said=f"values under {floor:g}, the median size of the negative ones, were raised to it")

    def apply(self, genes: Genes) -> None:
        genes.storage.replace(genes.storage.counts().clip(self.floor))


def has_a_noisy_background(values: Floats) -> bool:
    """Too many negative values to be strays, yet all far smaller than the high ones, unlike centred values."""
    if not np.fmax.reduce(values, axis=None, initial=0) > INTENSE or has_stray_negatives(values):
        return False
    present = values[~np.isnan(values)]
    low, high = np.quantile(present, [0.01, 0.99])
    return bool(0 < np.mean(present < 0) < _MOST_NEGATIVE and high > INTENSE and -low < _NOISE * high)


@dataclass(frozen=True, kw_only=True)
class ClipStrays(Step):
    """A few small negative intensities become 0, so that they have a logarithm."""

    @classmethod
    def learn(cls, genes: Genes, settings: Settings) -> Self | None:
        if not settings.log2 or not genes.is_dense:
            return None
        values = genes.storage.counts()
        if has_stray_negatives(values):
            return cls(said=f"{np.sum(values < 0):,} negative values were set to 0")
        genes.refuse_negatives(need="log2 needs counts or intensities", option="log2")
        return cls()  # new data may have some

    def apply(self, genes: Genes) -> None:
        values = genes.storage.counts()
        if np.fmin.reduce(values, axis=None) < 0 and np.fmax.reduce(values, axis=None) > BEYOND_LOGS:
            genes.storage.replace(values.clip(0))


def has_stray_negatives(values: Floats) -> bool:
    """A few, and small, among values that are too large to be logarithms: as a background correction leaves them."""
    largest = np.fmax.reduce(values, axis=None, initial=0)
    is_small = -np.fmin.reduce(values, axis=None, initial=0) < _STRAY * largest
    return bool(largest > BEYOND_LOGS and is_small and 0 < np.mean(values < 0) <= _STRAY)


@dataclass(frozen=True, kw_only=True)
class Log2(Step):
    @classmethod
    def learn(cls, genes: Genes, settings: Settings) -> Self | None:
        return cls(said="values were transformed to log2(x + 1)") if settings.log2 else None

    def apply(self, genes: Genes) -> None:
        genes.refuse_negatives(need="log2 needs counts or intensities", option="log2")
        genes.storage.log2()
