"""The largest gap over the features that both objects have."""

import numpy as np
from scipy.spatial.distance import pdist

from .._types import Bools, Floats, Ints
from .base import Distance, Scratch
from .pairs import pair_chunks, row_starts

_KEPT_GAPS = 2**24
_DEPTH = 255  # a rank must fit a byte
_LEAST_DEPTH = 16
_UNSETTLED = 2e-4  # the share of pairs that may be left to a plain search


class Maximum(Distance):
    """With each pair's gaps in falling order, the first feature that was drawn settles its distance.

    So a replicate looks at a few features for each pair, and not at all of them. Only the ``depth`` largest gaps are
    kept. The largest has the *rank* ``depth``, the next one less; rank 0 means that none of them was drawn.
    """

    def __init__(self, values: Floats) -> None:
        super().__init__(values)
        self.values = values
        self.batch_size = self.fitting_batch(3)
        self.depth = min(self.n_features, _DEPTH, _KEPT_GAPS // self.n_pairs)

    def compute(self, weights: Floats, scratch: Scratch) -> Floats:
        drawn = weights > 0
        too_shallow = self.depth < min(_LEAST_DEPTH, self.n_features)
        is_the_data_itself = len(drawn) == 1 and drawn.all()
        if too_shallow or is_the_data_itself:
            return np.array([_plain(self.values[:, row]) for row in drawn])
        features, gaps = scratch.kept("largest gaps", self._largest_gaps)
        ranks = self._highest_ranks(drawn, features)
        row_starts_in_gaps = np.arange(0, gaps.size, self.depth + 1)
        distances = gaps.take(ranks + row_starts_in_gaps)
        for row in np.flatnonzero(ranks.min(axis=1) == 0):
            self._search(np.flatnonzero(ranks[row] == 0), np.flatnonzero(drawn[row]), out=distances[row])
        return distances

    def _highest_ranks(self, drawn: Bools, features: Ints) -> Ints:
        """Of a drawn feature, as (replicates, pairs)."""
        # A pair is unsettled after L levels with the chance (share not drawn)^L.
        share_not_drawn = max(1 - drawn.mean(), 1e-9)
        n_levels = min(self.depth, int(np.ceil(np.log(_UNSETTLED) / np.log(share_not_drawn))))
        # A drawn feature is a byte of ones, which lets its rank through.
        masks = np.ascontiguousarray(drawn.T) * np.uint8(255)
        ranks, hits = np.zeros((2, self.n_pairs, len(drawn)), np.uint8)
        for level in range(n_levels):
            masks.take(features[level], axis=0, out=hits, mode="clip")
            hits &= np.uint8(self.depth - level)
            np.maximum(ranks, hits, out=ranks)
        return np.ascontiguousarray(ranks.T)

    def _search(self, unsettled: Ints, features: Ints, out: Floats) -> None:
        for pairs, i, j in pair_chunks(self.n_objects, unsettled, len(features)):
            gaps = self.values[i[:, None], features] - self.values[j[:, None], features]
            out[pairs] = np.fmax.reduce(np.abs(gaps), axis=1)

    def _largest_gaps(self) -> tuple[Ints, Floats]:
        """The features (levels, pairs), largest gap first; and the gaps (pairs, ranks), where NaN ranks lowest."""
        features = np.empty((self.depth, self.n_pairs), np.int32)
        gaps = np.zeros((self.n_pairs, self.depth + 1))
        for pairs, i, j in pair_chunks(self.n_objects, np.arange(self.n_pairs), self.n_features):
            falling = -np.abs(self.values[i] - self.values[j])
            top = falling.argpartition(self.depth - 1, axis=1)[:, : self.depth]
            order = np.take_along_axis(falling, top, axis=1).argsort(axis=1)
            top = np.take_along_axis(top, order, axis=1)
            features[:, pairs] = top.T
            gaps[pairs, :0:-1] = -np.take_along_axis(falling, top, axis=1)
        return features, gaps


def _plain(values: Floats) -> Floats:
    if not np.isnan(values).any():
        return pdist(values, "chebyshev")
    starts = row_starts(len(values))
    out = np.empty(starts[-1])
    for i, row in enumerate(values[:-1]):
        np.fmax.reduce(np.abs(values[i + 1 :] - row), axis=1, out=out[starts[i] : starts[i + 1]])
    return out
