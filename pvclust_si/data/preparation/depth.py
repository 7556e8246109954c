"""The steps of ``normalize``, which take the depth of sequencing out of counts."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..._types import Bools, Floats, Ints
from ...errors import listing
from ...settings import Settings
from .. import counts
from .base import Genes, Selection, Step

_SMALLEST_COUNTS = 50  # fractions that all stay below this are logarithms or shares, and no estimated counts
_OF_READS = ("thin", "vst")


def _need(settings: Settings) -> str:
    return f"normalize={settings.normalize!r} needs counts"


@dataclass(frozen=True, kw_only=True)
class DropIncomplete(Selection):
    @classmethod
    def learn(cls, genes: Genes, settings: Settings) -> Self | None:
        if not (settings.normalize and settings.missing == "complete" and genes.storage.first_cell(np.isnan)):
            return None
        is_complete = ~np.isnan(genes.storage.counts()).any(axis=1)
        if is_complete.sum() < 3:
            raise ValueError(f"Under 3 {genes.word}s have no missing cell: fill the cells in, or leave normalize out.")
        said = f"{np.sum(~is_complete):,} of {len(genes):,} {genes.word}s with missing cells were dropped"
        return cls(kept=np.flatnonzero(is_complete), said=said)


@dataclass(frozen=True, kw_only=True)
class CheckCounts(Step):
    @classmethod
    def learn(cls, genes: Genes, settings: Settings) -> Self | None:
        if not settings.normalize:
            return None
        genes.refuse_negatives(need=_need(settings), option="normalize")
        remedy = "If an empty cell means 0, read the file with blank=0 (--blank 0). If not, give missing='complete'."
        genes.refuse(np.isnan, need=_need(settings), remedy=remedy)
        return cls()

    def apply(self, genes: Genes) -> None:
        if genes.is_new:  # ``learn`` has checked the fitted data
            genes.refuse_negatives(need="normalize needs counts", option="normalize")

    def apply_to_new_genes(self, genes: Genes, settings: Settings) -> None:
        raise ValueError("New genes cannot be normalised by themselves: normalise all counts first, and then fit.")


@dataclass(frozen=True, kw_only=True)
class Proportions(Step):
    @classmethod
    def learn(cls, genes: Genes, settings: Settings) -> Self | None:
        return cls(said="each sample was divided by its total") if settings.normalize == "proportions" else None

    def apply(self, genes: Genes) -> None:
        genes.storage.divide_samples(genes.checked_depths(genes.storage.totals()))


@dataclass(frozen=True, kw_only=True)
class Round(Step):
    """Salmon and RSEM estimate their counts."""

    @classmethod
    def learn(cls, genes: Genes, settings: Settings) -> Self | None:
        if settings.normalize not in _OF_READS:
            return None
        values = genes.storage.counts()
        if not _is_fraction(values).any():
            return cls()  # new data may have fractions
        are_per_million = np.allclose(genes.checked_depths(genes.storage.totals()), 1e6, rtol=1e-3)
        if values.max() < _SMALLEST_COUNTS or are_per_million:
            remedy = "The data looks normalised already: give raw counts, or use log2."
            genes.refuse(_is_fraction, need=_need(settings), remedy=remedy)
        return cls(said="estimated counts were rounded")

    def apply(self, genes: Genes) -> None:
        genes.storage.replace(genes.storage.counts().round())


def _is_fraction(values: Floats) -> Bools:
    return values != values.round()


def _expressed(genes: Genes) -> Ints:
    """The places of the genes with enough reads, of which every sample must have some."""
    values = genes.storage.counts()
    expressed = np.flatnonzero(counts.expressed(values))
    if len(expressed) < 3:
        raise ValueError(f"Under 3 {genes.word}s have {counts.MIN_READS} reads: use normalize='proportions'.")
    genes.checked_depths(values[expressed].sum(axis=0))
    return expressed


@dataclass(frozen=True, kw_only=True)
class _ByDepth(Step):
    """A step that keeps the ``counts.Reference`` against which a sample's depth is measured."""

    log_means: Floats
    log_total: float | None

    def size_factors(self, values: Floats, genes: Genes) -> Floats:
        reference = counts.Reference(log_means=self.log_means, log_total=self.log_total)
        return genes.checked_depths(reference.size_factors(values))


