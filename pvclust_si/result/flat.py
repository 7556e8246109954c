"""The flat groups of a cut through the tree."""

import numbers

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import maxdists

from ..errors import check_integer
from ..scaling.values import SUPPORTS
from .result import Result


def cut(result: Result, n_clusters: int | None, height: float | None) -> pd.DataFrame:
    tree, p = result.tree, result.tree.n_objects
    if (n_clusters is None) == (height is None):
        raise ValueError("cut takes either n_clusters or height.")
    if height is None:
        if (wanted := check_integer("n_clusters", n_clusters)) > p:
            raise ValueError(f"n_clusters is {wanted}, but there are only {p} objects.")
        made = np.arange(p - 1) < p - wanted
    elif isinstance(height, numbers.Real) and float(height) >= 0:
        made = maxdists(tree.linkage) <= height  # centroid and median linkage can merge below a child
    else:
        raise ValueError(f"height must be a number from 0 up, not {height!r}.")
    top = np.arange(p)
    for node in (p + np.flatnonzero(made)).tolist():
        top[tree.below(node)] = node
    ids, columns = top - p + 1, [*SUPPORTS, "status", *["p_adjusted"] * bool(result.settings.adjust)]
    table = result.table[columns].reindex(ids).set_axis(pd.Index(result.names, name="name"))
    # Neither a single object nor the root can fail to appear, so neither has a support.
    table["status"] = np.where(top < p, "single", np.where(ids == p - 1, "root", table["status"]))
    table.insert(0, "label", np.unique(tree.first[top], return_inverse=True)[1])
    table.insert(1, "cluster_id", pd.array([id if id in tree.ids else None for id in ids.tolist()], dtype="Int64"))
    return table
