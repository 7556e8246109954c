"""Facts about a table as it was given. Each is worked out when it is first asked for."""

import re
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from .._genes import are_of_genes, are_out_of_order
from .._types import Floats
from ..data.orientation import along, other_axis, with_rows
from ..data.preparation.logs import BEYOND_LOGS, INTENSE, has_a_noisy_background, has_stray_negatives

LARGEST_CODE = 10  # whole numbers up to here are ratings, genotypes or codes
MOST_TRAITS = 60  # nobody measures more, each in a unit of its own
MIXED_UNITS = 10  # the ratio of spreads from which lines are in different units
_LONG_TAIL = 3  # the 99th percentile over the median. Logged values stay under 2
_SOME_ZEROS = 0.005  # of the cells: more than a stray one
_STILL_WHOLE = 0.25  # of the positive cells. Rounding to one decimal gives a tenth
_FEW_TINY = 0.02
_GAP_IN_UNITS = 20  # between the sizes of two features that are next in rank
_LEAST_FLOOR = 5
_MIRRORED = 0.9  # the correlation of the two halves of a table of distances that were measured in both directions
_LEAST_MIRRORED = 5  # objects, below which chance could mirror them
_MOST_BESIDE = 10  # columns of annotations
_CORNER = 100  # rows and columns, which settle it
_UNCORRELATED = 0.01  # scores are so exactly, but for rounding
_LEAST_FOR_RUNS = 20  # features
_ALIKE = 0.6  # the median correlation of neighbours. Sorted genes stay under it
_FADING = 1.5  # times as unlike at the fifth neighbour as at the first
_FADED = 0.1
_ABRUPT = 2.5  # times the steps on both sides, as from the last replicate of a condition to the first of the next
_SOME_BREAKS = 0.06  # of the steps. Groups of ten or fewer have more
_GLANCE = 2**20  # cells, from which the spread of the values is judged
_COMPONENT = re.compile(r"(x_)?(pc|pca|prin|comp|component|dim|axis|harmony)[._ ]?\d+", re.IGNORECASE)


