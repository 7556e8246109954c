"""Agglomeration of many sets of distances at once, with R's rule for ties: the first pair in row order merges.

The libraries build one tree a call, and break ties in orders of their own. Here every NumPy call makes the same step
in all the trees, which is faster for very few objects, and leaves the order of ties to us.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.spatial.distance import squareform

from .._types import Floats, Ints

_NONE = -1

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
    columns = np.empty((n_objects - 1, 4, len(distances)))
    for step in range(n_objects - 1):
        first, second = clusters.closest_pair()
        columns[step] = clusters.linkage_row(first, second)
        if step < n_objects - 2:
            clusters.merge(first, second, UPDATES[method], node=n_objects + step)
    return columns.transpose(2, 0, 1)


class _OpenClusters:
    """The clusters that are not yet merged. Each lives in the *slot* of its first member.

    rows     (trees × slots, slots)  the distances, infinite on the diagonal; those of an empty slot are stale
    empty    (trees, slots)          infinite for an empty slot, else 0, so that adding it hides what is stale
    nearest  (trees, slots)          the nearest later slot, which spares a search of all pairs at each step
    gaps     (trees, slots)          the distance to it
    nodes    (trees, slots)          the cluster's number in the linkage matrix
    sizes    (trees, slots)          its members

    A *place* is tree × slots + slot: one index, which NumPy follows much faster than two.
    """

    def __init__(self, distances: Floats, n_objects: int) -> None:
        n_trees = len(distances)
        self.each = np.arange(n_trees)
        self.starts = self.each * n_objects
        slots = np.arange(n_objects)
        self.not_later = np.where(slots[:, None] < slots, 0, np.inf)
        self.square = distances.take(_pair_numbers(n_objects), axis=1)
        self.square[:, slots, slots] = np.inf
        self.rows = self.square.reshape(-1, n_objects)
        self.empty = np.zeros((n_trees, n_objects))
        self.nearest = np.full((n_trees, n_objects), _NONE, np.int32)
        self.gaps = np.full((n_trees, n_objects), np.inf)
        for slot in range(n_objects - 1):
            self.nearest[:, slot] = slot + 1 + self.square[:, slot, slot + 1 :].argmin(axis=1)
            self.gaps[:, slot] = self.square[self.each, slot, self.nearest[:, slot]]
        self.nodes = np.tile(slots, (n_trees, 1))
        self.sizes = np.ones((n_trees, n_objects))

    def closest_pair(self) -> tuple[Ints, Ints]:
        """As places."""
        first = self.starts + self.gaps.argmin(axis=1)
        return first, self.starts + self.nearest.take(first)

    def linkage_row(self, first: Ints, second: Ints) -> tuple[Ints, Ints, Floats, Floats]:
        left = self.nodes.take(first)
        right = self.nodes.take(second)
        size = self.sizes.take(first) + self.sizes.take(second)
        return np.minimum(left, right), np.maximum(left, right), self.gaps.take(first), size

    def merge(self, first: Ints, second: Ints, update: Callable[..., Floats], node: int) -> None:
        """The union takes the first place, and the second becomes empty."""
        m = self.sizes.take(first)
        n = self.sizes.take(second)
        to_union = update(
            a=self.rows.take(first, axis=0),
            b=self.rows.take(second, axis=0),
            gap=self.gaps.take(first)[:, None],
            m=m[:, None],
            n=n[:, None],
            k=self.sizes,
        )
        self.empty.put(second, np.inf)
        self.gaps.put(second, np.inf)
        self.nearest.put(second, _NONE)
        self.nodes.put(first, node)
        self.sizes.put(first, m + n)

        to_union += self.empty
        to_union.put(first, np.inf)
        slot = first - self.starts
        self.rows[first] = self.square[self.each, :, slot] = to_union
        self._renew_nearest(slot.astype(np.int32), (second - self.starts).astype(np.int32), to_union)

    def _renew_nearest(self, first: Ints, second: Ints, to_union: Floats) -> None:
        n_slots = to_union.shape[1]
        # A cluster searches its row again if its neighbour took part in the merge, or if the union is nearer than that
        # neighbour, as it can be under centroid and median linkage.
        searches = (self.nearest == first[:, None]) | (self.nearest == second[:, None])
        searches |= (to_union < self.gaps) & (np.arange(n_slots, dtype=np.int32) < first[:, None])
        places = np.flatnonzero(searches)
        trees, slots = np.divmod(places, n_slots)
        candidates = self.rows.take(places, axis=0)
        candidates += self.not_later.take(slots, axis=0)
        candidates += self.empty.take(trees, axis=0)
        nearest = candidates.argmin(axis=1)
        self.nearest.put(places, nearest)
        self.gaps.put(places, candidates[np.arange(len(places)), nearest])


@lru_cache(maxsize=1)
def _pair_numbers(n_objects: int) -> Ints:
    """Each cell of the square's position among the condensed pairs."""
    return squareform(np.arange(n_objects * (n_objects - 1) // 2))
