"""Each group's own evidence: whether it recurs when some objects are left out, as in Hennig's clusterboot (2007).

The test shows only that a set is not one population. Its groups are the best cut, and some of those are arbitrary.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from .._types import Floats, Ints
from ..trees.linkage import Linkage
from ..trees.tree import Tree
from .all_groups import LEADING_AXES, MOST_TESTED
from .cuts import cuts_of_trees, settled
from .gaps import LEAST_SIDE, runs_of_trees
from .search import Candidates
from .space import Space

N_DRAWS = 50
FIRM = 0.75
_KEPT = 0.8  # of the objects


def stabilities(space: Space, groups: Ints, linkage: Linkage, lots: Floats) -> Floats:
    """For each group, the mean over the draws of its best Jaccard index with a group of the draw's own cut.

    ``lots`` has a uniform number for each draw and object.
    """
    n_groups = groups.max() + 1
    indices = np.zeros((len(lots), n_groups))
    for draw, of_the_draw in enumerate(lots):
        some = _most_of_each_group(groups, of_the_draw)
        least_side = min(LEAST_SIDE, np.bincount(groups[some]).min())
        for cut in _cuts(space.subset(some).leading(LEADING_AXES), linkage, n_groups, least_side):
            indices[draw] = np.maximum(indices[draw], _best_jaccard(groups[some], cut))
    return indices.mean(axis=0)


def _most_of_each_group(groups: Ints, lots: Floats) -> Ints:
    """The same share of each, and never under two: a draw from the whole set would lose a group of three."""
    share = _KEPT * min(1, MOST_TESTED / len(groups))
    chosen = []
    for group in range(groups.max() + 1):
        members = np.flatnonzero(groups == group)
        count = max(2, round(share * len(members)))
        chosen.append(members[lots[members].argsort()[:count]])
    return np.concatenate(chosen)


def _cuts(space: Space, linkage: Linkage, n_groups: int, least_side: int) -> Iterator[Ints]:
    """As the search makes them: the tree's cut into so many groups, and for two groups also its widest gap."""
    tree = Tree.of(linkage.observed(space.distances()))
    points = space.as_clustered[tree.order]
    places = tree.first[: tree.n_objects]
    cuts = list(islice(cuts_of_trees(points[None], runs_of_trees(tree.linkage[None]), least_side), n_groups - 1))
    if cuts:
        (finest,), _ = cuts[-1]
        yield settled(points, finest, least_side)[places]
    if n_groups == 2:
        candidates = Candidates.of(tree, space, tree.order)
        if len(candidates.ids):
            yield candidates.inside(int(candidates.gaps.argmax()))[places].astype(np.intp)


def _best_jaccard(groups: Ints, others: Ints) -> Floats:
    shared = np.zeros((groups.max() + 1, others.max() + 1))
    np.add.at(shared, (groups, others), 1)
    in_either = shared.sum(axis=1, keepdims=True) + shared.sum(axis=0) - shared
    return (shared / in_either).max(axis=1)
