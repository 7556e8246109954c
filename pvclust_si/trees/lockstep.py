"""Agglomeration of many sets of distances at once, with R's rule for ties: the first pair in row order merges.

The libraries build one tree a call, and break ties in orders of their own. Here every NumPy call makes the same step
in all the trees, which is faster for very few objects, and leaves the order of ties to us.
"""

from collections.abc import Callable

import numpy as np

from .._types import Floats, Ints

# How the distances to two clusters (a, b), which are ``gap`` apart and have m and n members, give the distance
# to their union from a third cluster of k members: the updates of Lance and Williams.
UPDATES: dict[str, Callable[..., Floats]] = {
    "average": lambda a, b, gap, m, n, k: (m * a + n * b) / (m + n),
    "single": lambda a, b, gap, m, n, k: np.minimum(a, b),
    "complete": lambda a, b, gap, m, n, k: np.maximum(a, b),
    "weighted": lambda a, b, gap, m, n, k: (a + b) / 2,
    "ward": lambda a, b, gap, m, n, k: ((m + k) * a + (n + k) * b - k * gap) / (m + n + k),
    "centroid": lambda a, b, gap, m, n, k: (m * a + n * b - m * n * gap / (m + n)) / (m + n),
    "median": lambda a, b, gap, m, n, k: ((a + b) - gap / 2) / 2,
}


def merge_in_lockstep(distances: Floats, n_objects: int, method: str) -> Floats:
    """From (trees, pairs) to linkage matrices (trees, merges, 4)."""
    clusters = _OpenClusters(distances, n_objects)
    trees = np.empty((len(distances), n_objects - 1, 4))
    for step in range(n_objects - 1):
        first, second = clusters.closest_pair()
        trees[:, step] = clusters.linkage_row(first, second)
        if step < n_objects - 2:
            clusters.merge(first, second, UPDATES[method], node=n_objects + step)
    return trees


class _OpenClusters:
    """The clusters that are not yet merged. Each lives in the *slot* of its first member.

    square   (trees, slots, slots)  the distances; infinite for an empty slot, and on the diagonal
    nearest  (trees, slots)         the nearest later slot, which spares a search of the whole square at each step
    gaps     (trees, slots)         the distance to it
    nodes    (trees, slots)         the cluster's number in the linkage matrix
    sizes    (trees, slots)         its members
    """

    def __init__(self, distances: Floats, n_objects: int) -> None:
        n_trees = len(distances)
        self.each = np.arange(n_trees)
        self.slots = np.arange(n_objects)
        self.is_later = self.slots[:, None] < self.slots
        self.square = np.full((n_trees, n_objects, n_objects), np.inf)
        self.square[:, self.is_later] = distances
        self.nearest = self.square.argmin(axis=2)
        self.gaps = self.square.min(axis=2)
        self.square.mT[:, self.is_later] = distances  # only now, so that the search above saw later slots alone
        self.nodes = np.tile(self.slots, (n_trees, 1))
        self.sizes = np.ones((n_trees, n_objects))

    def closest_pair(self) -> tuple[Ints, Ints]:
        first = self.gaps.argmin(axis=1)
        return first, self.nearest[self.each, first]

    def linkage_row(self, first: Ints, second: Ints) -> Floats:
        left = self.nodes[self.each, first]
        right = self.nodes[self.each, second]
        size = self.sizes[self.each, first] + self.sizes[self.each, second]
        return np.column_stack([np.minimum(left, right), np.maximum(left, right), self.gaps[self.each, first], size])

    def merge(self, first: Ints, second: Ints, update: Callable[..., Floats], node: int) -> None:
        """The union takes the first slot, and the second becomes empty."""
        each = self.each
        to_union = update(
            a=self.square[each, first],
            b=self.square[each, second],
            gap=self.gaps[each, first, None],
            m=self.sizes[each, first, None],
            n=self.sizes[each, second, None],
            k=self.sizes,
        )
        to_union[each, first] = to_union[each, second] = np.inf
        self.square[each, first] = self.square[each, :, first] = to_union
        self.square[each, second] = self.square[each, :, second] = np.inf
        self.gaps[each, second] = np.inf
        self.nodes[each, first] = node
        self.sizes[each, first] += self.sizes[each, second]
        self._renew_nearest(first[:, None], second[:, None], to_union)

    def _renew_nearest(self, first: Ints, second: Ints, to_union: Floats) -> None:
        # Under centroid and median linkage, a union can be nearer to a cluster than both of its parts were.
        prefers_union = (to_union < self.gaps) & (self.slots < first)
        self.nearest = np.where(prefers_union, first, self.nearest)
        self.gaps = np.where(prefers_union, to_union, self.gaps)
        # Only a cluster whose neighbour took part in the merge has to search its row again.
        lost_neighbour = ((self.nearest == first) | (self.nearest == second)) & (self.gaps < np.inf)
        trees, slots = lost_neighbour.nonzero()
        candidates = np.where(self.is_later[slots], self.square[trees, slots], np.inf)
        self.nearest[trees, slots] = candidates.argmin(axis=1)
        self.gaps[trees, slots] = candidates.min(axis=1)
