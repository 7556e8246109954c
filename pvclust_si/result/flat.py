"""The flat groups of a cut through the tree."""

import numbers

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import maxdists

from .._types import Bools
from ..errors import check_integer
from ..trees.tree import Tree
from .division import Division
from .result import Result


def cut(result: Result, n_clusters: int | None, height: float | None) -> pd.DataFrame:
    tree = result.tree
    p = tree.n_objects
    top_node = np.arange(p)  # of each object's flat group
    for merge in np.flatnonzero(_merges_below_the_cut(tree, n_clusters, height)).tolist():
        top_node[tree.below(p + merge)] = p + merge
    ids = top_node - p + 1
    table = result.table[result.brief_columns].reindex(ids).set_axis(pd.Index(result.names, name="name"))
    # Neither a single object nor the root can fail to appear, so neither has a support.
    table["status"] = np.select([top_node < p, ids == p - 1], ["single", "root"], table["status"].to_numpy(object))
    groups = Division.of_sets(result, map(tree.below, np.unique(top_node)))
    table.insert(0, "label", groups.codes)
    table.insert(1, "cluster_id", pd.array([id if id in tree.ids else None for id in ids.tolist()], dtype="Int64"))
    return table


def _merges_below_the_cut(tree: Tree, n_clusters: int | None, height: float | None) -> Bools:
    p = tree.n_objects
    if (n_clusters is None) == (height is None):
        raise ValueError("cut takes either n_clusters or height.")
    if height is None:
        wanted = check_integer("n_clusters", n_clusters)
        if wanted > p:
            raise ValueError(f"n_clusters is {wanted}, but there are only {p} objects.")
        return np.arange(p - 1) < p - wanted
    if not isinstance(height, numbers.Real) or not float(height) >= 0:
        raise ValueError(f"height must be a number from 0 up, not {height!r}.")
    return maxdists(tree.linkage) <= height  # centroid and median linkage can merge below a child
