"""A division of the objects: the picks, a cut, or populations. Figures, report, AnnData and the command all read it."""

import numbers
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import maxdists

from .._types import Bools, Ints
from ..errors import check_integer
from ..trees.tree import Tree
from . import describe
from .result import Result

Name = int | str


@dataclass(frozen=True)
class Part:
    """Its markers are the features that set its ``members`` apart from its ``rivals``."""

    name: Name
    members: Ints
    rivals: Ints

    def markers(self, result: Result) -> pd.DataFrame:
        return describe.markers_between(result, inside=self.members, others=self.rivals)

    def best_markers(self, result: Result, count: int = 20) -> pd.DataFrame:
        """Of all the features, as the answer and the files have them."""
        return describe.markers_between(result.with_all_features, inside=self.members, others=self.rivals, count=count)


@dataclass(frozen=True)
class Division:
    """No object is in two parts, and some may be in none."""

    result: Result
    parts: tuple[Part, ...]

    @classmethod
    def of_clusters(cls, result: Result, ids: Iterable[int]) -> "Division":
        """Each is named by its id, and has its sibling in the tree for a rival."""
        tree = result.tree
        parts = [Part(id, members=tree.members(id), rivals=tree.below(tree.sibling(tree.node(id)))) for id in ids]
        return cls(result, tuple(parts))

    @classmethod
    def of_picks(cls, result: Result) -> "Division":
        return cls.of_clusters(result, result.pick())

    @classmethod
    def of_sets(cls, result: Result, sets: Iterable[Ints], name_of: Callable[[int], Name] = int) -> "Division":
        """Named by their number from the left of the tree, and each with the other sets for rivals."""
        tree = result.tree
        from_the_left = sorted(sets, key=lambda members: tree.first[members].min())
        parts = [
            Part(name_of(number), members=np.sort(members), rivals=np.setdiff1d(np.concatenate(from_the_left), members))
            for number, members in enumerate(from_the_left)
        ]
        return cls(result, tuple(parts))

    @property
    def names(self) -> list[Name]:
        return [part.name for part in self.parts]

    @property
    def sizes(self) -> list[int]:
        return [len(part.members) for part in self.parts]

    @cached_property
    def codes(self) -> Ints:
        """Each object's part, by its place among the parts; −1 outside all of them."""
        codes = np.full(len(self.result.names), -1)
        for code, part in enumerate(self.parts):
            codes[part.members] = code
        return codes

    def by_object(self) -> pd.Series:
        """The name of each object's part, as a category. It is missing outside all of them."""
        names = pd.Categorical.from_codes(self.codes, self.names)
        return pd.Series(names, index=pd.Index(self.result.names, name="name"))

    def markers(self, count: int) -> dict[Name, pd.DataFrame]:
        """Of the parts that have any rivals, from left to right."""
        places = self.result.tree.first
        from_the_left = sorted(self.parts, key=lambda part: np.median(places[part.members]))
        return {part.name: part.best_markers(self.result, count) for part in from_the_left if len(part.rivals)}

    def composition(self) -> pd.DataFrame:
        return describe.make_up(self.result, {part.name: part.members for part in self.parts})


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
