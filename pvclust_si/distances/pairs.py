"""Indexing of condensed distances: the pairs (0, 1), (0, 2) … (1, 2) …, in SciPy's order."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import pairwise

import numpy as np

from .._types import Bools, Floats, Ints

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
    for at in range(0, len(pairs), step):
        yield pairs[at : at + step], first[at : at + step], second[at : at + step]


def apply_to_pairs(operation: np.ufunc, pairs: Floats, by_object: Floats) -> None:
    """In place, in each row: ``pair = operation(pair, first object's value · second object's value)``."""
    p, step = by_object.shape[1], _CACHE_CELLS // pairs.shape[1]
    if not step:
        for i, (start, stop) in enumerate(pairwise(row_starts(p))):
            operation(pairs[:, start:stop], by_object[:, i, None] * by_object[:, i + 1 :], out=pairs[:, start:stop])
        return
    partners, second = np.arange(p)[::-1], np.triu_indices(p, 1)[1]
    for at in range(0, len(pairs), step):
        some, values = pairs[at : at + step], by_object[at : at + step]
        operation(some, values.repeat(partners, axis=1) * values.take(second, axis=1), out=some)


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
        out[starts[top] : starts[bottom]] = block[_above_diagonal(n_objects, height)[: bottom - top, : n_objects - top]]
