"""Clusters that sequencing depth alone would explain."""

from math import comb

import numpy as np

from .._types import Floats, Ints
from ..data.doubts import UNEQUAL_DEPTH
from ..trees.tree import Tree


def explained_by_depth(depths: Floats, members: Ints) -> bool:
    """Whether the members are the deepest or the shallowest libraries, or a band that chance would hardly give."""
    inside, outside = np.sort(depths[members]), np.sort(np.delete(depths, members))
    below = np.searchsorted(outside, inside)
    ratio, separation = (np.median(inside) + 1) / (np.median(outside) + 1), below.mean() / len(outside)
    if max(separation, 1 - separation) >= 0.95 and max(ratio, 1 / ratio) >= UNEQUAL_DEPTH:
        return True
    is_band = below[0] == below[-1] and 0 < below[0] < len(outside) and outside[-1] >= UNEQUAL_DEPTH * outside[0]
    return bool(is_band) and 100 * (len(outside) + 1) < comb(len(depths), len(inside))


def _split_by_depth(inside: Floats, rest: Floats) -> bool:
    return len(rest) > 1 and bool(max(inside.min() / (rest.max() + 1), rest.min() / (inside.max() + 1)) > UNEQUAL_DEPTH)


def depth_clusters(depths: Floats, tree: Tree, ids: list[int]) -> list[int]:
    """Those of the picks that depth explains: among all libraries, or within a larger pick."""
    found, around = [], [list[Ints]() for _ in depths]
    for id in sorted(ids, reverse=True):
        members = tree.members(id)
        rests = (np.setdiff1d(larger, members, assume_unique=True) for larger in around[members[0]])
        if explained_by_depth(depths, members) or any(_split_by_depth(depths[members], depths[rest]) for rest in rests):
            found.append(id)
        for i in members:
            around[i].append(members)
    return found[::-1]
