"""Spearman distance, ranked anew in each replicate without sorting again."""

import numpy as np

from .._types import Floats, Ints, slices
from .base import Distance, Scratch
from .correlation import Correlation
from .pairs import apply_to_pairs, pair_chunks, pair_objects
from .products import gram
from .shared_ranks import SharedRanks

_RANK_CELLS = 2**25
_TILE_FEATURES = 512


class Spearman(Distance):
    """1 − ρ. A value's mid-rank follows from the weight below it and the weight up to it, in sorted order.

    ``order``, ``below`` and ``up_to`` are (objects, features): each object's features from its smallest value up, and
    for each feature how many values are smaller than it, and how many are no larger.
    """

    floor = Correlation.floor

    def __init__(self, values: Floats) -> None:
        super().__init__(values)
        self.present = ~np.isnan(values)
        if self.present.all():
            most = 32
            cells = _RANK_CELLS
        else:  # the shared ranks gain more from a large batch, but take four times the bytes
            most = 100
            cells = _RANK_CELLS // 4
        self.batch_size = max(2, min(most, self.fitting_batch(1), cells // values.size))
        self.order = np.argsort(values, axis=1).astype(np.int32)
        self.below, self.up_to = np.empty((2, *values.shape), np.int32)
        for i, (row, order) in enumerate(zip(values, self.order, strict=True)):
            ordered = row[order]
            self.below[i, order] = np.searchsorted(ordered, ordered, side="left")
            self.up_to[i, order] = np.searchsorted(ordered, ordered, side="right")

    def compute(self, weights: Floats, scratch: Scratch) -> Floats:
        r = scratch.array("r", (len(weights), self.n_pairs))
        incomplete = self._incomplete_pairs()
        if len(incomplete) < self.n_pairs:
            self._correlate_complete(weights, scratch, r)
        if len(incomplete):
            ranks = SharedRanks(self.present, self.order, self.below, self.up_to, weights, scratch)
            for pairs, i, j in pair_chunks(self.n_objects, incomplete, self.n_features):
                r[:, pairs] = ranks.correlations(i, j).T
        return np.subtract(1, r, out=r)

    def _incomplete_pairs(self) -> Ints:
        """The pairs that must be ranked on their own, over the features they share."""
        gaps = np.count_nonzero(self.present, axis=1) < self.n_features
        if not gaps.any():
            return np.arange(0)
        first, second = pair_objects(self.n_objects, np.arange(self.n_pairs))
        return np.flatnonzero(gaps[first] | gaps[second])

    def _correlate_complete(self, weights: Floats, scratch: Scratch, r: Floats) -> None:
        variances = np.zeros((len(weights), self.n_objects))
        part = scratch.array("part", (self.n_pairs,))
        r[:] = 0
        for row, ranks in enumerate(self._centred_ranks(weights, scratch)):
            drawn = (weights[row] > 0).nonzero()[0]
            for tile in slices(len(drawn), _TILE_FEATURES):
                features = drawn[tile]
                scaled = ranks.take(features, axis=1, mode="clip") * np.sqrt(weights[row, features])
                variances[row] += np.vecdot(scaled, scaled)
                gram(scaled, part)
                r[row] += part
        apply_to_pairs(np.multiply, r, variances**-0.5)

    def _centred_ranks(self, weights: Floats, scratch: Scratch) -> Floats:
        """Twice the centred mid-ranks, as whole numbers (replicates, objects, features)."""
        batch, n = weights.shape
        # With the replicates last each lookup moves a whole row, and one 64-bit sum serves two replicates.
        by_feature = np.zeros((n, batch + batch % 2), np.int32)
        by_feature[:, :batch] = weights.T
        running = np.zeros((n + 1, by_feature.shape[1]), np.int32)
        ranks = scratch.array("ranks", (batch, self.n_objects, n), np.int32)
        size = by_feature.sum(axis=0, dtype=np.int32)
        for i in range(self.n_objects):
            in_order = by_feature.take(self.order[i], axis=0)
            np.cumsum(in_order.view(np.int64), axis=0, out=running[1:].view(np.int64))
            # Twice the centred mid-rank is the weight below, plus the weight up to, less all the weight.
            doubled = running.take(self.below[i], axis=0)
            doubled += running.take(self.up_to[i], axis=0)
            doubled -= size
            ranks[:, i] = doubled[:, :batch].T
        return ranks
