"""Libraries of unequal sequencing depth, and the clusters that depth alone would explain."""

from collections.abc import Iterator
from math import comb

import numpy as np

from .._types import Floats, Ints
from ..errors import plural
from ..result.result import Result
from ..settings import Settings
from ..trees.tree import Tree

UNEQUAL_DEPTH = 1.5  # the deepest library over the shallowest. Smaller differences are everywhere
_NEARLY_ALL = 0.95  # of the pairs of a member and another library
_UNLIKELY = 0.01  # the share of the sets of that size that are bands
_THIN = "normalize='thin' (--normalize thin)"


def unequal_depths(depths: Floats | None, settings: Settings) -> Iterator[str]:
    if depths is None or settings.normalize or depths.max() <= UNEQUAL_DEPTH * depths.min():
        return
    yield (
        f"These look like counts, with totals from {depths.min():,.0f} to {depths.max():,.0f}, and samples of like "
        f"depth will cluster whatever their biology. For sequencing counts use {_THIN}, and for abundances "
        "normalize='proportions'."
    )


def picks_of_like_depth(result: Result) -> Iterator[str]:
    depths = result.run.advice.depths
    if depths is None or result.settings.normalize == "thin":
        return
    tree = result.tree
    explained = _depth_clusters(depths, tree, result.pick(outermost=False))
    # Only the listed picks are named. The others are branches inside one of those.
    listed = result.boxed()
    whole = [id for id in listed if id in explained]
    around = {min(id for id in listed if tree.holds(id, inner)) for inner in explained} - set(whole)
    parts = []
    if whole:
        parts.append(f"the picked {plural('cluster', len(whole))} {', '.join(map(str, whole[:20]))}")
    if around:
        parts.append(
            f"a branch inside the picked {plural('cluster', len(around))} {', '.join(map(str, sorted(around)[:20]))}"
        )
    if parts:
        yield (
            f"Sequencing depth alone would explain {' and '.join(parts)}, whose libraries are of like depth. "
            f"Compare the picks under {_THIN}."
        )


def explained_by_depth(depths: Floats, members: Ints) -> bool:
    """Whether the members are the deepest or the shallowest libraries, or a band that chance would hardly give."""
    inside = np.sort(depths[members])
    outside = np.sort(np.delete(depths, members))
    n_shallower = np.searchsorted(outside, inside)  # for each member, among the others

    share_deeper = n_shallower.mean() / len(outside)  # of all pairs of a member and another
    ratio = (np.median(inside) + 1) / (np.median(outside) + 1)
    if max(share_deeper, 1 - share_deeper) >= _NEARLY_ALL and max(ratio, 1 / ratio) >= UNEQUAL_DEPTH:
        return True

    is_band = n_shallower[0] == n_shallower[-1] and 0 < n_shallower[0] < len(outside)
    depths_differ = outside[-1] >= UNEQUAL_DEPTH * outside[0]
    n_bands = len(outside) + 1
    is_unlikely = n_bands / comb(len(depths), len(inside)) < _UNLIKELY
    return bool(is_band and depths_differ and is_unlikely)


def _split_by_depth(inside: Floats, rest: Floats) -> bool:
    if len(rest) < 2:
        return False
    all_deeper = inside.min() > UNEQUAL_DEPTH * (rest.max() + 1)
    all_shallower = rest.min() > UNEQUAL_DEPTH * (inside.max() + 1)
    return bool(all_deeper or all_shallower)


def _depth_clusters(depths: Floats, tree: Tree, ids: list[int]) -> list[int]:
    """Those of the picks that depth explains: among all libraries, or within a larger pick."""
    found = []
    picks_around: list[list[Ints]] = [[] for _ in depths]  # for each object, the larger picks that hold it
    for id in sorted(ids, reverse=True):
        members = tree.members(id)
        rests = (np.setdiff1d(larger, members, assume_unique=True) for larger in picks_around[members[0]])
        if explained_by_depth(depths, members) or any(_split_by_depth(depths[members], depths[rest]) for rest in rests):
            found.append(id)
        for i in members:
            picks_around[i].append(members)
    return sorted(found)
