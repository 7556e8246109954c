"""Weighted sums over features for every pair of objects, as matrix products."""

from collections.abc import Callable, Iterator
from functools import partial, reduce
from itertools import pairwise

import numpy as np

from .._types import Floats
from .pairs import fill_by_stripes, n_pairs, row_starts
from .scratch import Scratch

# term(row, later_rows, out) writes each feature's term for the pairs of one object with the later ones.
Term = Callable[[Floats, Floats, Floats], object]

CACHED_TERMS = 2**23
_DRAWN_CELLS = 2**16
_SMALL_PRODUCT = 340
_TILE_PAIRS = 1024
_TILE_FEATURES = 1024


def pair_sums(values: Floats, term: Term, weights: Floats, scratch: Scratch, key: object) -> Floats:
    """Σ weight · term, as (replicates, pairs): the weights times the terms of every pair.

    Terms that fit in memory are kept under ``key``. Larger ones are made anew, tile by tile, for each batch.
    """
    n_objects, n_features = values.shape
    pairs, starts = n_pairs(n_objects), row_starts(n_objects)
    out = scratch.array((key, "sums"), (len(weights), pairs), values.dtype)
    if pairs * n_features <= CACHED_TERMS:
        empty = partial(np.empty, (pairs, n_features), values.dtype)
        terms = scratch.kept(
            (key, "terms", values.dtype), lambda: _fill_terms(values, term, 0, n_objects - 1, empty()).T.copy()
        )
        return np.matmul(weights, terms, out=out)
    for top, bottom in _row_groups(n_objects):
        sums = out[:, starts[top] : starts[bottom]]
        for left in range(0, n_features, _TILE_FEATURES):
            part = values[:, left : left + _TILE_FEATURES]
            tile = scratch.array((key, "tile"), (sums.shape[1], part.shape[1]), values.dtype)
            _fill_terms(part, term, top, bottom, tile)
            if left:
                sums += weights[:, left : left + _TILE_FEATURES] @ tile.T
            else:
                np.matmul(weights[:, :_TILE_FEATURES], tile.T, out=sums)
    return out


def _row_groups(n_objects: int) -> Iterator[tuple[int, int]]:
    cuts = np.searchsorted(row_starts(n_objects), range(0, n_pairs(n_objects), _TILE_PAIRS))
    return pairwise(sorted({*cuts.tolist(), n_objects - 1}))


def _fill_terms(values: Floats, term: Term, top: int, bottom: int, out: Floats) -> Floats:
    starts = row_starts(len(values))
    for i in range(top, bottom):
        term(values[i], values[i + 1 :], out[starts[i] - starts[top] : starts[i + 1] - starts[top]])
    return out


def gram(rows: Floats, out: Floats) -> None:
    """The inner products of the rows, condensed."""
    fill_by_stripes(len(rows), lambda a, b: rows[a] @ rows[b].T, out)


def drawn_products(by_feature: Floats, weights: Floats, out: Floats) -> Floats:
    """Inner products over copies of the drawn features: for few objects, when most weights are zero."""
    n, p = by_feature.shape
    above, sizes = np.flatnonzero(~np.tri(p, dtype=bool)), weights.sum(axis=1)
    # Replicates of blocks differ in size, and cannot be stacked.
    step = max(1, _DRAWN_CELLS // (p * (p + int(sizes[0])))) if sizes.min() == sizes.max() else 1
    for at in range(0, len(weights), step):
        times = weights[at : at + step].astype(np.intp)
        drawn = np.tile(np.arange(n), len(times)).repeat(times.ravel()).reshape(len(times), -1)
        parts = (
            by_feature.take(drawn[:, i : i + _TILE_FEATURES], axis=0) for i in range(0, drawn.shape[1], _TILE_FEATURES)
        )
        square = reduce(np.add, map(_upper_products, parts))
        square.reshape(len(times), -1).take(above, axis=1, out=out[at : at + step], mode="clip")
    return out


def _upper_products(x: Floats) -> Floats:
    """xᵀx but for its lower left quarter. On small matrices, two general products beat the symmetric one."""
    if x.shape[1] > _SMALL_PRODUCT or x.shape[2] < 16:
        return x.mT @ x
    half, out = x.shape[2] // 16 * 8, np.zeros((len(x), x.shape[2], x.shape[2]))
    np.matmul(x[:, :, :half].mT, x, out=out[:, :half])
    np.matmul(x[:, :, half:-1].mT, x[:, :, half:], out=out[:, half:-1, half:])
    return out


def gram_is_faster(n_objects: int, n_features: int, size: float) -> bool:
    """Whether ``drawn_products`` beats ``pair_sums``.

    The constants are nanoseconds on one core. Only their ratios matter, and only to the speed.
    """
    pairs = n_pairs(n_objects)
    return size * (0.06 * pairs + 1.5 * n_objects) + 3 * pairs + 3 * n_features < 0.045 * pairs * n_features
