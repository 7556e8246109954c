"""How near each target, a set of objects, comes to being a cluster, in many trees at once.

    moves(C, tree) = the least |C Δ D| over the tree's clusters D = |C| + min over D of Σ_{i in D} sign(i, C)

where sign(i, C) is −1 for a member of C, and +1 for any other object. Comparing sets would cost p steps for each pair
of C and D. That sum costs one, since a cluster's sum is that of its two children.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from .._types import Floats, Ints
from .forest import Forest, cluster_sums, forests_of

SLACKS = (0.0, 0.1, 0.2, 0.3)


def allowances(sizes: Ints, n_objects: int) -> Ints:
    """⌊slack · min(s, p − s)⌋ as (slacks, targets), in whole numbers so that no rounding can lower it."""
    tenths = [round(10 * slack) for slack in SLACKS]
    smaller_side = np.minimum(sizes, n_objects - sizes)
    return np.outer(tenths, smaller_side) // 10


class Matcher:
    """``signs`` is (objects, targets). No sum of signs passes ±p, so ``dtype`` is one byte for up to 127 objects."""

    def __init__(self, n_objects: int, targets: Sequence[Ints]) -> None:
        self.n_objects = n_objects
        self.signs = np.ones((n_objects, len(targets)), np.int8)
        for column, members in enumerate(targets):
            self.signs[members, column] = -1
        self.sizes = np.array([len(members) for members in targets])
        self.allowances = allowances(self.sizes, n_objects)
        self.dtype = np.min_scalar_type(-n_objects - 1)

    def moves(self, trees: Floats) -> Ints:
        """As (trees, targets)."""
        forests = self._forests(trees, by_size=False)
        least = np.empty((len(trees), len(self.sizes)), self.dtype)
        for some_trees, some_targets, sums in cluster_sums(forests, self.signs, self.dtype):
            sums.min(axis=0, out=least[some_trees, some_targets])
        return least + self.sizes

    def moves_and_moved(self, trees: Floats) -> tuple[Ints, Any]:
        """Also, as a sparse (targets, objects), the trees in which an object is in just one of a target and its match.

        The best match is the largest of the nearest clusters. If it shares no member with the target, it is none: the
        members have all left, and nobody has joined.
        """
        forests = self._forests(trees, by_size=True)
        least = np.empty((len(trees), len(self.sizes)), self.dtype)
        best = np.empty_like(least)
        # The clusters come in order of size, so the last of the nearest is the largest.
        cluster_numbers = np.arange(self.n_objects - 2, dtype=self.dtype)[:, None, None]
        for some_trees, some_targets, sums in cluster_sums(forests, self.signs, self.dtype):
            sums.min(axis=0, out=least[some_trees, some_targets])
            is_nearest = sums == least[some_trees, some_targets]
            best[some_trees, some_targets] = (is_nearest * cluster_numbers).max(axis=0)
        return least + self.sizes, self._moved(forests, best)

    def _moved(self, forests: list[Forest], best: Ints) -> Any:
        """``best`` is (trees, targets): the number of the cluster that matches."""
        p, n_targets = self.signs.shape
        # Sets of objects are packed eight to a byte. Summed over a cluster, its objects' own bits give its set.
        object_bits = np.packbits(np.eye(p, dtype=bool), axis=1)
        target_bits = np.packbits(self.signs.T < 0, axis=1)
        cells = [np.arange(0)]  # an entry for each move: its flat position in (targets, objects)
        for some_trees, _, cluster_bits in cluster_sums(forests, object_bits, np.uint8, all_columns=True):
            each_tree = np.arange(cluster_bits.shape[1])[:, None]
            match_bits: Any = cluster_bits[best[some_trees], each_tree]  # (trees, targets, bytes)
            shares_a_member = (match_bits & target_bits).any(axis=2, keepdims=True)
            match_bits *= shares_a_member
            differs = np.unpackbits(match_bits ^ target_bits, axis=2, count=p).view(bool)
            cells.append(np.flatnonzero(differs) % (n_targets * p))
        cell, times = np.unique(np.concatenate(cells), return_counts=True)
        targets, objects = np.divmod(cell, p)
        where = (targets.astype(np.int32), objects.astype(np.int32))
        return sparse.csr_array((times.astype(np.int32), where), shape=(n_targets, p))

    def _forests(self, trees: Floats, *, by_size: bool) -> list[Forest]:
        return forests_of(trees, bytes_a_tree=self.signs.size * self.dtype.itemsize, by_size=by_size)
