"""P-values that allow for the search over the tree.

Small clusters show larger gaps by chance, and more variable ones. So the clusters are put in *bins* by the size of
their smaller side (3 to 5, 6 to 11, 12 to 23 …), with one more for the even splits. Each bin's scores are standardised
before the bins compete.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import bdtr, bdtrc

from .._types import Floats, Ints
from .gaps import LEAST_SIDE, is_even

_RISK = 1e-3  # of stopping at a verdict that endless draws would overturn
_RISK_IF_LARGE = 1e-2  # which adds about 1e-4 to a level of 0.05
_LARGE = 500  # objects, from which a draw takes a tenth of a second or so
FIRST_DRAWS = 39  # so that the least p is 0.025
_MOST_EXCEEDANCES = 30  # a set on the fence gets draws until its level stands for so many
_ROUNDING = 1e-9


def bins_of(sizes: Ints, n_objects: int) -> Ints:
    """The even splits are bin 0."""
    smaller_side = np.minimum(sizes, n_objects - sizes).clip(LEAST_SIDE)
    by_size = 1 + np.floor(np.log2(smaller_side / LEAST_SIDE)).astype(np.intp)
    return np.where(is_even(sizes, n_objects), 0, by_size)


def largest_by_bin(scores: Floats, sizes: Ints, n_objects: int) -> Floats:
    """From (trees, clusters) to each bin's largest log score (trees, bins); NaN where a tree has none in a bin."""
    n_bins = bins_of(np.arange(n_objects), n_objects).max() + 1
    largest = np.full((len(scores), n_bins), np.nan)
    each_tree = np.arange(len(scores))[:, None]
    with np.errstate(divide="ignore"):
        np.fmax.at(largest, (each_tree, bins_of(sizes, n_objects)), np.log(scores))
    return largest


def exceedances(scores: Floats, sizes: Ints, n_objects: int, null: Floats) -> Ints:
    """For each observed candidate, the draws whose largest standardised score reaches its own.

    ``null`` is the draws' ``largest_by_bin``. The observed tree helps to standardise just as they do, which keeps it
    exchangeable with them, and so the test exact.
    """
    everyone = np.vstack([largest_by_bin(scores[None], sizes[None], n_objects), null])
    middle = np.zeros(everyone.shape[1])
    spread = np.ones(everyone.shape[1])
    for number, column in enumerate(everyone.T):
        found = column[np.isfinite(column)]
        if len(found):
            middle[number], upper = np.quantile(found, [0.5, 0.9])
            spread[number] = max(upper - middle[number], _ROUNDING)
    best_of_draws = np.fmax.reduce((null - middle) / spread, axis=1, initial=-np.inf)
    bins = bins_of(sizes, n_objects)
    observed = (np.log(scores) - _ROUNDING - middle[bins]) / spread[bins]
    return len(null) - np.searchsorted(np.sort(best_of_draws), observed)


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


def totals(level: float, n_objects: int) -> Iterator[int]:
    """The numbers of draws at which a set's verdict is looked at: 39, 79, 159 …, so that p can be 0.05 exactly."""
    total = FIRST_DRAWS
    yield total
    if n_objects > _LARGE:  # whose draws are dear: go just as far as a clear gap needs
        total = max(total + 1, math.ceil(math.log(_RISK_IF_LARGE) / math.log1p(-level)))
        yield total
    while total * level < _MOST_EXCEEDANCES:
        total = 2 * total + 1
        yield total
