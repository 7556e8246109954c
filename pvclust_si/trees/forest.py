"""Sums over the clusters of many trees.

The obvious loop adds two rows for each merge of each tree, and spends all its time in Python. Here the trees lie side
by side, and one NumPy call makes many merges in all of them.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from .._types import Floats, Ints, ceil_div, slices

_CACHED_BYTES = 2**20
_MAX_CELLS = 2**25
_CELLS_A_STAGE = 2**15  # with fewer, the calls cost more than their sums
_MAX_TREES = 250
_MANY_TREES = 64  # side by side, so many fill a call even with one merge each


class Forest:
    """Some trees, as positions in one table of sums.

    The table's first p rows are the objects, which all trees share. Then come the first merge of every tree, the second
    of every tree, and so on. ``left`` and ``right`` give the rows of each merge's children, in that same order.
    A *stage* is a run of merges whose children all come before it, so that one call can add them.
    """

    def __init__(self, trees: slice, children: Ints) -> None:
        self.trees = trees
        self.n_trees, n_merges, _ = children.shape
        p = n_merges + 2
        nodes = np.ascontiguousarray(children.transpose(2, 1, 0))  # (left or right, merges, trees)
        rows_of_merges = p + (nodes - p) * self.n_trees + np.arange(self.n_trees)
        self.left, self.right = np.where(nodes < p, nodes, rows_of_merges).reshape(2, -1)
        edges = _stage_edges(last_needed=nodes.max(axis=(0, 2)) - p)
        self.stages = [slice(start * self.n_trees, stop * self.n_trees) for start, stop in pairwise(edges)]


def _stage_edges(last_needed: Ints) -> list[int]:
    """Where the stages start, given for each merge the last merge that is its child in any tree."""
    n_merges = len(last_needed)
    # A stage that starts at merge m stops at the first merge that needs m, or a later one.
    stops = np.searchsorted(np.maximum.accumulate(last_needed), np.arange(n_merges)).tolist()
    edges = [0]
    while edges[-1] < n_merges:
        edges.append(stops[edges[-1]])
    return edges


def forests_of(trees: Floats, *, bytes_a_tree: int, by_size: bool) -> list[Forest]:
    """As many trees to a forest as keep its table in the cache. ``by_size`` numbers the clusters smallest first."""
    trees_a_forest = int(np.clip(_CACHED_BYTES // bytes_a_tree, 1, _MAX_TREES))
    merges = trees[:, :-1]  # the root is no cluster
    children: Ints = merges[:, :, :2].astype(np.intp)
    if by_size or min(trees_a_forest, len(trees)) < _MANY_TREES:
        children = _smallest_first(children, sizes=merges[:, :, 3].astype(np.min_scalar_type(merges.shape[1] + 2)))
    return [Forest(some, children[some]) for some in slices(len(trees), trees_a_forest)]


def _smallest_first(children: Ints, sizes: Ints) -> Ints:
    """The same trees with their merges in order of size. Few then need those just before them, so stages are long."""
    n_trees, n_merges = sizes.shape
    p = n_merges + 2
    each_tree = np.arange(n_trees)[:, None]
    order = sizes.argsort(axis=1, kind="stable")
    new_number = np.tile(np.arange(p + n_merges), (n_trees, 1))  # of each node
    new_number[each_tree, p + order] = np.arange(p, p + n_merges)
    return new_number[each_tree[:, :, None], children[each_tree, order]]


def _columns_a_pass(n_columns: int, n_rows: int, n_stages: int, dtype: Any) -> int:
    """The table should fit the cache, unless that leaves each stage too little to add."""
    cached_cells = 2 * _CACHED_BYTES // np.dtype(dtype).itemsize
    cells = min(max(cached_cells, _CELLS_A_STAGE * n_stages), _MAX_CELLS)
    most_columns = max(1, cells // n_rows)
    n_passes = ceil_div(n_columns, most_columns)
    return ceil_div(n_columns, n_passes)  # even passes, so that the last is no sliver


def cluster_sums(
    forests: list[Forest], by_object: Ints, dtype: Any, *, all_columns: bool = False
) -> Iterator[tuple[slice, slice, Ints]]:
    """Each cluster's sum of its objects' rows of ``by_object``, for some trees and some columns at a time.

    It yields those trees, those columns, and the sums as (clusters, trees, columns), which the next step overwrites.
    """
    if not forests:
        return
    p, n_columns = by_object.shape
    n_rows = p + len(forests[0].left)
    n_stages = max(len(forest.stages) for forest in forests)
    width = n_columns if all_columns else _columns_a_pass(n_columns, n_rows, n_stages, dtype)
    memory = np.empty(n_rows * width, dtype)
    for columns in slices(n_columns, width):
        table = memory[: n_rows * (columns.stop - columns.start)].reshape(n_rows, -1)
        table[:p] = by_object[:, columns]
        for forest in forests:
            clusters = table[p : p + len(forest.left)]
            for stage in forest.stages:
                left = table.take(forest.left[stage], axis=0)
                right = table.take(forest.right[stage], axis=0)
                np.add(left, right, out=clusters[stage])
            yield forest.trees, columns, clusters.reshape(p - 2, forest.n_trees, -1)
