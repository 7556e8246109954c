"""What reading and writing must agree on."""

import numpy as np

from .._types import Floats, Ints
from ..trees.tree import Tree

# A field that R does not have, and the settings in it, by which we fit our own counts as we first did.
OURS = "pvclust_si"
OUR_SETTINGS = ("models", "select", "k", "fitting", "by", "threshold", "include_flagged", "adjust", "slack")


def merges_of(tree: Tree) -> Ints:
    """R numbers the objects −1, −2 … and the merges 1, 2 …"""
    p = tree.n_objects
    return np.where(tree.children < p, -tree.children - 1, tree.children - p + 1)


def tree_of(merges: Ints, heights: Floats) -> Tree:
    p = len(heights) + 1
    children = np.where(merges < 0, -merges - 1, merges + p - 1)
    uses_each_once = np.array_equal(np.sort(children, axis=None), np.arange(2 * p - 2))
    if not uses_each_once or (children.max(axis=1) >= p + np.arange(p - 1)).any() or not np.isfinite(heights).all():
        raise ValueError("its merges are not those of a tree")
    sizes = [1] * p
    for left, right in children.tolist():
        sizes.append(sizes[left] + sizes[right])
    # R's 1 − r can be a rounding error below 0.
    return Tree.of(np.column_stack([children, np.maximum(heights, 0), sizes[p:]]))
