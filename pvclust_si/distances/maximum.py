"""The largest gap over the features that both objects have."""

import numpy as np
from scipy.spatial.distance import pdist

from .._types import Floats, Ints
from .base import Distance
from .pairs import pair_chunks, row_starts
from .scratch import Scratch

_KEPT_GAPS = 2**24
_DEPTH, _LEAST_DEPTH = 255, 16  # a rank must fit a byte
_UNSETTLED = 2e-4


class Maximum(Distance):
    """With each pair's gaps in falling order, the first feature that was drawn settles its distance."""

    def __init__(self, values: Floats) -> None:
        super().__init__(values)
        self.values, self.batch_size = values, self.fitting_batch(3)
        self.depth = min(self.n_features, _DEPTH, _KEPT_GAPS // self.n_pairs)

    def compute(self, weights: Floats, scratch: Scratch) -> Floats:
        drawn = weights > 0
        if self.depth < min(_LEAST_DEPTH, self.n_features) or (len(drawn) == 1 and drawn.all()):
            return np.array([_plain(self.values[:, row]) for row in drawn])
        features, gaps = scratch.kept("largest gaps", self._largest_gaps)
        levels = min(self.depth, int(np.ceil(np.log(_UNSETTLED) / np.log(max(1 - drawn.mean(), 1e-9)))))
        # A drawn feature is a byte of ones, which lets its rank through. Rank 0 means that none was drawn.
        masks = np.ascontiguousarray(drawn.T) * np.uint8(255)
        ranks, hits = np.zeros((2, self.n_pairs, len(weights)), np.uint8)
        for level in range(levels):
            masks.take(features[level], axis=0, out=hits, mode="clip")
            np.maximum(ranks, np.bitwise_and(hits, np.uint8(self.depth - level), out=hits), out=ranks)
        ranks = np.ascontiguousarray(ranks.T)
        distances = gaps.take(ranks + np.arange(0, gaps.size, self.depth + 1))
        for row in np.flatnonzero(ranks.min(axis=1) == 0):
            features = np.flatnonzero(drawn[row])
            for pairs, i, j in pair_chunks(self.n_objects, np.flatnonzero(ranks[row] == 0), len(features)):
                gap = self.values[i[:, None], features] - self.values[j[:, None], features]
                distances[row, pairs] = np.fmax.reduce(np.abs(gap), axis=1)
        return distances

    def _largest_gaps(self) -> tuple[Ints, Floats]:
        """The features (levels, pairs), largest gap first; and the gaps (pairs, ranks), where NaN ranks lowest."""
        features, gaps = np.empty((self.depth, self.n_pairs), np.int32), np.zeros((self.n_pairs, self.depth + 1))
        for pairs, i, j in pair_chunks(self.n_objects, np.arange(self.n_pairs), self.n_features):
            falling = -np.abs(self.values[i] - self.values[j])
            top = falling.argpartition(self.depth - 1, axis=1)[:, : self.depth]
            top = np.take_along_axis(top, np.take_along_axis(falling, top, axis=1).argsort(axis=1), axis=1)
            features[:, pairs], gaps[pairs, :0:-1] = top.T, -np.take_along_axis(falling, top, axis=1)
        return features, gaps


def _plain(values: Floats) -> Floats:
    if not np.isnan(values).any():
        return pdist(values, "chebyshev")
    starts = row_starts(len(values))
    out = np.empty(starts[-1])
    for i, row in enumerate(values[:-1]):
        np.fmax.reduce(np.abs(values[i + 1 :] - row), axis=1, out=out[starts[i] : starts[i + 1]])
    return out
