"""Trees from batches of condensed distances, in SciPy's linkage format."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.cluster import hierarchy

from .._types import Floats, slices
from ..errors import check_choice
from ..kernel import trees as compiled
from ..kernel.library import Library
from .lockstep import UPDATES, merge_in_lockstep
from .ties import has_ties

_ON_SQUARES = ("ward", "centroid", "median")
_R_NAMES = {"ward.D": "ward", "ward.D2": "ward", "mcquitty": "weighted"}
_FEW_OBJECTS = 12  # up to here, a library call for each tree would cost more than the tree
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

    @property
    def on_squares(self) -> bool:
        return self.method in _ON_SQUARES and not self.as_given

    def replicates(self, distances: Floats, n_objects: int) -> Floats:
        """The trees of (replicates, pairs), which it overwrites."""
        if n_objects <= _FEW_OBJECTS:
            return self._merge_first_pairs(distances)
        return self._trees(distances, _library_linkage())

    def by_the_kernel(
        self, library: Library, distances: Floats, n_objects: int, *, order_matters: bool, square: Floats
    ) -> Floats:
        """The same trees. ``order_matters`` asks for the same order of merges among clusters of one size, too."""
        trees, is_sure = compiled.link(
            library,
            distances,
            n_objects,
            method=self.method,
            on_squares=self.on_squares,
            first_tie=self.first_tie,
            order_matters=order_matters,
            square=square,
        )
        if not is_sure.all():
            trees[~is_sure] = self.replicates(distances[~is_sure], n_objects)
        return trees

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
        p = _n_objects(distances)
        trees = np.empty((len(distances), p - 1, 4))
        for some in slices(len(distances), max(1, _SQUARE_CELLS // p**2)):
            rows = distances[some] ** 2 if self.on_squares else distances[some]
            trees[some] = merge_in_lockstep(rows, p, self.method)
        if self.on_squares:
            trees[:, :, 2] = np.sqrt(np.maximum(trees[:, :, 2], 0))
        return trees


def _n_objects(distances: Floats) -> int:
    """The p for which there are p(p − 1)/2 pairs."""
    return int(np.sqrt(2 * distances.shape[1])) + 1