class Findings:
    """``values`` is an array with NaN for missing cells, or a sparse array.

    ``names`` are those of its rows and its columns, and ``headings`` what each of those are called.
    """

    def __init__(self, values: Any, names: tuple[list[str], list[str]], headings: tuple[str, str] = ("", "")) -> None:
        self.headings = headings
        self.values = values
        self.names = names
        self.is_sparse = sparse.issparse(values)

    def by_sample(self, samples: str) -> "Features":
        """What can be said once the "rows" or the "columns" are taken for the samples."""
        axis = other_axis(samples)
        return Features(with_rows(samples, self.values), along(axis, self.names), along(axis, self.headings))

    @cached_property
    def cells(self) -> Floats:
        """An even sample of those that are not missing; of a sparse table, of those that are stored."""
        every = self.values.data if self.is_sparse else self.values.ravel(order="K")
        some = every[:: len(every) // _GLANCE | 1]  # an odd step, which will hardly keep to one row or column
        return some[~np.isnan(some)]

    @cached_property
    def has_gaps(self) -> bool:
        return not self.is_sparse and bool(np.isnan(self.values).any())

    @cached_property
    def largest(self) -> float:
        return float(np.fmax.reduce(self.values.data if self.is_sparse else self.values, axis=None, initial=0))

    @cached_property
    def is_signed(self) -> bool:
        return bool(((self.values.data if self.is_sparse else self.values) < 0).any())

    @cached_property
    def share_of_zeros(self) -> float:
        if self.is_sparse:
            return 1 - self.values.nnz / np.prod(self.values.shape)
        return float(np.mean(self.cells == 0)) if len(self.cells) else 0.0

    @cached_property
    def is_whole(self) -> bool:
        """And not negative."""
        if self.is_signed or (self.cells % 1).any():  # the sample settles it for most data
            return False
        return self.is_sparse or not (self.values % 1 > 0).any()

    @property
    def is_counts(self) -> bool:
        return self.is_whole and self.largest > LARGEST_CODE and not self.is_large and not self._has_a_floor

    @cached_property
    def is_estimated_counts(self) -> bool:
        """Reads that fit several genes are shared out, which gives fractions. The rest stay whole, unlike any TPM."""
        positive = self.cells[self.cells > 0]
        if self.is_signed or self.is_whole or self.is_large or self.largest <= BEYOND_LOGS or self._has_a_floor:
            return False
        mostly_whole = np.mean(positive % 1 == 0) > _STILL_WHOLE
        # Counts that were scaled by length or by depth have no whole ones, but they still jump from 0 to about 1.
        jumps_from_zero = np.mean(positive < 0.5) < _FEW_TINY and self.share_of_zeros >= 10 * _SOME_ZEROS
        return bool((mostly_whole or jumps_from_zero) and np.quantile(positive, 0.02) <= LARGEST_CODE * 2)

    @cached_property
    def lacks_a_background(self) -> bool:
        return not self.is_sparse and has_a_noisy_background(self.values)

    @property
    def _has_a_floor(self) -> bool:
        """Arrays' intensities are often rounded, and raised to 10 or 20. Counts pile up only at 0."""
        return self.cells.min() >= _LEAST_FLOOR and np.mean(self.cells == self.cells.min()) > _SOME_ZEROS

    @cached_property
    def is_large(self) -> bool:
        """Whether hardly any positive value is under 1,000, as with a spectrometer's intensities but never counts."""
        positive = self.cells[self.cells > 0]
        return not self.is_signed and len(positive) > 0 and bool(np.quantile(positive, 0.001) >= INTENSE)

    @property
    def zero_means_undetected(self) -> bool:
        return self.is_large and self.share_of_zeros >= _SOME_ZEROS

    @cached_property
    def is_skewed(self) -> bool:
        """Whether the values span orders of magnitude, as they do before a logarithm is taken."""
        positive = self.cells[self.cells > 0]
        if not len(positive) or (self.is_signed and (self.is_sparse or not has_stray_negatives(self.values))):
            return False
        middle, high = np.quantile(positive, [0.5, 0.99])
        return bool(high > BEYOND_LOGS and (high > _LONG_TAIL * middle or middle > INTENSE))

    @cached_property
    def is_symmetric(self) -> bool:
        """As distances and correlations are. One half may be empty, and a few other lines may stand beside them."""
        side = min(self.values.shape)
        if self.is_sparse or side < 3 or max(self.values.shape) - side > _MOST_BESIDE:
            return False
        extra = range(max(self.values.shape) - side + 1)
        wide = self.values if len(self.values) == side else self.values.T
        corner = min(side, _CORNER)
        return any(_is_symmetric(wide[:corner, start : start + corner], is_all=len(extra) == 1) for start in extra)

    def depths(self, libraries: str) -> Floats | None:
        """The totals of the "rows" or the "columns", if the table is one of counts."""
        return self.by_sample(libraries).totals if self.is_counts else None


class Features:
    """``values`` is samples × features."""

    def __init__(self, values: Any, names: list[str], heading: str) -> None:
        self.values = values
        self.names = names
        self.heading = heading
        self.count = len(names)

    @cached_property
    def are_genes(self) -> bool:
        return are_of_genes(self.names, self.heading)

    @cached_property
    def totals(self) -> Floats:
        """Of each sample."""
        return self.values.sum(axis=1) if sparse.issparse(self.values) else np.nansum(self.values, axis=1)

    @cached_property
    def _glance(self) -> Any:
        """At most about 400 samples of the first 2,000 features, with the missing cells masked."""
        part = self.values[:: max(1, self.values.shape[0] // 200)][:, :2000]
        return np.ma.masked_invalid(part.toarray() if sparse.issparse(part) else part)

    @property
    def share_incomplete(self) -> float:
        return 0 if sparse.issparse(self.values) else float(np.isnan(self.values).any(axis=0).mean())

    @property
    def are_shares(self) -> bool:
        totals = self.totals[self.totals != 0]  # an empty sample has no shares
        return len(totals) > 0 and any(np.allclose(totals, whole, rtol=0.02) for whole in (1, 100))

    @cached_property
    def scale_ratio(self) -> float:
        """The largest spread of a feature over the smallest, leaving out a tenth at each end and the constant ones."""
        spreads = self._glance.std(axis=0).compressed()
        if not spreads.any():
            return 1
        low, high = np.quantile(spreads[spreads > 0], [0.1, 0.9])
        return float(high / low)

    @cached_property
    def has_a_gap_in_units(self) -> bool:
        """Whether the largest features stand far above all others, as volumes do. Intensities differ by degrees."""
        sizes = np.sort(np.ma.median(np.abs(self._glance), axis=0).compressed())
        upper = sizes[len(sizes) // 2 - 1 :]
        upper = upper[upper > 0]
        return bool(len(upper) > 1 and (upper[1:] > _GAP_IN_UNITS * upper[:-1]).any())

    @cached_property
    def unlikeness(self) -> float:
        """How much the features differ from one another in level and in spread, beyond what chance would give."""
        values = self._glance
        positive = values[values > 0].compressed()
        if len(positive) and values.min() >= 0:  # which may span orders of magnitude
            values = np.ma.arcsinh(values / np.quantile(positive, 0.1))
        residuals = values - values.mean(axis=1, keepdims=True)
        noise = residuals.var(axis=0).mean()
        if not noise > 0:
            return 0
        of_levels = residuals.mean(axis=0).var() / noise - 1 / len(values)
        of_spreads = np.ma.log(self._glance.std(axis=0)).var() - 1 / len(values)
        return max(float(of_levels), 0) + max(float(np.ma.filled(of_spreads, 0)), 0)

    @cached_property
    def are_components(self) -> bool:
        """Principal-component scores: by their names, or by being uncorrelated and in order of their spread."""
        if all(_COMPONENT.fullmatch(name) for name in self.names):
            return True
        if sparse.issparse(self.values) or not 3 <= self.count <= min(200, len(self.values)):
            return False
        spreads = self.values.std(axis=0)
        if not (np.diff(spreads) <= 0).all() or not spreads[0] > spreads[2] > 1e-8 * spreads[0]:
            return False
        first = self.values[:, spreads > 1e-3 * spreads[0]]
        return bool(np.abs(np.triu(np.corrcoef(first.T), 1)).max() < _UNCORRELATED)

    @cached_property
    def run_length(self) -> int | None:
        """If neighbouring features are alike, as along a spectrum or in time: a run in which that likeness fades."""
        if self.are_genes or are_out_of_order(self.names):  # as after an earlier clustering
            return None
        if self.count < _LEAST_FOR_RUNS or len(np.unique(self._glance[:, :200].compressed())) <= LARGEST_CODE + 1:
            return None  # codes are alike wherever a table is sorted
        # Each feature's own level and spread go, and then each sample's level, which all its features share.
        centred = self._glance - self._glance.mean(axis=0)
        scaled = centred / centred.std(axis=0)
        residuals = (scaled - scaled.mean(axis=1, keepdims=True)).filled(0)
        lengths = np.linalg.norm(residuals, axis=0)
        units = residuals[:, lengths > 0] / lengths[lengths > 0]
        if units.shape[1] < _LEAST_FOR_RUNS:
            return None

        def likeness(lag: int) -> float:
            return float(np.median(np.sum(units[:, lag:] * units[:, :-lag], axis=0)))

        # Lines that are merely sorted into groups are as like their fifth neighbour as their first, or break often.
        steps = 1 - np.sum(units[:, 1:] * units[:, :-1], axis=0)
        often_break = np.mean(steps[1:-1] > _ABRUPT * np.maximum(steps[:-2], steps[2:])) > _SOME_BREAKS
        if likeness(1) < _ALIKE or 1 - likeness(5) < _FADING * (1 - likeness(1)) + 1e-6 or often_break:
            return None
        longest = units.shape[1] // 2
        return next((lag for lag in range(2, longest) if likeness(lag) < _FADED), longest)


def _is_symmetric(square: Floats, *, is_all: bool) -> bool:
    """Where it is so only roughly, or is only a part of the table, its diagonal must be the constant extreme."""
    pairs = np.triu_indices(len(square), 1)
    above = square[pairs]
    below = square.T[pairs]
    is_half = np.isnan(above).all() or np.isnan(below).all()
    rounding = 1e-9 * np.fmax.reduce(np.abs(square), axis=None)
    is_exact = np.allclose(above, below, rtol=1e-4, atol=rounding, equal_nan=True)
    varies = np.fmax.reduce(square, axis=None) > np.fmin.reduce(square, axis=None)
    if is_half or (is_all and is_exact and varies):
        return True
    ends = (np.fmin.reduce(square, axis=None), np.fmax.reduce(square, axis=None))
    if len(square) < _LEAST_MIRRORED or not any((square.diagonal() == end).all() for end in ends):
        return False
    with np.errstate(all="ignore"):
        return bool(np.ma.corrcoef(np.ma.masked_invalid(above), np.ma.masked_invalid(below))[0, 1] > _MIRRORED)
