"""Weighted sums over features for every pair of objects, as matrix products."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from .._types import Floats, Ints
from .base import Scratch
from .pairs import fill_by_stripes, n_pairs, row_starts

# term(row, later_rows, out) writes each feature's term for the pairs of one object with the later ones.
Term = Callable[[Floats, Floats, Floats], object]

CACHED_TERMS = 2**23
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
        if (key, "terms") not in scratch.cache:
            terms = np.empty((pairs, n_features), values.dtype)
            scratch.cache[key, "terms"] = _fill_terms(values, term, 0, n_objects - 1, terms)
        return np.matmul(weights, scratch.cache[key, "terms"].T, out=out)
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


def weighted_gram(columns: Callable[[Ints], Floats], weights: Floats, out: Floats) -> None:
    """One replicate's inner products. ``columns(features)`` gives a new array (objects, those features)."""
    drawn = (weights > 0).nonzero()[0]
    for at in range(0, len(drawn), _TILE_FEATURES):
        features = drawn[at : at + _TILE_FEATURES]
        scaled, part = columns(features), np.empty_like(out) if at else out
        scaled *= np.sqrt(weights[features])
        gram(scaled, part)
        if at:
            out += part


def gram_is_faster(n_objects: int, n_features: int, size: float) -> bool:
    """Whether one Gram product a replicate, over the features it drew, beats ``pair_sums``.

    The constants are nanoseconds on one core. Only their ratios matter, and only to the speed.
    """
    pairs, drawn = n_pairs(n_objects), -n_features * np.expm1(-size / n_features)
    return drawn * (0.06 * pairs + 2.6 * n_objects) + 2 * pairs + 12_000 < 0.05 * pairs * n_features
