"""Indexing of condensed distances: the pairs (0, 1), (0, 2) … (1, 2) …, in SciPy's order."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import pairwise

import numpy as np

from .._types import Bools, Floats, Ints, slices

_STRIPE = 64
_CACHE_CELLS = 2**15


def n_pairs(n_objects: int) -> int:
    return n_objects * (n_objects - 1) // 2


@lru_cache(maxsize=4)
def row_starts(n_objects: int) -> list[int]:
    """Object i's pairs with later objects are ``starts[i]:starts[i + 1]``."""
    return [i * (2 * n_objects - i - 1) // 2 for i in range(n_objects + 1)]


def pair_objects(n_objects: int, pairs: Ints) -> tuple[Ints, Ints]:
    starts = np.array(row_starts(n_objects))
    first = np.searchsorted(starts, pairs, side="right") - 1
    return first, pairs - starts[first] + first + 1


def pair_chunks(n_objects: int, pairs: Ints, n_features: int) -> Iterator[tuple[Ints, Ints, Ints]]:
    """These pairs and their two objects, a few at a time so that copies of their rows stay in the cache."""
    first, second = pair_objects(n_objects, pairs)
    step = max(1, _CACHE_CELLS // max(n_features, 1))
    for some in slices(len(pairs), step):
        yield pairs[some], first[some], second[some]


def apply_to_pairs(operation: np.ufunc, pairs: Floats, by_object: Floats) -> None:
    """In place, in each row: ``pair = operation(pair, first object's value · second object's value)``."""
    p = by_object.shape[1]
    rows_in_cache = _CACHE_CELLS // pairs.shape[1]
    if rows_in_cache == 0:  # then go object by object
        for i, (start, stop) in enumerate(pairwise(row_starts(p))):
            its_pairs = pairs[:, start:stop]
            operation(its_pairs, by_object[:, i, None] * by_object[:, i + 1 :], out=its_pairs)
        return
    n_later_objects = np.arange(p)[::-1]
    _, second_objects = np.triu_indices(p, 1)
    for rows in slices(len(pairs), rows_in_cache):
        first = by_object[rows].repeat(n_later_objects, axis=1)
        second = by_object[rows].take(second_objects, axis=1)
        operation(pairs[rows], first * second, out=pairs[rows])


@lru_cache(maxsize=4)
def _above_diagonal(n_objects: int, height: int) -> Bools:
    return ~np.tri(min(height, n_objects), n_objects, dtype=bool)


def fill_by_stripes(
    n_objects: int, stripe: Callable[[slice, slice], Floats], out: Floats, height: int = _STRIPE
) -> None:
    """Condense a symmetric matrix that is never held whole: ``stripe(rows, columns)`` gives its parts."""
    starts = row_starts(n_objects)
    for top in range(0, n_objects - 1, height):
        bottom = min(top + height, n_objects)
        block = stripe(slice(top, bottom), slice(top, n_objects))
        is_pair = _above_diagonal(n_objects, height)[: bottom - top, : n_objects - top]
        out[starts[top] : starts[bottom]] = block[is_pair]


def undefined_objects(distances: Floats, n_objects: int) -> Bools:
    """The objects with no distance to any other; failing those, both objects of each undefined pair."""
    ends = np.concatenate(pair_objects(n_objects, np.flatnonzero(~np.isfinite(distances))))
    undefined = np.bincount(ends, minlength=n_objects)
    has_no_distance = undefined == n_objects - 1
    return has_no_distance if has_no_distance.any() else undefined > 0
