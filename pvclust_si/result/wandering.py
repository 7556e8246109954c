"""Which objects move between a cluster and its best match in the replicates."""

from typing import Any

import numpy as np
import pandas as pd

from ..trees.matching import SLACKS, allowances
from .result import Result

_MENTIONED_FROM = 0.05  # of the replicates. Nearly every object moves now and then


def _moved_shares(result: Result) -> Any:
    run = result.run
    if not run.n_valid[run.central_scale]:
        raise ValueError("No replicate at the scale nearest 1 had all its distances defined: use another metric.")
    return run.counters["moved"].astype(float) / int(run.n_valid[run.central_scale])


def membership(result: Result, id: int | str) -> pd.Series:
    row = result.row_of(id) - 1
    share = _moved_shares(result)[[row]].toarray()[0]
    members = result.run.targets[row]
    share[members] = 1 - share[members]
    return pd.Series(share.clip(0, 1), pd.Index(result.names, name="name"), name="membership")


def wanderers(result: Result) -> pd.DataFrame:
    """For every cluster, the objects that leave or join it in at least 5 % of the replicates, most often first."""
    tree = result.tree
    moved = _moved_shares(result).tocoo()
    shown = (moved.data >= _MENTIONED_FROM) & (moved.row < len(tree.ids))
    most_often_first = np.lexsort((-moved.data[shown], moved.row[shown]))
    entries = np.flatnonzero(shown)[most_often_first]
    rows = moved.row[entries]
    objects = moved.col[entries]
    share = moved.data[entries].clip(0, 1)
    # A cluster's members are a run in the leaf order.
    nodes = tree.n_objects + rows
    offset = tree.first[objects] - tree.first[nodes]
    member = (offset >= 0) & (offset < tree.sizes[nodes])
    columns = {"name": np.array(result.names, object)[objects], "member": member}
    return pd.DataFrame(columns | {"membership": np.where(member, 1 - share, share)}, pd.Index(rows + 1, name="id"))


def _firm_clusters(result: Result) -> list[int]:
    """Those with SI ≥ 0.95 under the largest slack, but none that is merely a near match of a larger such one."""
    tree = result.tree
    loose = result.changed(slack=SLACKS[-1], by="si", threshold=0.95, include_flagged=False, adjust=None)
    reach = tree.sizes + allowances(tree.sizes, tree.n_objects)[-1]  # the largest size that is still a near match
    enclosing = np.full(tree.n_objects, np.inf)  # for each leaf, the size of the smallest passing cluster so far
    firm = []
    for id in reversed(loose.pick(outermost=False)):
        if enclosing[tree.span(id).start] > reach[tree.node(id)]:
            firm.append(id)
        enclosing[tree.span(id)] = tree.sizes[tree.node(id)]
    return firm


def instability(result: Result) -> pd.Series:
    """Inside a real group all objects are shuffled among clusters that mean nothing, so only firm clusters count.

    An object in none of them is judged by every cluster.
    """
    tree = result.tree
    moved = _moved_shares(result).tocoo()
    firm = _firm_clusters(result)
    held = np.zeros(tree.n_objects, bool)
    for id in firm:
        held[tree.members(id)] = True
    counted = np.isin(moved.row + 1, firm) | (~held[moved.col] & (moved.row < len(tree.ids)))
    share = np.zeros(tree.n_objects)
    np.maximum.at(share, moved.col[counted], moved.data[counted])
    return pd.Series(share.clip(0, 1), pd.Index(result.names, name="name"), name="instability")