@dataclass(frozen=True, kw_only=True)
class Thin(_ByDepth):
    """``order`` has the places of the genes that are thinned. The others have too few reads to be kept."""

    order: Ints
    target: float  # the size factor of the shallowest library

    @classmethod
    def learn(cls, genes: Genes, settings: Settings) -> Self | None:
        if settings.normalize != "thin":
            return None
        expressed = _expressed(genes)
        order = expressed[_by_name(genes.names[expressed], genes)]
        samples = _by_name(genes.sample_names, genes)
        in_order = genes.storage.counts()[np.ix_(order, samples)]
        reference = counts.Reference.of(in_order)
        factors = reference.size_factors(in_order)
        shallow = counts.shallow(factors)
        if shallow.any():
            genes.notes.append(
                f"Thinning to the depth of {listing(genes.sample_names[samples[shallow]])} costs a typical library "
                f"{1 - factors.min() / np.median(factors):.0%} of its reads: consider leaving such libraries out."
            )
        return cls(
            log_means=reference.log_means,
            log_total=reference.log_total,
            order=order,
            target=float(factors.min()),
            said="counts were thinned binomially to the depth of the shallowest library",
        )

    def apply(self, genes: Genes) -> None:
        values = genes.storage.counts().copy(order="C")
        # A shallower library stays as it is, and gets a smaller size factor in the next step.
        factors = self.size_factors(values[self.order], genes).clip(self.target)
        # One stream of random numbers runs through the fitted table. A new sample has the stream to itself.
        together = np.arange(len(factors))[:, None] if genes.is_new else [_by_name(genes.sample_names, genes)]
        for samples in together:
            cells = np.ix_(self.order, samples)
            given = values[cells]
            thinned = counts.thinned(np.nan_to_num(given), factors[samples], target=self.target)
            values[cells] = np.where(np.isnan(given), np.nan, thinned)
        genes.storage.replace(values)


def _by_name(names: Any, genes: Genes) -> Ints:
    """In the order of the names, each cell gets the same random numbers however the file is sorted."""
    if genes.thin_as_given:
        return np.arange(len(names))
    are_numbers = all(name.isascii() and name.isdigit() for name in names)  # as an array's are
    keys = [(int(name) if are_numbers else 0, name) for name in names]
    return np.array(sorted(range(len(names)), key=keys.__getitem__))


@dataclass(frozen=True, kw_only=True)
class DropRare(Selection):
    @classmethod
    def learn(cls, genes: Genes, settings: Settings) -> Self | None:
        if settings.normalize not in _OF_READS:
            return None
        kept = _expressed(genes)
        n_dropped = len(genes) - len(kept)
        said = f"{n_dropped:,} of {len(genes):,} {genes.word}s with under {counts.MIN_READS} reads were dropped"
        return cls(kept=kept, said=said)


@dataclass(frozen=True, kw_only=True)
class Stabilise(_ByDepth):
    trend: Floats  # of the dispersions

    @classmethod
    def learn(cls, genes: Genes, settings: Settings) -> Self | None:
        if settings.normalize not in _OF_READS:
            return None
        values = genes.storage.counts()
        reference = counts.Reference.of(values)
        return cls(
            log_means=reference.log_means,
            log_total=reference.log_total,
            trend=np.array(counts.dispersion_trend(values, reference.size_factors(values))),
            said=f"counts were scaled by {reference.method} and variance-stabilised (Anders and Huber, 2010)",
        )

    def apply(self, genes: Genes) -> None:
        values = genes.storage.counts()
        genes.storage.replace(counts.stabilised(values, self.size_factors(values, genes), self.trend))
