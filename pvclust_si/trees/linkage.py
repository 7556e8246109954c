"""Trees from batches of condensed distances, in SciPy's linkage format.

Sorting all distances to find ties would cost more than the tree. Tied data nearly always shows it in its first few
distances. Otherwise they go through a hash table, in which equal distances must meet.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.cluster import hierarchy

from .._types import Bools, Floats, slices
from ..errors import check_choice
from .lockstep import UPDATES, merge_in_lockstep

_ON_SQUARES = ("ward", "centroid", "median")
_R_NAMES = {"ward.D": "ward", "ward.D2": "ward", "mcquitty": "weighted"}
_FEW_OBJECTS = 12  # up to here, a library call for each tree would cost more than the tree
_SQUARE_CELLS = 2**21

# link(distances, method, out) writes one tree, and may overwrite the distances.
Link = Callable[[Floats, str, Floats], object]
_GLANCE = 128
_CHUNK = 2**15  # distances whose table stays in the cache
_MOST_BITS = 24  # of a slot's number
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # 2⁶⁴ over the golden ratio: a product's high bits depend on every bit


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
    known = [*UPDATES, *_R_NAMES]
    spellings = {each.lower(): each for each in known} | {"upgma": "average", "wpgma": "weighted"}
    if isinstance(name, str):
        name = spellings.get(name.lower(), name)
    return check_choice("method", name, known)


@dataclass(frozen=True)
class Linkage:
    """One of SciPy's methods. ``as_given`` updates the distances, as R does, where SciPy updates squares."""

    method: str
    as_given: bool
    first_tie: bool

    @classmethod
    def named(cls, name: str, convention: str, ties: str) -> "Linkage":
        name = canonical_method(name)
        return cls(
            method=_R_NAMES.get(name, name),
            as_given=name == "ward.D" or (convention == "r" and name in _ON_SQUARES),
            first_tie=ties == "first",
        )

    def observed(self, distances: Floats) -> Floats:
        """The data's own tree. It does not depend on whether fastcluster is installed."""
        return self._trees(distances[None], _scipy_linkage)[0]

    def replicates(self, distances: Floats, n_objects: int) -> Floats:
        """The trees of (replicates, pairs), which it overwrites."""
        if n_objects <= _FEW_OBJECTS:
            return self._merge_first_pairs(distances)
        return self._trees(distances, _library_linkage())

    def _trees(self, distances: Floats, link: Link) -> Floats:
        if not self.first_tie:
            return self._by_library(distances, link)
        # The libraries break ties in orders of their own, so they get only the rows that have none.
        tied = has_ties(distances)
        if not tied.any():
            return self._by_library(distances, link)
        if tied.all():
            return self._merge_first_pairs(distances)
        trees = np.empty((len(distances), _n_objects(distances) - 1, 4))
        trees[tied] = self._merge_first_pairs(distances[tied])
        trees[~tied] = self._by_library(distances[~tied], link)
        return trees

    def _by_library(self, distances: Floats, link: Link) -> Floats:
        trees = np.empty((len(distances), _n_objects(distances) - 1, 4))
        if self.as_given:  # the library will update the squares of these roots
            distances = np.sqrt(distances)
        for row, tree in zip(np.ascontiguousarray(distances, dtype=float), trees, strict=True):
            link(row, self.method, tree)
        if self.as_given:
            trees[:, :, 2] **= 2
        return trees

    def _merge_first_pairs(self, distances: Floats) -> Floats:
        on_squares = self.method in _ON_SQUARES and not self.as_given
        p = _n_objects(distances)
        trees = np.empty((len(distances), p - 1, 4))
        for some in slices(len(distances), max(1, _SQUARE_CELLS // p**2)):
            rows = distances[some] ** 2 if on_squares else distances[some]
            trees[some] = merge_in_lockstep(rows, p, self.method)
        if on_squares:
            trees[:, :, 2] = np.sqrt(np.maximum(trees[:, :, 2], 0))
        return trees


def _n_objects(distances: Floats) -> int:
    """The p for which there are p(p − 1)/2 pairs."""
    return int(np.sqrt(2 * distances.shape[1])) + 1


def has_ties(distances: Floats) -> Bools:
    """For each row of (replicates, pairs), which holds no NaN and no −0."""
    n_replicates, n_pairs = distances.shape
    first_few = np.sort(distances[:, :_GLANCE], axis=1)
    tied = (first_few[:, 1:] == first_few[:, :-1]).any(axis=1)
    if n_pairs > _GLANCE:
        for some in slices(n_replicates, max(1, _CHUNK // n_pairs)):
            if not tied[some].all():
                tied[some] = _meet_in_a_table(np.ascontiguousarray(distances[some], dtype=float))
    return tied


def _meet_in_a_table(rows: Floats) -> Bools:
    """Each distance writes its position into the slot that its bits name, and one of the writers is left there.

    The others compare themselves with that winner, and then compete again without it. So two equal distances stay
    together until one of them wins. Each row has slots of its own: eight or more a distance, up to a cap.
    """
    n_rows, n_pairs = rows.shape
    bits = min(_MOST_BITS, (8 * n_pairs).bit_length())
    hashes = rows.view(np.uint64) * _GOLDEN
    hashes >>= np.uint64(64 - bits)
    slots = hashes.view(np.int64)
    slots[1:] += np.arange(1, n_rows)[:, None] << bits
    slots = slots.ravel()

    values = rows.ravel()
    positions = np.arange(values.size, dtype=np.min_scalar_type(values.size))
    table = np.empty(n_rows << bits, positions.dtype)  # only slots that were written are read
    tied = np.zeros(n_rows, bool)
    while len(positions) and not tied.all():
        table[slots] = positions
        winners = table.take(slots)
        losers = np.flatnonzero(winners != positions)
        positions = positions[losers]
        is_equal = values[positions] == values[winners[losers]]
        tied[positions[is_equal] // n_pairs] = True
        positions = positions[~is_equal]
        slots = slots[losers[~is_equal]]
    return tied
