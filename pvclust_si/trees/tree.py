"""A tree's clusters: their members and their leaf order."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._types import Floats, Ints


@dataclass(frozen=True)
class Tree:
    """Nodes are numbered as in SciPy: the objects, then the merges. Cluster ``id`` is node ``p − 1 + id``."""

    linkage: Floats
    children: Ints
    sizes: Ints
    first: Ints  # each node's leftmost position in the leaf order
    order: Ints

    @classmethod
    def of(cls, linkage: Floats) -> "Tree":
        p = len(linkage) + 1
        children = linkage[:, :2].astype(np.intp)
        sizes = np.concatenate([np.ones(p), linkage[:, 3]]).astype(np.intp)
        first = np.zeros(2 * p - 1, np.intp)
        for merge in reversed(range(p - 1)):
            left, right = children[merge]
            first[left] = first[p + merge]
            first[right] = first[left] + sizes[left]
        return cls(linkage=linkage, children=children, sizes=sizes, first=first, order=np.argsort(first[:p]))

    @property
    def n_objects(self) -> int:
        return len(self.order)

    @property
    def ids(self) -> range:
        return range(1, self.n_objects - 1)

    @property
    def heights(self) -> Floats:
        return np.concatenate([np.zeros(self.n_objects), self.linkage[:, 2]])

    @property
    def parent_heights(self) -> Floats:
        """Where each node joins its parent. The root has its own height."""
        heights = self.heights
        heights[self.children] = self.linkage[:, 2, None]
        return heights

    @cached_property
    def positions(self) -> Floats:
        """Each node's place along the leaves, which stand at 0, 1, 2 …"""
        positions = self.first.astype(float)
        for node, children in enumerate(self.children, self.n_objects):
            positions[node] = positions[children].mean()
        return positions

    def node(self, id: int) -> int:
        return self.n_objects - 1 + id

    def span(self, id: int) -> slice:
        """The cluster's positions in the leaf order."""
        start = int(self.first[self.node(id)])
        return slice(start, start + int(self.sizes[self.node(id)]))

    def holds(self, outer: int, inner: int) -> bool:
        """Whether one cluster is the other, or lies within it."""
        return inner <= outer and self.span(outer).start <= self.span(inner).start < self.span(outer).stop

    def members(self, id: int) -> Ints:
        return np.sort(self.order[self.span(id)])

    def below(self, node: int) -> Ints:
        """The objects under any node, in the leaf order."""
        return self.order[self.first[node] : self.first[node] + self.sizes[node]]

    def sibling(self, node: int) -> int:
        merge, side = np.argwhere(self.children == node)[0]
        return int(self.children[merge, 1 - side])

    def outermost(self, ids: Iterable[int]) -> list[int]:
        """Those of these clusters that lie in no other of them."""
        covered = np.zeros(self.n_objects, bool)
        kept = []
        for id in sorted(ids, reverse=True):
            if not covered[self.span(id).start]:
                covered[self.span(id)] = True
                kept.append(id)
        return kept[::-1]

    def best_match(self, members: Ints, among: Ints) -> tuple[int, int]:
        """The lowest cluster that differs least from some objects, and by how many. Only those ``among`` count."""
        differences = self.differences(members, among)
        return int(differences.argmin()) + 1, int(differences.min())

    def differences(self, members: Ints, among: Ints) -> Ints:
        """For each cluster, in how many objects it differs from these."""
        nodes = self.node(1) + np.arange(len(self.ids))

        def held(objects: Ints) -> Ints:
            leaves = np.sort(self.first[objects])
            before = np.searchsorted(leaves, self.first[nodes])
            return np.searchsorted(leaves, self.first[nodes] + self.sizes[nodes]) - before

        return held(among) + len(members) - 2 * held(members)

    def smallest_holding(self, objects: Sequence[int]) -> int | None:
        """The first cluster that has all these objects, or None if only the root does."""
        low = self.first[list(objects)].min()
        high = self.first[list(objects)].max()
        return next((id for id in self.ids if self.span(id).start <= low and high < self.span(id).stop), None)
