"""Weighted sums over features for every pair of objects, as matrix products.

Copying the drawn features and looping over the pairs would be bound by memory. But a replicate is only a vector of
weights, so a batch of them is one product, (replicates, features) × (features, pairs), at the full speed of the BLAS.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from .._types import Floats, slices
from .base import Scratch
from .pairs import fill_by_stripes, n_pairs, row_starts

# term(row, later_rows, out) writes each feature's term for the pairs of one object with the later ones.
Term = Callable[[Floats, Floats, Floats], object]

CACHED_TERMS = 2**23
_DRAWN_CELLS = 2**16
_SMALL_PRODUCT = 340  # features
_TILE_PAIRS = 1024
_TILE_FEATURES = 1024


def pair_sums(values: Floats, term: Term, weights: Floats, scratch: Scratch, key: object) -> Floats:
    """Σ weight · term, as (replicates, pairs). Terms that fit in memory are kept under ``key`` for the next batch."""
    p, n = values.shape
    out = scratch.array((key, "sums"), (len(weights), n_pairs(p)), values.dtype)
    if n_pairs(p) * n > CACHED_TERMS:
        return _sums_by_tiles(values, term, weights, scratch, key, out)
    terms = scratch.kept((key, "terms", values.dtype), lambda: _all_terms(values, term))
    return np.matmul(weights, terms, out=out)


def _all_terms(values: Floats, term: Term) -> Floats:
    """As (features, pairs)."""
    p, n = values.shape
    terms = np.empty((n_pairs(p), n), values.dtype)
    _fill_terms(values, term, range(p - 1), out=terms)
    return terms.T.copy()


def _sums_by_tiles(values: Floats, term: Term, weights: Floats, scratch: Scratch, key: object, out: Floats) -> Floats:
    """The terms are made anew, a tile of pairs and features at a time. A large batch pays for that."""
    p, n = values.shape
    starts = row_starts(p)
    for objects in _objects_of_tiles(p):
        sums = out[:, starts[objects.start] : starts[objects.stop]]
        for features in slices(n, _TILE_FEATURES):
            part = values[:, features]
            tile = scratch.array((key, "tile"), (sums.shape[1], part.shape[1]), values.dtype)
            _fill_terms(part, term, objects, out=tile)
            if features.start == 0:
                np.matmul(weights[:, features], tile.T, out=sums)
            else:
                sums += weights[:, features] @ tile.T
    return out


def _objects_of_tiles(n_objects: int) -> Iterator[range]:
    """Runs of objects whose pairs with later objects about fill a tile."""
    cuts = np.searchsorted(row_starts(n_objects), range(0, n_pairs(n_objects), _TILE_PAIRS))
    for start, stop in pairwise(sorted({*cuts.tolist(), n_objects - 1})):
        yield range(start, stop)


def _fill_terms(values: Floats, term: Term, objects: range, out: Floats) -> None:
    """The terms (pairs, features) of these objects' pairs with all later objects."""
    starts = row_starts(len(values))
    offset = starts[objects.start]
    for i in objects:
        term(values[i], values[i + 1 :], out[starts[i] - offset : starts[i + 1] - offset])


def gram(rows: Floats, out: Floats) -> None:
    """The inner products of the rows, condensed."""
    fill_by_stripes(len(rows), lambda some, others: rows[some] @ rows[others].T, out)


def drawn_products(by_feature: Floats, weights: Floats, out: Floats) -> Floats:
    """Inner products over copies of the drawn features: for few objects, when most weights are zero.

    ``by_feature`` is (features, objects), so that copying a feature reads one run of memory.
    """
    n, p = by_feature.shape
    above_diagonal = np.flatnonzero(~np.tri(p, dtype=bool))
    for some in slices(len(weights), _replicates_a_stack(weights, p)):
        times = weights[some].astype(np.intp)
        n_stacked = len(times)
        # Each feature's number, as often as it was drawn: (replicates, n′).
        drawn = np.tile(np.arange(n), n_stacked).repeat(times.ravel()).reshape(n_stacked, -1)
        first_part, *other_parts = slices(drawn.shape[1], _TILE_FEATURES)
        squares = _upper_products(by_feature.take(drawn[:, first_part], axis=0))
        for part in other_parts:
            squares += _upper_products(by_feature.take(drawn[:, part], axis=0))
        squares.reshape(n_stacked, -1).take(above_diagonal, axis=1, out=out[some], mode="clip")
    return out


def _replicates_a_stack(weights: Floats, n_objects: int) -> int:
    sizes = weights.sum(axis=1)
    if sizes.min() != sizes.max():  # replicates of blocks differ in size, and cannot be stacked
        return 1
    cells_a_replicate = n_objects * (n_objects + int(sizes[0]))
    return max(1, _DRAWN_CELLS // cells_a_replicate)


def _upper_products(x: Floats) -> Floats:
    """xᵀx for a stack of (features, objects). Only the part above the diagonal is sure to be filled."""
    n_stacked, n, p = x.shape
    if n > _SMALL_PRODUCT or p < 16:
        return x.mT @ x
    # On small matrices, two general products that skip the lower left quarter beat the BLAS's symmetric one.
    half = p // 16 * 8  # a whole number of vector registers
    out = np.zeros((n_stacked, p, p))
    np.matmul(x[:, :, :half].mT, x, out=out[:, :half])
    np.matmul(x[:, :, half:-1].mT, x[:, :, half:], out=out[:, half:-1, half:])
    return out


def gram_is_faster(n_objects: int, n_features: int, size: float) -> bool:
    """Whether ``drawn_products`` beats ``pair_sums`` for replicates of this size.

    The constants are nanoseconds on one core. Only their ratios matter, and only to the speed.
    """
    pairs = n_pairs(n_objects)
    copying = 1.5 * n_objects * size + 3 * n_features
    multiplying = 0.06 * pairs * size + 3 * pairs
    return copying + multiplying < 0.045 * pairs * n_features
