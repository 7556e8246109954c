"""Objects that do not fit their label: those that lie among another level, and those between two.

An object's *place* is on the line from its own level's mean, at 0, to the other's, at 1. The means are of the objects
that are under no suspicion, and squared distances give the place for any metric. Two levels are as far *apart* as the
square between their means over that between two members.
"""

from dataclasses import dataclass

import numpy as np

from .._types import Bools, Floats, Ints
from .columns import NO_LABEL, Column

_FEW = 2  # others. Of so few, one may be the swapped one, so the nearest stands for them
_MOST_SUSPECTS = 0.15  # of the objects, or else the two of one swap
_MOST_MOVES = 20
_STANDING_FOR_A_LEVEL = 50  # members
_AT_HOME = 0.35  # the place within which every other object of the two levels must lie
_IN_BETWEEN = (0.3, 0.7)
_ALL_THE_WAY = 0.85
_APART_FOR_ONE = 1  # for a misfit that has no counterpart
_STRAYS = 0.1  # of many members
_MANY = 10  # members, whose places show well enough how far they scatter


@dataclass(frozen=True, kw_only=True)
class Misfit:
    object: int
    level: int  # that it lies among, or towards
    is_between: bool


def misfits(squares: Floats, column: Column, *, set_aside: Ints, least_apart: float) -> list[Misfit]:
    """None, unless they are few, and the rest of their two levels are at least so far apart."""
    codes = column.codes.copy()
    codes[set_aside] = NO_LABEL
    objects = np.flatnonzero(codes != NO_LABEL)
    most = max(2, int(_MOST_SUSPECTS * len(objects)))
    mended, nearest_other = _mended(squares, codes, n_levels=len(column.levels), most=min(2 * most, _MOST_MOVES))
    doubted = mended != codes
    rivals = np.where(doubted, mended, nearest_other)

    found = []
    for pair in sorted({tuple(sorted((codes[i], rivals[i]))) for i in objects if codes[i] != rivals[i]}):
        of_the_pair = np.where(np.isin(codes, pair), codes, NO_LABEL)
        if [np.sum(codes == level) for level in pair] == [2, 2]:
            if doubted[of_the_pair != NO_LABEL].any() and doubted.sum() <= 2:
                return _in_duplicate(squares, codes, pair, least_apart)
        else:
            found += _between_two_levels(squares, of_the_pair, pair, doubted, rivals, least_apart)
    return found if len(found) <= most else []


def _mended(squares: Floats, codes: Ints, *, n_levels: int, most: int) -> tuple[Ints, Ints]:
    """The labels, once each object that is nearer to another level has gone there; and each one's nearest other level.

    The plainest case goes first, since a wrong label also puts the others of its level under suspicion.
    """
    mended = codes.copy()
    each = np.arange(len(codes))
    rounding = np.finfo(float).eps * squares[0].max() or 1
    for _ in range(most + 1):
        typical = _typical_squares(squares, mended, n_levels)
        own = typical[each, mended]
        typical[each, mended] = np.inf
        may_move = (mended == codes) & (codes != NO_LABEL) & np.isfinite(own)
        ratios = np.where(may_move, own, 0) / typical.min(axis=1).clip(rounding)
        if ratios.max() <= 1:
            break
        mended[ratios.argmax()] = typical[ratios.argmax()].argmin()
    return mended, typical.argmin(axis=1)


def _in_duplicate(squares: Floats, codes: Ints, pair: tuple[int, ...], least_apart: float) -> list[Misfit]:
    """Where two levels of two pair up crosswise, either couple may be the swapped one, so all four are named."""
    (a, b), (c, d) = (np.flatnonzero(codes == level) for level in pair)
    crosswise = min(max(squares[a, c], squares[b, d]), max(squares[a, d], squares[b, c]))
    if min(squares[a, b], squares[c, d]) <= (1 + max(least_apart, _APART_FOR_ONE)) * crosswise:
        return []
    others = (pair[1], pair[1], pair[0], pair[0])
    return [
        Misfit(object=int(i), level=int(other), is_between=False) for i, other in zip((a, b, c, d), others, strict=True)
    ]


