"""The kinds of replicate. Each turns a seed into batches of distances, and the rest of a run does not know which."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .._types import Floats, Ints
from ..distances.base import Distance, Scratch
from . import cost
from .draws import Draws


class Replicates(Protocol):
    @property
    def batch_size(self) -> int: ...

    @property
    def shares_scales(self) -> bool:
        """Whether a batch is much cheaper at the other scales once it has been drawn at one."""

    @property
    def seconds_each(self) -> float:
        """A guess for one replicate, or 0."""

    @property
    def floor(self) -> float:
        """Distances below this are zero but for rounding."""

    def distances(self, seed: int, size: int, start: int, stop: int, scratch: Scratch) -> Iterator[Floats]:
        """Batches (replicates, pairs) for the replicates ``start`` … ``stop`` − 1 of this size n′."""


@dataclass(frozen=True)
class Resampled:
    """Draws n′ features with replacement; or, given each feature's block 0, 1 …, n′ whole blocks."""

    distance: Distance
    blocks: Ints | None = None
    shares_scales = False

    @property
    def seconds_each(self) -> float:
        return cost.seconds_each(self.distance.n_objects, self.distance.n_features)

    @property
    def batch_size(self) -> int:
        return self.distance.batch_size

    @property
    def floor(self) -> float:
        return self.distance.floor

    def distances(self, seed: int, size: int, start: int, stop: int, scratch: Scratch) -> Iterator[Floats]:
        draws = Draws(seed, size, start)
        for at in range(start, stop, self.batch_size):
            weights = scratch.array("weights", (min(self.batch_size, stop - at), self.distance.n_features))
            if self.blocks is None:
                draws.weights(size, weights)
            else:
                by_block = draws.weights(size, np.empty((len(weights), self.blocks.max() + 1)))
                by_block.take(self.blocks, axis=1, out=weights, mode="clip")
            with np.errstate(all="ignore"):
                distances = self.distance.compute(weights, scratch)
            yield distances
