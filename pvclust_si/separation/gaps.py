"""The gap between a cluster and the rest of its set, on the line through their means:

    gap = (mean of the cluster − mean of the rest) / (sd of the cluster + sd of the rest)

A cluster is judged by its *score*, which is its gap unless the split is *even*: a third or more on each side. A tail
or a few outliers cannot make an even split, so there a sharper score is safe. It pools the two spreads, and for an
angle it takes the points at unit length, as the tree did.

With the objects in the leaf order, a cluster is a *run* of them, given by its first position and its size.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from .._types import Bools, Floats, Ints
from .space import as_clustered

LEAST_SIDE = 3  # objects. Two have no spread to speak of, and may be twins
_LEAST_SPREAD = 1e-6  # of the distance between the means, so that two sets of identical objects have a finite gap


def is_candidate(sizes: Ints, n_objects: int) -> Bools:
    return (sizes >= LEAST_SIDE) & (n_objects - sizes >= LEAST_SIDE)


def is_even(sizes: Ints, n_objects: int) -> Bools:
    return 3 * np.minimum(sizes, n_objects - sizes) >= n_objects


def scores_of_runs(points: Floats, first: Ints, sizes: Ints, *, by_angle: bool) -> Floats:
    """From points (trees, objects, axes) and runs (trees, runs) to scores; NaN for a run that is no candidate."""
    m = points.shape[1]
    scores = gaps_of_runs(points, first, sizes)
    if by_angle:
        points = as_clustered(points, "angle")
    even = is_even(sizes, m) & is_candidate(sizes, m)
    some = even.any(axis=0)  # only the last few merges, as a rule
    sharper = gaps_of_runs(points, first[:, some], sizes[:, some], pooled=True)
    scores[:, some] = np.where(even[:, some], sharper, scores[:, some])
    return scores


def gaps_of_runs(points: Floats, first: Ints, sizes: Ints, *, pooled: bool = False) -> Floats:
    """The same for gaps. ``pooled`` gives both sides the pooled sd.

    The obvious loop projects the points once for each cluster. But for centred points the line's direction is the sum
    of the cluster's points, so one matrix product gives all the lines, and another all the projections.
    """
    m = points.shape[1]
    centred = points - points.mean(axis=1, keepdims=True)
    inside = _masks(first, sizes, m)
    directions = inside @ centred
    projections = directions @ centred.mT  # (trees, runs, objects)

    # The cluster's projections add up to |direction|², and those of the rest to minus that.
    total = np.vecdot(directions, directions)
    squares = np.square(projections, out=projections)
    squares_inside = np.vecdot(squares, inside)
    squares_outside = squares.sum(axis=2) - squares_inside
    with np.errstate(all="ignore"):
        apart = total / sizes + total / (m - sizes)
        within_cluster = np.maximum(squares_inside - total**2 / sizes, 0)
        within_rest = np.maximum(squares_outside - total**2 / (m - sizes), 0)
        if pooled:
            spread = 2 * np.sqrt((within_cluster + within_rest) / (m - 2))
        else:
            spread = np.sqrt(within_cluster / (sizes - 1)) + np.sqrt(within_rest / (m - sizes - 1))
        gaps = apart / np.maximum(spread, _LEAST_SPREAD * apart)
    return np.where(is_candidate(sizes, m), gaps, np.nan)


def gaps_between(points: Floats, groups: Ints) -> Floats:
    """The gap between each two groups, as (groups, groups). A group's gap to itself is infinite."""
    members = [points[groups == group] for group in range(groups.max() + 1)]
    gaps = np.full((len(members), len(members)), np.inf)
    for (i, first), (j, second) in combinations(enumerate(members), 2):
        line = first.mean(axis=0) - second.mean(axis=0)
        apart = line @ line
        spread = np.std(first @ line, ddof=1) + np.std(second @ line, ddof=1)
        gaps[i, j] = gaps[j, i] = apart / max(spread, _LEAST_SPREAD * apart) if apart else 0
    return gaps


def _masks(first: Ints, sizes: Ints, n_objects: int) -> Floats:
    """(trees, runs, objects): 1 in the run, and 0 before and after it."""
    lengths = np.stack([first, sizes, n_objects - first - sizes], axis=-1)
    return np.tile([0.0, 1.0, 0.0], first.size).repeat(lengths.ravel()).reshape(*first.shape, n_objects)


class Runs(NamedTuple):
    """Of several trees: the leaf order (trees, objects), and the rest (trees, merges), with the root last."""

    order: Ints
    first: Ints
    sizes: Ints
    left_sizes: Ints


def runs_of_trees(trees: Floats) -> Runs:
    """From linkage matrices."""
    n_trees, n_merges, _ = trees.shape
    m = n_merges + 1
    sizes = np.ones((n_trees, m + n_merges), np.intp)
    sizes[:, m:] = trees[:, :, 3]
    # A left child starts where its parent does, and a right child after the left one. So a node's first position is
    # the sum of those steps on its way to the root, which pointer jumping adds up in log(m) rounds.
    each_tree = np.arange(n_trees)[:, None]
    left, right = trees[:, :, :2].astype(np.intp).transpose(2, 0, 1)
    first = np.zeros_like(sizes)
    first[each_tree, right] = sizes[each_tree, left]
    ancestor = np.full_like(sizes, m + n_merges - 1)
    ancestor[each_tree, left] = ancestor[each_tree, right] = m + np.arange(n_merges)
    for _ in range(n_merges.bit_length()):
        first += first[each_tree, ancestor]
        ancestor = ancestor[each_tree, ancestor]
    order = first[:, :m].argsort(axis=1)
    return Runs(order=order, first=first[:, m:], sizes=sizes[:, m:], left_sizes=sizes[each_tree, left])
