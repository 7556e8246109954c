"""Trees from batches of condensed distances, in SciPy's linkage format."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.cluster import hierarchy

from .._types import Floats
from ..errors import check_choice

# How the distances to two clusters (a, b), which are ``gap`` apart and have m and n members, give the distance
# to their union from a third cluster of k members: the updates of Lance and Williams.
_UPDATES: dict[str, Callable[..., Floats]] = {
    "average": lambda a, b, gap, m, n, k: (m * a + n * b) / (m + n),
    "single": lambda a, b, gap, m, n, k: np.minimum(a, b),
    "complete": lambda a, b, gap, m, n, k: np.maximum(a, b),
    "weighted": lambda a, b, gap, m, n, k: (a + b) / 2,
    "ward": lambda a, b, gap, m, n, k: ((m + k) * a + (n + k) * b - k * gap) / (m + n + k),
    "centroid": lambda a, b, gap, m, n, k: (m * a + n * b - m * n * gap / (m + n)) / (m + n),
    "median": lambda a, b, gap, m, n, k: ((a + b) - gap / 2) / 2,
}
_ON_SQUARES = ("ward", "centroid", "median")
_R_NAMES = {"ward.D": "ward", "ward.D2": "ward", "mcquitty": "weighted"}
_FEW_OBJECTS = 12
_SQUARE_CELLS = 2**21


# link(distances, method, out) writes one tree, and may overwrite the distances.
Link = Callable[[Floats, str, Floats], object]


def _scipy_linkage(distances: Floats, method: str, out: Floats) -> None:
    out[:] = hierarchy.linkage(distances, method)


@cache
def _library_linkage() -> Link:
    try:
        from fastcluster import linkage_wrap, mthidx
    except ImportError:
        return _scipy_linkage
    # fastcluster.linkage is this call plus a copy and checks, which add a third to a small tree's time.
    return lambda distances, method, out: linkage_wrap(len(out) + 1, distances, out, mthidx[method])


def canonical_method(name: object) -> str:
    known = [*_UPDATES, *_R_NAMES]
    spellings = {each.lower(): each for each in known} | {"upgma": "average", "wpgma": "weighted"}
    return check_choice("method", spellings.get(name.lower(), name) if isinstance(name, str) else name, known)


@dataclass(frozen=True)
class Linkage:
    """One of SciPy's methods. ``as_given`` updates the distances, as R does, where SciPy updates squares."""

    method: str
    as_given: bool
    first_tie: bool

    @classmethod
    def named(cls, name: str, convention: str, ties: str) -> "Linkage":
        name = canonical_method(name)
        as_given = name == "ward.D" or (convention == "r" and name in _ON_SQUARES)
        return cls(_R_NAMES.get(name, name), as_given, ties == "first")

    def observed(self, distances: Floats) -> Floats:
        """The data's own tree. It does not depend on whether fastcluster is installed."""
        return self._trees(distances[None], _scipy_linkage)[0]

    def replicates(self, distances: Floats, n_objects: int) -> Floats:
        """The trees of (replicates, pairs), which it overwrites."""
        if n_objects <= _FEW_OBJECTS:  # a call for each tree would cost more than the tree
            return self._merge_first_pairs(distances)
        return self._trees(distances, _library_linkage())

    def _trees(self, distances: Floats, link: Link) -> Floats:
        trees = np.empty((len(distances), _n_objects(distances) - 1, 4))
        # The libraries break ties in orders of their own, so they get only the rows that have none.
        tied = np.zeros(len(distances), bool)
        if self.first_tie:
            tied = (np.diff(np.sort(distances, axis=1), axis=1) == 0).any(axis=1)
            trees[tied] = self._merge_first_pairs(distances[tied])
        rows = np.ascontiguousarray(np.sqrt(distances) if self.as_given else distances, dtype=float)
        for row in np.flatnonzero(~tied).tolist():
            link(rows[row], self.method, trees[row])
        if self.as_given:
            trees[~tied, :, 2] **= 2
        return trees

    def _merge_first_pairs(self, distances: Floats) -> Floats:
        squared = self.method in _ON_SQUARES and not self.as_given
        p = _n_objects(distances)
        trees = np.empty((len(distances), p - 1, 4))
        step = max(1, _SQUARE_CELLS // p**2)
        for at in range(0, len(distances), step):
            some = distances[at : at + step]
            trees[at : at + step] = _merge_together(some**2 if squared else some, _UPDATES[self.method])
        if squared:
            trees[:, :, 2] = np.sqrt(np.maximum(trees[:, :, 2], 0))
        return trees


def _n_objects(distances: Floats) -> int:
    return int(np.sqrt(2 * distances.shape[1])) + 1


def _merge_together(distances: Floats, update: Callable[..., Floats]) -> Floats:
    """Agglomerate all rows in step. Of equally close pairs, the first in row order merges.

    A cluster lives in the row of its first member, and remembers its nearest later cluster.
    """
    p, each = _n_objects(distances), np.arange(len(distances))
    slots = np.arange(p)
    later = slots[:, None] < slots
    square = np.full((len(each), p, p), np.inf)
    square[:, later] = distances
    nearest, gaps = square.argmin(axis=2), square.min(axis=2)
    square.mT[:, later] = distances
    nodes, sizes = np.tile(slots, (len(each), 1)), np.ones((len(each), p))
    trees = np.empty((len(each), p - 1, 4))
    for step in range(p - 1):
        i = gaps.argmin(axis=1)
        j, gap = nearest[each, i], gaps[each, i]
        left, right, m, n = nodes[each, i], nodes[each, j], sizes[each, i], sizes[each, j]
        trees[:, step] = np.column_stack([np.minimum(left, right), np.maximum(left, right), gap, m + n])
        if step == p - 2:
            break
        merged = update(square[each, i], square[each, j], gap[:, None], m[:, None], n[:, None], sizes)
        merged[each, i] = merged[each, j] = gaps[each, j] = np.inf
        square[each, i] = square[each, :, i] = merged
        square[each, j] = square[each, :, j] = np.inf
        nodes[each, i], sizes[each, i] = p + step, m + n
        closer = (merged < gaps) & (slots < i[:, None])
        nearest, gaps = np.where(closer, i[:, None], nearest), np.where(closer, merged, gaps)
        rows, stale = (((nearest == i[:, None]) | (nearest == j[:, None])) & (gaps < np.inf)).nonzero()
        candidates = np.where(later[stale], square[rows, stale], np.inf)
        nearest[rows, stale], gaps[rows, stale] = candidates.argmin(axis=1), candidates.min(axis=1)
    return trees
