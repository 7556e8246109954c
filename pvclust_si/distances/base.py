"""What every distance offers."""

import math
import threading
import uuid
from abc import ABC, abstractmethod
from functools import lru_cache
from typing import Any

import numpy as np

from .._types import Floats
from .pairs import n_pairs

_BATCH_BYTES = 2**27
MAX_BATCH = 250  # not a power of two, whose strides collide in the cache

# From this many objects on, one Gram product for each replicate beats the terms of all pairs.
MANY_OBJECTS = 250

# A difference of sums that keeps less than this share of them has lost three digits, and is computed anew.
CANCELLED = 1e-3


class Scratch(threading.local):
    """Buffers and cached terms that last from one batch to the next, one set for each thread.

    They never travel: a pickled scratch arrives as the one that the worker kept from the same job's last task.
    """

    def __init__(self, name: str = "") -> None:
        self.name = name
        self.cache: dict[Any, Any] = {}

    @classmethod
    def for_a_new_job(cls) -> "Scratch":
        return cls(uuid.uuid4().hex)

    def __reduce__(self) -> tuple[Any, tuple[str]]:
        return _kept_scratch if self.name else Scratch, (self.name,)

    def array(self, key: Any, shape: tuple[int, ...], dtype: Any = float) -> Floats:
        """An uninitialised array. Reusing its memory saves the page faults of a new one."""
        size = math.prod(shape)
        if key not in self.cache or self.cache[key].size < size:
            self.cache[key] = np.empty(size, dtype)
        return self.cache[key][:size].reshape(shape)


@lru_cache(maxsize=1)
def _kept_scratch(name: str) -> Scratch:
    return Scratch(name)


class Distance(ABC):
    """The distances between objects, for any multiplicities of the features."""

    # Distances below this are zero but for rounding.
    floor = 1e-100
    batch_size: int

    def __init__(self, values: Floats) -> None:
        self.n_objects, self.n_features = values.shape
        self.n_pairs = n_pairs(self.n_objects)

    @abstractmethod
    def compute(self, weights: Floats, scratch: Scratch) -> Floats:
        """Map weights (replicates, features), all with one sum, to distances (replicates, pairs).

        An undefined distance is NaN. The result is the caller's to overwrite, until the next call.
        """

    def fitting_batch(self, arrays: int) -> int:
        """The largest batch for which the weights and this many arrays of pairs fit the memory budget."""
        return max(1, min(MAX_BATCH, _BATCH_BYTES // (8 * (arrays * self.n_pairs + self.n_features))))

    def observed(self) -> Floats:
        """The distances of the data itself."""
        with np.errstate(all="ignore"):
            distances = self.compute(np.ones((1, self.n_features)), Scratch())[0]
        distances[distances < self.floor] = 0
        return distances
