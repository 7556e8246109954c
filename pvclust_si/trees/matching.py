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
_CACHED_BYTES = 2**21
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
        for some, forest in self._forests(trees, by_size=False):
            for columns, sums in forest.sums(self.signs, self.dtype):
                sums.min(axis=0, out=least[some, columns])
        return least + self.sizes

    def moves_and_moved(self, trees: Floats) -> tuple[Ints, Any]:
        """Also, as a sparse (groups, objects), the trees in which an object is in just one of a group and its match.

        The best match is the largest of the nearest clusters. If it shares no member with the group, it is none: the
        members have all left, and nobody has joined.
        """
        p, m = self.signs.shape
        least, cells = np.empty((len(trees), m), self.dtype), [np.arange(0)]
        alone, own = np.packbits(np.eye(p, dtype=bool), axis=1), np.packbits(self.signs.T < 0, axis=1)
        ranks = np.arange(p - 2, dtype=self.dtype)[:, None, None]
        for some, forest in self._forests(trees, by_size=True):
            best = np.empty_like(least[some])
            for columns, sums in forest.sums(self.signs, self.dtype):
                sums.min(axis=0, out=least[some, columns])
                best[:, columns] = ((sums == least[some, columns]) * ranks).max(axis=0)
            bits = np.concatenate([sums for _, sums in forest.sums(alone, np.uint8, reuse=False)], axis=2)
            match: Any = bits[best, np.arange(len(best))[:, None]]
            match *= (match & own).any(axis=2, keepdims=True)
            cells.append(np.flatnonzero(np.unpackbits(match ^ own, axis=2, count=p).view(bool)) % (m * p))
        cell, times = np.unique(np.concatenate(cells), return_counts=True)
        where = tuple(index.astype(np.int32) for index in np.divmod(cell, p))
        return least + self.sizes, sparse.csr_array((times.astype(np.int32), where), shape=(m, p))

    def _forests(self, trees: Floats, *, by_size: bool) -> Iterator[tuple[slice, "_Forest"]]:
        step = int(np.clip(_CACHED_BYTES // (self.signs.size * self.dtype.itemsize), 1, _MAX_TREES))
        for at in range(0, len(trees), step):
            merges = trees[at : at + step, :-1]
            children: Ints = merges[:, :, :2].astype(np.intp)
            if by_size or len(merges) < _MANY_TREES:
                children = _smallest_first(children, merges[:, :, 3].astype(self.dtype))
            yield slice(at, at + step), _Forest(children)


def _smallest_first(children: Ints, sizes: Ints) -> Ints:
    """The same trees, with their merges in order of size, in which few depend on those just before them."""
    each, p = np.arange(len(sizes))[:, None], sizes.shape[1] + 2
    order = sizes.argsort(axis=1, kind="stable")
    renamed = np.tile(np.arange(2 * p - 2), (len(sizes), 1))
    renamed[each, p + order] = np.arange(p, 2 * p - 2)
    return renamed[each[:, :, None], children[each, order]]


class _Forest:
    """Trees side by side. A *stage* is a run of merges whose children all come before it, and is summed in one call."""

    def __init__(self, children: Ints) -> None:
        self.n_trees, merges = children.shape[:2]
        p, by_merge = merges + 2, np.ascontiguousarray(children.transpose(2, 1, 0))
        # The objects' rows are shared by all trees; then come each merge's rows, one for each tree.
        rows = np.where(by_merge < p, by_merge, p + (by_merge - p) * self.n_trees + np.arange(self.n_trees))
        self.left, self.right = rows.reshape(2, -1)
        stops = np.searchsorted(np.maximum.accumulate(by_merge.max(axis=(0, 2)) - p), np.arange(merges)).tolist()
        edges = [0]
        while edges[-1] < merges:
            edges.append(stops[edges[-1]])
        self.stages = [slice(start * self.n_trees, stop * self.n_trees) for start, stop in pairwise(edges)]

    def sums(self, leaves: Ints, dtype: Any, *, reuse: bool = True) -> Iterator[tuple[slice, Ints]]:
        """Each cluster's sum of its objects' rows, as (clusters, trees, columns), a few columns at a time."""
        p, n_rows = len(leaves), len(leaves) + len(self.left)
        cells = min(max(2 * _CACHED_BYTES // np.dtype(dtype).itemsize, _CELLS_A_STAGE * len(self.stages)), _MAX_CELLS)
        width, table = max(1, cells // n_rows), np.empty((0, 0), dtype)
        for at in range(0, leaves.shape[1], width):
            part = leaves[:, at : at + width]
            if not reuse or table.shape[1] != part.shape[1]:
                table = np.empty((n_rows, part.shape[1]), dtype)
            table[:p], clusters = part, table[p:]
            for stage in self.stages:
                np.add(table.take(self.left[stage], axis=0), table.take(self.right[stage], axis=0), out=clusters[stage])
            yield slice(at, at + width), clusters.reshape(p - 2, self.n_trees, -1)
