"""How near each of some groups of objects comes to being a cluster, in many trees at once.

    moves(C, tree) = the least |C Δ D| over the tree's clusters D = |C| + min over D of Σ_{i in D} sign(i, C)

where sign(i, C) is −1 for a member of C, and +1 for any other object. That sum over a cluster is the sum over its two
children, so one pass up a tree gives it for every D and every C.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from .._types import Floats, Ints

SLACKS = (0.0, 0.1, 0.2, 0.3)
_CACHED_BYTES = 2**20
_MAX_CELLS = 2**25
_CELLS_A_STAGE = 2**15  # with fewer, the calls cost more than their sums
_MAX_TREES, _MANY_TREES = 250, 64


def allowances(sizes: Ints, n_objects: int) -> Ints:
    """⌊slack · min(s, p − s)⌋ as (slacks, groups), in whole numbers so that no rounding can lower it."""
    return np.outer([round(10 * slack) for slack in SLACKS], np.minimum(sizes, n_objects - sizes)) // 10


class Matcher:
    def __init__(self, n_objects: int, groups: Sequence[Ints]) -> None:
        self.signs = np.ones((n_objects, len(groups)), np.int8)
        for column, group in zip(self.signs.T, groups, strict=True):
            column[group] = -1
        self.sizes = np.array([len(group) for group in groups])
        self.allowances = allowances(self.sizes, n_objects)
        self.dtype = np.min_scalar_type(-n_objects - 1)

    def moves(self, trees: Floats) -> Ints:
        """As (trees, groups)."""
        least = np.empty((len(trees), len(self.sizes)), self.dtype)
        for some, columns, sums in _sums(self._forests(trees, by_size=False), self.signs, self.dtype):
            sums.min(axis=0, out=least[some, columns])
        return least + self.sizes

    def moves_and_moved(self, trees: Floats) -> tuple[Ints, Any]:
        """Also, as a sparse (groups, objects), the trees in which an object is in just one of a group and its match.

        The best match is the largest of the nearest clusters. If it shares no member with the group, it is none: the
        members have all left, and nobody has joined.
        """
        (p, m), forests, cells = self.signs.shape, self._forests(trees, by_size=True), [np.arange(0)]
        least, best = np.empty((2, len(trees), m), self.dtype)
        ranks = np.arange(p - 2, dtype=self.dtype)[:, None, None]
        for some, columns, sums in _sums(forests, self.signs, self.dtype):
            sums.min(axis=0, out=least[some, columns])
            best[some, columns] = ((sums == least[some, columns]) * ranks).max(axis=0)
        # The sum of its objects' bits is a cluster's set of members.
        alone, own = np.packbits(np.eye(p, dtype=bool), axis=1), np.packbits(self.signs.T < 0, axis=1)
        for some, _, bits in _sums(forests, alone, np.uint8, whole=True):
            match: Any = bits[best[some], np.arange(bits.shape[1])[:, None]]
            match *= (match & own).any(axis=2, keepdims=True)
            cells.append(np.flatnonzero(np.unpackbits(match ^ own, axis=2, count=p).view(bool)) % (m * p))
        cell, times = np.unique(np.concatenate(cells), return_counts=True)
        where = tuple(index.astype(np.int32) for index in np.divmod(cell, p))
        return least + self.sizes, sparse.csr_array((times.astype(np.int32), where), shape=(m, p))

    def _forests(self, trees: Floats, *, by_size: bool) -> list["_Forest"]:
        step, forests = int(np.clip(_CACHED_BYTES // (self.signs.size * self.dtype.itemsize), 1, _MAX_TREES)), []
        children: Ints = trees[:, :-1, :2].astype(np.intp)
        if by_size or min(step, len(trees)) < _MANY_TREES:
            children = _smallest_first(children, trees[:, :-1, 3].astype(self.dtype))
        for some in (slice(at, at + step) for at in range(0, len(trees), step)):
            forests.append(_Forest(some, children[some]))
        return forests


def _smallest_first(children: Ints, sizes: Ints) -> Ints:
    """The same trees, with their merges in order of size, in which few depend on those just before them."""
    each, p = np.arange(len(sizes))[:, None], sizes.shape[1] + 2
    order = sizes.argsort(axis=1, kind="stable")
    renamed = np.tile(np.arange(2 * p - 2), (len(sizes), 1))
    renamed[each, p + order] = np.arange(p, 2 * p - 2)
    return renamed[each[:, :, None], children[each, order]]


class _Forest:
    """Trees side by side. A *stage* is a run of merges whose children all come before it, and is summed in one call."""

    def __init__(self, some: slice, children: Ints) -> None:
        self.some, (self.n_trees, merges) = some, children.shape[:2]
        p, by_merge = merges + 2, np.ascontiguousarray(children.transpose(2, 1, 0))
        # The objects' rows are shared by all trees; then come each merge's rows, one for each tree.
        rows = np.where(by_merge < p, by_merge, p + (by_merge - p) * self.n_trees + np.arange(self.n_trees))
        self.left, self.right = rows.reshape(2, -1)
        stops = np.searchsorted(np.maximum.accumulate(by_merge.max(axis=(0, 2)) - p), np.arange(merges)).tolist()
        edges = [0]
        while edges[-1] < merges:
            edges.append(stops[edges[-1]])
        self.stages = [slice(start * self.n_trees, stop * self.n_trees) for start, stop in pairwise(edges)]


def _sums(
    forests: list[_Forest], leaves: Ints, dtype: Any, *, whole: bool = False
) -> Iterator[tuple[slice, slice, Ints]]:
    """For some trees and columns at a time, each cluster's sum of its objects' rows, as (clusters, trees, columns)."""
    if not forests:
        return
    (p, n), stages = leaves.shape, max(len(forest.stages) for forest in forests)
    n_rows = p + len(forests[0].left)
    cells = min(max(2 * _CACHED_BYTES // np.dtype(dtype).itemsize, _CELLS_A_STAGE * stages), _MAX_CELLS)
    width = n if whole else -(-n // -(-n // max(1, cells // n_rows)))
    memory = np.empty(n_rows * width, dtype)
    for columns in (slice(at, at + width) for at in range(0, n, width)):
        table = memory[: n_rows * leaves[:, columns].shape[1]].reshape(n_rows, -1)
        table[:p] = leaves[:, columns]
        for forest in forests:
            clusters = table[p : p + len(forest.left)]
            for stage in forest.stages:
                np.add(
                    table.take(forest.left[stage], axis=0), table.take(forest.right[stage], axis=0), out=clusters[stage]
                )
            yield forest.some, columns, clusters.reshape(p - 2, forest.n_trees, -1)
