"""Matching of clusters between trees."""

from collections.abc import Sequence
from itertools import count

import numpy as np

from .._types import Floats, Ints

_MATCH_BYTES = 2**24
_MATCH_TREES = 250


class Matcher:
    """Counts the trees in which each of some groups of objects is a cluster.

    A set is a row of 64-bit words: a fingerprint to look it up by, then its bitset to confirm the match.
    Disjoint sets unite by adding their rows.
    """

    def __init__(self, n_objects: int, groups: Sequence[Ints]) -> None:
        objects = np.arange(n_objects)
        self.leaves = np.zeros((n_objects, 1 + -(-n_objects // 64)), np.uint64)
        self.leaves[objects, 1 + objects // 64] = np.uint64(1) << (objects % 64).astype(np.uint64)
        for seed in count():
            self.leaves[:, 0] = np.random.PCG64(seed).random_raw(n_objects)
            sets = np.array([self.leaves[group].sum(axis=0) for group in groups])
            self.targets, self.target_of_group = np.unique(sets, axis=0, return_inverse=True)
            if np.diff(self.targets[:, 0]).all():
                break

    def count(self, trees: Floats) -> Ints:
        step = max(1, min(_MATCH_TREES, _MATCH_BYTES // (2 * self.leaves.nbytes)))
        counts = np.zeros(len(self.targets), np.int64)
        for at in range(0, len(trees), step):
            counts += self._count(trees[at : at + step])
        return counts[self.target_of_group.ravel()]

    def _count(self, trees: Floats) -> Ints:
        (p, words), batch = self.leaves.shape, len(trees)
        # The objects' rows are shared by all trees; then come each merge's rows, one for each tree.
        children = trees[:, :-1, :2].astype(np.intp).transpose(1, 2, 0)
        rows = np.where(children < p, children, p + (children - p) * batch + np.arange(batch))
        sets = np.empty((p + (p - 2) * batch, words), np.uint64)
        sets[:p] = self.leaves
        clusters = sets[p:]
        for (left, right), out in zip(rows, clusters.reshape(p - 2, batch, words), strict=True):
            np.add(sets.take(left, axis=0), sets.take(right, axis=0), out=out)
        fingerprints = np.ascontiguousarray(self.targets[:, 0])
        target = np.minimum(np.searchsorted(fingerprints, clusters[:, 0]), len(fingerprints) - 1)
        likely = np.flatnonzero(fingerprints[target] == clusters[:, 0])
        exact = (clusters.take(likely, axis=0) == self.targets.take(target[likely], axis=0)).all(axis=1)
        return np.bincount(target[likely[exact]], minlength=len(fingerprints))
