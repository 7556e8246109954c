"""The preparation before resampling, of dense and sparse values alike, and the recipe that repeats it on new data."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._types import Bools, Floats, Ints
from ..errors import listing
from ..settings import Settings
from . import counts
from .storage import DenseGenes, SparseGenes

Storage = DenseGenes | SparseGenes
_SMALLEST_COUNTS = 50  # fractions that all stay below this are logarithms or shares, and no estimated counts
INTENSE = 1000  # a spectrometer's least reading, and a median that no logged value or trait has
BEYOND_LOGS = 100
_STRAY = 0.03  # of the cells, and of the largest value
# values_of(names) gives the new objects × those features, with NaN for one that is absent.
ValuesOf = Callable[[Sequence[str]], Floats]


class Preparation:
    """It changes ``storage``, and keeps the record.

    ``kept`` has the remaining genes' positions in the input, ``steps`` what was done, and ``notes`` what that cost.
    """

    def __init__(
        self, storage: Storage, gene_names: Sequence[str], sample_names: Sequence[str], *, thin_as_given: bool = False
    ) -> None:
        self.thin_as_given = thin_as_given
        self.storage = storage
        self.word = storage.word
        self.gene_names = np.array(gene_names, object)
        self.sample_names = np.array(sample_names, object)
        self.kept: Ints = np.arange(len(gene_names))
        self.steps: list[str] = []
        self.notes: list[str] = []
        self.recipe = Recipe()

    def transform(self, settings: Settings) -> None:
        """The first steps, which keep all genes that have any reads."""
        if settings.normalize and settings.missing == "complete" and self.storage.first_cell(np.isnan):
            self._drop_incomplete()
        if settings.normalize:
            self._normalize(settings.normalize)
        if settings.log2:
            self._log2()

    def select_and_centre(self, settings: Settings) -> None:
        if settings.top is not None:
            self._top(settings.top)
        if settings.standardize:
            self._standardize()
        elif settings.center:
            self.storage.center()
            self.steps.append(f"each {self.word} was centred")

    def _refuse(self, test: Callable[[Floats], Bools], need: str, remedy: str) -> None:
        cell = self.storage.first_cell(test)
        if cell is None:
            return
        gene, sample, value = cell
        sample_word = {"row": "column", "column": "row"}.get(self.word, "member")
        raise ValueError(
            f"{need}, but {self.word} {self.gene_names[self.kept[gene]]!r}, {sample_word} "
            f"{self.sample_names[sample]!r} is {value:g}. {remedy}"
        )

    def _keep(self, genes: Ints) -> None:
        self.storage.keep(genes)
        self.kept = self.kept[genes]

    def _normalize(self, method: str) -> None:
        need = f"normalize={method!r} needs counts"
        self._refuse(_is_negative, need, "The data may be on a log scale already: leave normalize out.")
        remedy = "If an empty cell means 0, read the file with blank=0 (--blank 0). If not, give missing='complete'."
        self._refuse(np.isnan, need, remedy)
        if method == "proportions":
            self.storage.divide_samples(self._totals())
            self.steps.append("each sample was divided by its total")
            self.recipe = Recipe(genes=self.gene_names[self.kept].tolist())
            return

        self._round_estimates(need)
        n_given = len(self.kept)
        self._drop_low_counts()
        if method == "thin":
            self._thin()
            self._drop_low_counts()
        n_dropped = n_given - len(self.kept)
        self.steps.append(f"{n_dropped:,} of {n_given:,} {self.word}s with under {counts.MIN_READS} reads were dropped")

        values = self.storage.counts()
        factors, how = counts.size_factors(values)
        self.recipe = Recipe(
            genes=self.gene_names[self.kept].tolist(),
            reference=counts.reference_sample(values, factors),
            by_totals=how == counts.BY_TOTALS,
            trend=np.array(counts.dispersion_trend(values, factors)),
        )
        self.storage.replace(counts.stabilised(values, factors, self.recipe.trend))
        self.steps.append(f"counts were scaled by {how} and variance-stabilised (Anders and Huber, 2010)")

    def _drop_incomplete(self) -> None:
        is_complete = ~np.isnan(self.storage.counts()).any(axis=1)
        if is_complete.sum() < 3:
            raise ValueError(f"Under 3 {self.word}s have no missing cell: fill the cells in, or leave normalize out.")
        self.steps.append(
            f"{np.sum(~is_complete):,} of {len(self.kept):,} {self.word}s with missing cells were dropped"
        )
        self._keep(np.flatnonzero(is_complete))

    def _round_estimates(self, need: str) -> None:
        values = self.storage.counts()
        if not _is_fraction(values).any():
            return
        if values.max() < _SMALLEST_COUNTS or np.allclose(self._totals(), 1e6, rtol=1e-3):  # the second is TPM
            self._refuse(_is_fraction, need, "The data looks normalised already: give raw counts, or use log2.")
        self.storage.replace(values.round())
        self.steps.append("estimated counts were rounded")

    def _totals(self) -> Floats:
        """Of the samples, none of which may be empty."""
        totals = self.storage.totals()
        if not totals.all():
            raise ValueError(
                f"There is nothing to normalise in {listing(self.sample_names[totals == 0])}: remove such samples. "
                f"If they are genes, say that the genes are not the {self.word}s (genes, --genes)."
            )
        return totals

    def _drop_low_counts(self) -> None:
        self._keep(np.flatnonzero(counts.expressed(self.storage.counts())))
        if len(self.kept) < 3:
            raise ValueError(f"Under 3 {self.word}s have {counts.MIN_READS} reads: use normalize='proportions'.")
        self._totals()

    def _thin(self) -> None:
        # One stream of random numbers runs through the table. In the order of the names, each cell gets the same
        # ones however the file is sorted.
        genes = self._thinning_order(self.gene_names[self.kept])
        samples = self._thinning_order(self.sample_names)
        in_order = self.storage.counts()[np.ix_(genes, samples)]
        factors, _ = counts.size_factors(in_order)
        shallow = counts.shallow(factors)
        if shallow.any():
            self.notes.append(
                f"Thinning to the depth of {listing(self.sample_names[samples[shallow]])} costs a typical library "
                f"{1 - factors.min() / np.median(factors):.0%} of its reads: consider leaving such libraries out."
            )
        thinned = np.empty(in_order.shape)
        thinned[np.ix_(genes, samples)] = counts.thinned(in_order, factors)
        self.storage.replace(thinned)
        self.steps.append("counts were thinned binomially to the depth of the shallowest library")

    def _thinning_order(self, names: Any) -> Ints:
        if self.thin_as_given:
            return np.arange(len(names))
        are_numbers = all(name.isascii() and name.isdigit() for name in names)  # as an array's are
        keys = [(int(name) if are_numbers else 0, name) for name in names]
        return np.array(sorted(range(len(names)), key=keys.__getitem__))

    def _log2(self) -> None:
        remedy = "The data may be on a log scale already: leave log2 out."
        if isinstance(self.storage, DenseGenes) and has_stray_negatives(self.storage.counts()):
            self.steps.append(f"{np.sum(self.storage.counts() < 0):,} negative values were set to 0")
            self.storage.replace(self.storage.counts().clip(0))
        self._refuse(_is_negative, "log2 needs counts or intensities", remedy)
        self.storage.log2()
        self.steps.append("values were transformed to log2(x + 1)")

    def _top(self, top: int) -> None:
        if top >= len(self.kept):
            return
        self.steps.append(f"the {top:,} most variable of {len(self.kept):,} {self.word}s were kept")
        most_variable_first = np.argsort(-self.storage.variances(), kind="stable")
        self._keep(np.sort(most_variable_first[:top]))

    def _standardize(self) -> None:
        variances = self.storage.variances()
        constant = variances == 0
        self.storage.center()
        self.storage.divide_genes(np.sqrt(np.where(constant, 1, variances)))
        self.steps.append(f"each {self.word} was centred and scaled to unit variance")
        if constant.any():
            names = self.gene_names[self.kept[constant]]
            self.notes.append(f"Constant {self.word}s cannot be standardised and were set to 0: {listing(names)}.")


def _is_negative(values: Floats) -> Bools:
    return values < 0


def _is_fraction(values: Floats) -> Bools:
    return values != values.round()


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
