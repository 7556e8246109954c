"""All the groups at once: a tree's cuts into 2 to 10 groups, and their score, log(between / within).

The merges are undone from the top. A side of under three objects is no group, so such a merge makes no cut, and those
objects go to the nearest group's mean.
"""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from .._types import Bools, Floats, Ints
from .gaps import LEAST_SIDE, Runs

MOST_GROUPS = 10  # designs with more conditions are reached by going downwards
_STRAY = -1
_NEGLIGIBLE = 1e-12  # of the total, so that groups of identical objects have a finite score
_MOVES = 5  # rounds in which the objects of the chosen cut go to their nearest mean


def cuts_of_trees(points: Floats, runs: Runs, least_side: int = LEAST_SIDE) -> Iterator[tuple[Ints, Bools]]:
    """For k = 2, 3 …: each object's group (trees, objects), and which trees have so many. All is in the leaf order."""
    n_trees, m, _ = points.shape
    each_tree = np.arange(n_trees)
    places = np.arange(m)
    is_split = np.minimum(runs.left_sizes, runs.sizes - runs.left_sizes) >= least_side
    from_the_top = m - 2 - np.argsort(~is_split[:, ::-1], axis=1, kind="stable")

    groups = np.zeros((n_trees, m), np.intp)
    for new_group in range(1, min(MOST_GROUPS, is_split.sum(axis=1).max() + 1)):
        merge = from_the_top[:, new_group - 1]
        exists = is_split[each_tree, merge]
        start = runs.first[each_tree, merge, None]
        middle = start + runs.left_sizes[each_tree, merge, None]
        stop = start + runs.sizes[each_tree, merge, None]

        is_divided = (groups == np.take_along_axis(groups, start, axis=1)) & exists[:, None]
        groups[is_divided & ((places < start) | (places >= stop))] = _STRAY
        groups[is_divided & (places >= middle) & (places < stop)] = new_group
        yield np.where(groups == _STRAY, nearest_means(points, groups, new_group + 1), groups), exists


def _sums(points: Floats, groups: Ints, n_groups: int) -> tuple[Floats, Floats]:
    """Each group's sum of points (trees, groups, axes), and its size."""
    inside = (groups[:, None] == np.arange(n_groups)[:, None]).astype(float)
    return inside @ points, inside.sum(axis=2)


def nearest_means(points: Floats, groups: Ints, n_groups: int) -> Ints:
    sums, sizes = _sums(points, groups, n_groups)
    means = sums / np.maximum(sizes, 1)[..., None]
    # |x − mean|² is |x|², which is the same for all means, less twice this.
    closeness = points @ means.mT - np.where(sizes > 0, np.vecdot(means, means) / 2, np.inf)[:, None]
    return closeness.argmax(axis=2)


def _score(points: Floats, groups: Ints, n_groups: int) -> Floats:
    """For each tree, the log of the mean square between the groups' means over that about them.

    Mean squares make the score much the same for any number of groups, so that one that few draws reach can be
    standardised as its neighbour is.
    """
    centred = points - points.mean(axis=1, keepdims=True)
    total = np.vecdot(centred, centred).sum(axis=1)
    sums, sizes = _sums(centred, groups, n_groups)
    between = (np.vecdot(sums, sums) / np.maximum(sizes, 1)).sum(axis=1)
    ratio = np.maximum(between, _NEGLIGIBLE * total) / np.maximum(total - between, _NEGLIGIBLE * total)
    return np.log(ratio * (points.shape[1] - n_groups) / (n_groups - 1))


def scores_of_cuts(points: Floats, runs: Runs) -> Floats:
    """As (trees, k − 2): NaN where a tree has no cut into k groups."""
    scores = np.full((len(points), MOST_GROUPS - 1), np.nan)
    for column, (groups, exists) in enumerate(cuts_of_trees(points, runs)):
        scores[exists, column] = _score(points, groups, n_groups=column + 2)[exists]
    return scores


def best_cut(points: Floats, runs: Runs, distances: Floats, allowed: Bools) -> Ints:
    """Of one tree's ``allowed`` cuts, that of best mean silhouette. All is in the leaf order."""
    all_cuts = (groups[0] for groups, _ in cuts_of_trees(points[None], runs))
    cuts = [settled(points, groups) for groups in compress(all_cuts, allowed)]
    return max(cuts, key=lambda groups: silhouette(distances, groups))


def settled(points: Floats, groups: Ints, least_side: int = LEAST_SIDE) -> Ints:
    """A tree cannot take back an early merge, so its borders are rough. Moves that would ruin a group are not made."""
    n_groups = groups.max() + 1
    for _ in range(_MOVES):
        moved = nearest_means(points[None], groups[None], n_groups)[0]
        if np.bincount(moved, minlength=n_groups).min() < least_side:
            break
        groups = moved
    return groups


def silhouette(distances: Floats, groups: Ints) -> float:
    """Rousseeuw's (1987): the mean of (b − a) / max(a, b), for an object's own group a and the nearest other one b."""
    is_member = groups[:, None] == np.arange(groups.max() + 1)
    mean_distances = distances @ is_member / (is_member.sum(axis=0) - is_member)
    own = mean_distances[is_member]
    other = np.where(is_member, np.inf, mean_distances).min(axis=1)
    return float(np.mean((other - own) / np.maximum(np.maximum(own, other), np.finfo(float).tiny)))
