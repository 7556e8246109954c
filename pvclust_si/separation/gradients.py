"""Splits that only cut a bent gradient.

Sites along a long ecological gradient, or cells along a trajectory, lie on a curve. Any straight line folds that curve
onto itself, and so shows a gap that is not there. Such a set is laid out along its own path instead, where a split
must fall into a hole that chance would not leave.
"""

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree, shortest_path
from scipy.sparse.linalg import eigsh
from scipy.spatial.distance import squareform

from .._types import Bools, Floats
from .gaps import LEAST_SIDE
from .space import Space, condensed_distances, double_centred
from .twins import IN_CLUMPS, clump_sizes

_LEAST_OBJECTS = 16  # fewer lie along some path by chance
_NEIGHBOURS = 3  # more would cut across the bend
_STRETCHES = 30  # at most, which overlap
_THICK = 0.4  # simulated gradients have about 0.2
_SHORT_STRETCH = 5  # objects
_LEAST_BEND = 1.5  # the path's length over the largest direct distance
_LEAST_ORDER = 0.7  # simulated gradients have 0.8 to 0.95, and a chain of round groups under 0.6
_LEAST_EVENNESS = 0.25  # the median step over the mean step, which is 0.69 for objects that fall at random


def places_on_a_gradient(space: Space) -> Floats | None:
    """Each object's place along the set's path, or None if the set is no bent gradient."""
    if len(space.points) < _LEAST_OBJECTS:
        return None
    direct = np.sqrt(squareform(condensed_distances(space.points[None], space.squared_measure)[0]))
    if np.mean(clump_sizes(direct) >= LEAST_SIDE) >= IN_CLUMPS:  # a path through a design is bent and orderly too
        return None
    places = _along_the_path(direct)
    steps = np.diff(np.sort(places))
    is_bent = np.ptp(places) > _LEAST_BEND * direct.max()
    is_even = np.median(steps) > _LEAST_EVENNESS * steps.mean()  # tight groups along a curve are still groups
    return places if is_bent and is_even and _orderliness(places, direct) > _LEAST_ORDER else None


def falls_in_a_hole(places: Floats, inside: Bools, level: float) -> bool:
    """Of m objects that fall at random, some step spans the share x of the path with a chance of at most
    (m − 1)·(1 − x)^(m − 2).
    """
    order = places.argsort()
    changes_side = inside[order][1:] != inside[order][:-1]
    share = np.diff(places[order])[changes_side].max() / np.ptp(places)
    m = len(places)
    return bool((m - 1) * (1 - share) ** (m - 2) <= level)


def _along_the_path(direct: Floats) -> Floats:
    """The first axis of the distances from neighbour to neighbour: Isomap, of Tenenbaum et al. (2000)."""
    # In a graph, a length near 0 means no edge. So identical objects are moved a little apart.
    lengths = np.maximum(direct / direct.max(), 1e-6)
    np.fill_diagonal(lengths, 0)
    graph = minimum_spanning_tree(lengths).tolil()  # which keeps it in one piece
    objects = np.arange(len(direct))[:, None]
    nearest = lengths.argsort(axis=1, kind="stable")[:, 1 : _NEIGHBOURS + 1]
    graph[objects, nearest] = lengths[objects, nearest]
    by_path = shortest_path(graph.tocsr(), method="D", directed=False) * direct.max()
    eigenvalue, eigenvector = eigsh(double_centred(by_path**2), k=1, which="LA", v0=by_path[0])
    return eigenvector[:, 0] * np.sqrt(eigenvalue[0])


def _orderliness(places: Floats, direct: Floats) -> float:
    """How well the places tell the distances within a quarter of the path, for nine in ten such stretches."""
    m = len(places)
    order = places.argsort()
    # Where neighbours are nearly half as far apart as the ends, a long stretch may only show the order of two groups.
    is_thick = np.median(np.sort(direct, axis=1)[:, 1]) > _THICK * direct.max()
    width = max(_SHORT_STRETCH if is_thick else _LEAST_OBJECTS // 2, m // 4)
    pairs = np.triu_indices(width, 1)
    correlations = []
    for start in np.linspace(0, m - width, min(_STRETCHES, m - width + 1)).astype(int):
        first, second = (order[start + each] for each in pairs)
        with np.errstate(all="ignore"):
            correlations.append(np.corrcoef(np.abs(places[first] - places[second]), direct[first, second])[0, 1])
    return float(np.quantile(np.nan_to_num(correlations), 0.1))
