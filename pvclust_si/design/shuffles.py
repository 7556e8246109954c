"""The p-value of a share: the labels are shuffled, and where the labellings are few, all of them are tried."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .._types import Floats, Ints
from .columns import Column
from .shares import shares_of_labellings

_MOST_LISTED = 12_000  # labellings. Six conditions in duplicate have 10,395
MOST_SHUFFLED = 300  # objects. Among so many, a share of 1 % is far beyond chance
_FIRST_DRAWS = 99
USUAL_DRAWS = 999
_PLAINLY_CHANCE = 20  # of the first draws. If so many explain as much, more draws would not make p small
_ROUNDING = 1e-9

# lots(count, width) gives the first rows of one stream of uniform numbers.
Lots = Callable[[int, int], Floats]


@dataclass(frozen=True, kw_only=True)
class Shuffled:
    """``n_labellings`` counts those that divide the objects differently. ``mean`` is the share that they average."""

    p: float
    least_p: float
    n_labellings: int
    is_exact: bool
    mean: float

    @property
    def is_best(self) -> bool:
        return self.is_exact and self.p <= self.least_p and self.least_p < 1


def shuffled(
    squares: Floats, column: Column, *, units: Ints, strata: Ints, lots: Lots, most_draws: int = USUAL_DRAWS
) -> Shuffled:
    """Objects of one unit keep one label, and labels move only within a stratum. Both are codes for each object."""
    objects = _objects_to_test(column, lots)
    squares = squares[np.ix_(objects, objects)]
    _, first, unit_of = np.unique(units[objects], return_index=True, return_inverse=True)
    levels, codes = np.unique(column.codes[objects][first], return_inverse=True)
    values = None if column.values is None else column.values[levels]
    unit_strata = _strata_of_units(unit_of, strata[objects])

    def shares(labellings: Ints) -> Floats:
        return shares_of_labellings(squares, labellings[:, unit_of], values)

    (observed,) = shares(codes[None])
    counts = np.zeros((unit_strata.max() + 1, len(levels)), int)
    np.add.at(counts, (unit_strata, codes), 1)
    n_labellings = _count(counts, interchangeable=values is None)
    if n_labellings <= _MOST_LISTED:
        labellings = _all_labellings(tuple(map(tuple, counts.tolist())), interchangeable=values is None)
        of_all = shares(labellings[:, np.argsort(unit_strata, kind="stable").argsort()])
        return Shuffled(
            p=float(np.mean(of_all >= observed - _ROUNDING)),
            # A row of evenly spaced doses explains the same when it is reversed.
            least_p=1 / n_labellings if values is None else float(np.mean(of_all >= of_all.max() - _ROUNDING)),
            n_labellings=n_labellings,
            is_exact=True,
            mean=round(float(of_all.mean()), 14) + 0.0,
        )
    for n_draws in (_FIRST_DRAWS, most_draws):
        drawn = shares(_drawn_labellings(codes, unit_strata, lots(n_draws, len(codes))))
        n_reaching = int(np.sum(drawn >= observed - _ROUNDING))
        if n_reaching >= _PLAINLY_CHANCE:
            break
    return Shuffled(
        p=(1 + n_reaching) / (1 + n_draws),
        least_p=1 / n_labellings,
        n_labellings=n_labellings,
        is_exact=False,
        mean=float(drawn.mean()),
    )


def _objects_to_test(column: Column, lots: Lots) -> Ints:
    """Of many, a sample that looks at the labels alone: two of each level in turn, so that a rare one is kept."""
    objects = np.flatnonzero(column.is_labelled)
    if len(objects) <= MOST_SHUFFLED:
        return objects
    (order,) = lots(1, len(objects)).argsort(axis=1)
    objects = objects[order]
    if column.is_numeric:
        return np.sort(objects[:MOST_SHUFFLED])
    by_level = objects[np.argsort(column.codes[objects], kind="stable")]
    codes = column.codes[by_level]
    turn = (np.arange(len(codes)) - np.searchsorted(codes, codes)) // 2
    return np.sort(by_level[np.argsort(turn, kind="stable")[:MOST_SHUFFLED]])


def _strata_of_units(unit_of: Ints, strata: Ints) -> Ints:
    """Two units may trade labels if they have objects in just the same strata."""
    if not strata.any():
        return np.zeros(unit_of.max() + 1, np.intp)
    _, strata = np.unique(strata, return_inverse=True)
    has = np.zeros((unit_of.max() + 1, strata.max() + 1), bool)
    has[unit_of, strata] = True
    return np.unique(has, axis=0, return_inverse=True)[1].ravel()


def _count(counts: Ints, *, interchangeable: bool) -> int:
    """From the units in each stratum and level: a product of multinomials, over the ways to rename equal levels."""
    count = 1
    for row in counts.tolist():
        count *= math.factorial(sum(row)) // math.prod(map(math.factorial, row))
    if interchangeable:
        count //= math.prod(map(math.factorial, Counter(map(tuple, counts.T.tolist())).values()))
    return count


@lru_cache(maxsize=32)
def _all_labellings(counts: tuple[tuple[int, ...], ...], *, interchangeable: bool) -> Ints:
    """As (labellings, units), with the units stratum after stratum. They grow by one unit at a time.

    Levels of equal counts are interchangeable, so one of them may be used only after the one before it.
    """
    whole = np.array(counts)
    profiles = whole.T.tolist()
    before = np.array([max((j for j in range(i) if profiles[j] == own), default=-1) for i, own in enumerate(profiles)])
    labellings = np.empty((1, 0), np.intp)
    is_used = np.zeros((1, len(profiles)), bool)
    for of_the_stratum in whole:
        left = np.tile(of_the_stratum, (len(labellings), 1))
        for _ in range(of_the_stratum.sum()):
            may_come = left > 0
            if interchangeable:
                may_come &= (before < 0) | is_used[:, before]
            rows, levels = np.nonzero(may_come)
            is_chosen = levels[:, None] == np.arange(len(profiles))
            labellings = np.column_stack([labellings[rows], levels])
            left = left[rows] - is_chosen
            is_used = is_used[rows] | is_chosen
    return labellings


def _drawn_labellings(codes: Ints, strata: Ints, lots: Floats) -> Ints:
    by_stratum = np.argsort(strata, kind="stable")
    labellings = np.empty(lots.shape, np.intp)
    labellings[:, by_stratum] = codes[np.argsort(strata + lots, axis=1)]  # a lot is under 1, so strata stay apart
    return labellings
