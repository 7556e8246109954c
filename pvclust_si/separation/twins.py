"""Twins, such as two samples of one patient. They are no two independent objects, and would pass for a gap."""

import numpy as np
from scipy.spatial.distance import squareform

from .._types import Floats, Ints

LEAST_OBJECTS = 12  # among fewer, pairs are as likely to be the conditions of a design
# One population has a pair under the median of its smallest distances half of the time, and three pairs in about 3 %.
_BEYOND_CHANCE = 3
_PAIRED_DESIGN = 0.75  # of the objects


def _square(distances: Floats) -> Floats:
    square = squareform(distances)
    np.fill_diagonal(square, np.inf)
    return square


def _mutual_pairs(square: Floats) -> Ints:
    """Those in which each is the other's nearest, as (pairs, 2)."""
    nearest = square.argmin(axis=1)
    objects = np.arange(len(square))
    first = objects[(nearest[nearest] == objects) & (objects < nearest)]
    return np.column_stack([first, nearest[first]])


def signs_of_twins(distances: Floats) -> Floats:
    """From squared distances (draws, pairs) to (draws, 2): the smallest of them, and the number of mutual pairs."""
    return np.array([(row.min(), len(_mutual_pairs(_square(row)))) for row in distances])


def twin_pairs(distances: Floats, by_chance: Floats) -> Ints:
    """As (pairs, 2), from the squared distances, and the ``signs_of_twins`` in some draws of one population."""
    square = _square(distances)
    pairs = _mutual_pairs(square)
    smallest_by_chance, n_pairs_by_chance = by_chance.T
    if len(pairs) > n_pairs_by_chance.max() and pairs.size >= _PAIRED_DESIGN * len(square):
        return pairs  # nearly everything was measured twice, however loosely

    # Otherwise twins are nearer than the nearest pair of a typical draw, and far nearer than any third object.
    apart = square[pairs[:, 0], pairs[:, 1]]
    to_a_third = np.partition(square, 1, axis=1)[:, 1][pairs].min(axis=1)
    near = np.median(smallest_by_chance)
    is_tight = (apart < near) & (near <= to_a_third) & (2 * apart < to_a_third)
    if is_tight.sum() >= _BEYOND_CHANCE:
        return pairs[is_tight]
    return pairs[is_tight & (apart < smallest_by_chance.min())]
