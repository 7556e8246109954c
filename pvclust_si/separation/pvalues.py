"""P-values that allow for the search over the tree.

Small clusters show larger gaps by chance, and more variable ones. So the clusters are put in *bins* by the size of
their smaller side (3 to 5, 6 to 11, 12 to 23 …), and a last one for the even splits. Each bin's scores are standardised
before the bins compete.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, bdtrc

from .._types import Bools, Floats, Ints
from .gaps import LEAST_SIDE, is_even

_RISK = 1e-3  # of stopping at a verdict that endless draws would overturn
_RISK_IF_LARGE = 1e-2  # which adds about 1e-4 to a level of 0.05
_LARGE = 500  # objects, from which a draw takes a tenth of a second or so
FIRST_DRAWS = 39  # so that the least p is 0.025
_MOST_EXCEEDANCES = 30  # a set on the fence gets draws until its level stands for so many
_LEAST_EXCEEDANCES = 5  # in a hurry, for the small levels far down. Fewer draws cost power, and not the level
_ROUNDING = 1e-9
_ENOUGH_TREES = 10  # to have a 90th percentile
_FAR_BEYOND = 2  # spreads above the best draw. Each makes an exceedance about six times as rare


def bins_of(sizes: Ints, n_objects: int) -> Ints:
    smaller_side = np.minimum(sizes, n_objects - sizes).clip(LEAST_SIDE)
    by_size = np.floor(np.log2(smaller_side / LEAST_SIDE)).astype(np.intp)
    return np.where(is_even(sizes, n_objects), n_bins(n_objects) - 1, by_size)


def n_bins(n_objects: int) -> int:
    largest_uneven_side = max((n_objects - 1) // 3, LEAST_SIDE)
    return int(np.log2(largest_uneven_side / LEAST_SIDE)) + 2


def largest_by_bin(scores: Floats, sizes: Ints, n_objects: int) -> Floats:
    """From (trees, clusters) to each bin's largest log score (trees, bins); NaN where a tree has none in a bin."""
    largest = np.full((len(scores), n_bins(n_objects)), np.nan)
    each_tree = np.arange(len(scores))[:, None]
    with np.errstate(divide="ignore"):
        np.fmax.at(largest, (each_tree, bins_of(sizes, n_objects)), np.log(scores))
    return largest


class Comparison(NamedTuple):
    """Standardised scores: of each observed candidate, and the largest of each draw of one shape."""

    observed: Floats
    draws: Floats

    @property
    def exceedances(self) -> Ints:
        """For each candidate, the draws that reach it."""
        return len(self.draws) - np.searchsorted(np.sort(self.draws), self.observed)

    @property
    def is_far_beyond(self) -> Bools:
        return self.observed > self.draws.max() + _FAR_BEYOND


def compared(
    scores: Floats, columns: Ints, nulls: list[Floats], *, handicaps: Floats | float = 0, first_cut: int | None = None
) -> list[Comparison]:
    """With each of some shapes' draws, which are (draws, columns). Each observed score belongs to one column:
    a bin, or from ``first_cut`` on a cut.

    A score is standardised by the shape that makes it least. So where one shape is the worst for small clusters and
    another for large ones, neither wastes its level on the other's. The observed tree helps to standardise just as
    the draws do, which keeps it exchangeable with them.
    """
    own = np.full(nulls[0].shape[1], np.nan)
    np.fmax.at(own, columns, scores)
    standards = [_middles_and_spreads(np.vstack([own, null]), first_cut) for null in nulls]

    def standardised(trees: Floats) -> Floats:
        return np.min([(trees - middle) / spread for middle, spread in standards], axis=0) - handicaps

    observed = standardised(scores[:, None] - _ROUNDING)[np.arange(len(scores)), columns]
    return [Comparison(observed, np.fmax.reduce(standardised(null), axis=1, initial=-np.inf)) for null in nulls]


def _middles_and_spreads(trees: Floats, first_cut: int | None) -> tuple[Floats, Floats]:
    """Of each column. One that few trees reach has no spread to speak of, and takes those of its nearest neighbour."""
    n_reaching = np.isfinite(trees).sum(axis=0)
    reached = np.flatnonzero(n_reaching >= min(n_reaching.max(), _ENOUGH_TREES))
    places = np.arange(len(n_reaching))
    places[first_cut or len(places) :] += len(places)  # so that a bin's neighbour is a bin, and a cut's a cut
    nearest = reached[np.abs(places[reached] - places[:, None]).argmin(axis=1)]
    middle, upper = np.transpose([np.quantile(each[np.isfinite(each)], [0.5, 0.9]) for each in trees.T[nearest]])
    return middle, np.maximum(upper - middle, _ROUNDING)


def cannot_pass(n_exceeding: int, n_draws: int, level: float) -> bool:
    """Whether so many would hardly come up if the p-value were at the level.

    Few draws standardise the bins badly, which adds exceedances. The margin allows for those.
    """
    generous_level = min(1.5 * level + 3 / n_draws, 1)
    return bool(n_exceeding > 0 and bdtrc(n_exceeding - 1, n_draws, generous_level) < _RISK)


def is_sure_to_pass(n_exceeding: int, n_draws: int, level: float, n_objects: int) -> bool:
    """Whether so few would hardly come up."""
    risk = _RISK_IF_LARGE if n_objects > _LARGE else _RISK
    return bool(bdtr(n_exceeding, n_draws, level) < risk)


def totals(level: float, n_objects: int, *, hurried: bool = False) -> Iterator[int]:
    """The numbers of draws at which a set's verdict is looked at: 39, 79, 159 …, so that p can be 0.05 exactly."""
    total = FIRST_DRAWS
    yield total
    if hurried and (total + 1) * level < 1:  # the fewest draws that can reach the level
        total = math.ceil(1 / level)
        yield total
    elif n_objects > _LARGE:  # whose draws are dear: go just as far as a clear gap needs
        total = max(total + 1, math.ceil(math.log(_RISK_IF_LARGE) / math.log1p(-level)))
        yield total
    most = _MOST_EXCEEDANCES if not hurried else np.clip(_MOST_EXCEEDANCES * level / 0.05, _LEAST_EXCEEDANCES, None)
    while total * level < most:
        total = 2 * total + 1
        yield total