def _typical_squares(squares: Floats, codes: Ints, n_levels: int) -> Floats:
    """From each object to the others of each level, as (objects, levels); infinite where there are none."""
    typical = np.full((len(codes), n_levels), np.inf)
    for level in np.unique(codes[codes != NO_LABEL]):
        members = np.flatnonzero(codes == level)
        members = members[:: 1 + len(members) // _STANDING_FOR_A_LEVEL]
        ordered = squares[members].T.copy()
        ordered[members, np.arange(len(members))] = np.inf
        ordered.sort(axis=1)
        n_others = len(members) - np.isin(np.arange(len(codes)), members)
        each = np.arange(len(codes))
        medians = (ordered[each, (n_others - 1) // 2] + ordered[each, n_others // 2]) / 2
        typical[:, level] = np.where(n_others <= _FEW, ordered[:, 0], medians)
    return typical


def _between_two_levels(
    squares: Floats, codes: Ints, pair: tuple[int, ...], doubted: Bools, rivals: Ints, least_apart: float
) -> list[Misfit]:
    objects = np.flatnonzero(codes != NO_LABEL)
    side = codes[objects] == pair[1]
    squares = squares[np.ix_(objects, objects)]
    trusted = ~doubted[objects]
    places, apart = _places(squares, side, trusted)
    if not apart >= least_apart:
        return []
    # One that lies halfway may be a little nearer to its own level, so the furthest out is looked at too.
    faces_the_other = np.isin(rivals[objects], pair)
    furthest = np.where(trusted & faces_the_other, places, -np.inf).argmax()
    if trusted.all() and places[furthest] >= _IN_BETWEEN[0]:
        trusted[furthest] = False
        places, apart = _places(squares, side, trusted)

    is_large = min(np.sum(trusted & side), np.sum(trusted & ~side)) >= _MANY
    strays = np.sum(places[trusted] > _AT_HOME)
    if not apart >= least_apart or strays > (_STRAYS * trusted.sum() if is_large else 0):
        return []
    is_judged = ~trusted & faces_the_other
    is_across = is_judged & (places > _IN_BETWEEN[1])
    is_between = is_judged & ~is_across & (places >= _IN_BETWEEN[0]) & (apart >= _APART_FOR_ONE)

    # With more than one on the way, or one beside another that is across, the levels merely scatter.
    n_on_the_way = np.sum(is_judged & ~is_across & (places >= _IN_BETWEEN[0]))
    if n_on_the_way > (_STRAYS * trusted.sum() if is_large else int(not is_across.any())):
        return []
    if n_on_the_way > 1 or min(np.sum(trusted & side), np.sum(trusted & ~side)) <= _FEW:
        is_between[:] = False

    # A swap sends one each way. Several that go one way are a subgroup, such as cells that did not respond.
    each_way = [np.sum(is_across & side), np.sum(is_across & ~side)]
    is_a_swap = min(each_way) > 0 and max(each_way) - min(each_way) <= 1
    is_one_plain_case = (
        sum(each_way) == 1
        and places[is_across].max() > _ALL_THE_WAY
        and (apart >= _APART_FOR_ONE or (is_large and not strays))
    )
    if is_across.any() and not is_a_swap and not is_one_plain_case:
        return []
    return [
        Misfit(object=int(objects[i]), level=int(pair[int(not side[i])]), is_between=bool(is_between[i]))
        for i in np.flatnonzero(is_across | is_between)
    ]


def _places(squares: Floats, side: Bools, trusted: Bools) -> tuple[Floats, float]:
    """Each object's place, and how far the levels are apart. An object is left out of its own level's mean.

    The mean square from x to a level's members is that to their true mean, plus half of that between two members.
    """
    sides = [trusted & ~side, trusted & side]
    sizes = np.array([each.sum() for each in sides])
    if sizes.min() < 1 or sizes.max() < 2:
        return np.zeros(len(side)), np.nan
    sums = np.column_stack([squares[:, each].sum(axis=1) for each in sides])
    n_pairs = sizes * (sizes - 1)
    within = np.array([sums[each, level].sum() for level, each in enumerate(sides)]) / np.maximum(n_pairs, 1)
    within = np.where(n_pairs > 0, within, within.max())  # a lone member is taken to scatter as the others do
    between = sums[sides[0], 1].mean() / sizes[1] - within.mean()
    if between <= 0:
        return np.zeros(len(side)), 0

    n_others = sizes - np.column_stack(sides)
    to_the_means = np.where(n_others > 0, sums / np.maximum(n_others, 1), within) - within / 2
    from_the_first = (to_the_means[:, 0] - to_the_means[:, 1] + between) / (2 * between)
    return np.where(side, 1 - from_the_first, from_the_first), between / max(within.mean(), 1e-12 * between)
