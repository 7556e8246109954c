"""What every distance offers: weights → moments → distances."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .._types import Bools, Floats
from .pairs import n_pairs

T = TypeVar("T")
Moments = tuple[Floats, ...]

_BATCH_BYTES = 2**27
MAX_BATCH = 500  # not a power of two, whose strides collide in the cache

# From this many objects on, one Gram product for each replicate beats the terms of all pairs.
MANY_OBJECTS = 250

# A difference of sums that keeps less than this share of them has lost three digits, and is computed anew.
CANCELLED = 1e-3


class Scratch:
    """It belongs to one thread and one distance, and is never sent to a worker."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, Any] = {}

    def array(self, key: Hashable, shape: tuple[int, ...], dtype: Any = float) -> Floats:
        """An array that holds whatever its last user left. Reusing it saves the page faults of a new one."""
        size = math.prod(shape)
        if key not in self._kept or self._kept[key].size < size or self._kept[key].dtype != dtype:
            self._kept[key] = np.zeros(size, dtype)
        return self._kept[key][:size].reshape(shape)

    def kept(self, key: Hashable, make: Callable[[], T], version: Hashable = None) -> T:
        """What ``make`` gave the first time, or the first time that this version was asked for."""
        if key not in self._kept or self._kept[key][0] != version:
            self._kept.pop(key, None)  # frees the old version before the new one is made
            self._kept[key] = version, make()
        return self._kept[key][1]


class InnerProducts(NamedTuple):
    """A distance as the kernel computes it: a ``metric`` of these values, to a ``power``, times some constant.

    If it ``is_exact``, the values are whole numbers as they were given, and so is every sum. The metric may then be
    "binary".
    """

    metric: str
    values: Floats  # scaled to about 1, with 0 for a missing cell
    missing: Bools | None
    power: float
    floor: float  # in the units of the metric
    is_exact: bool = False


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
        """Map how often each feature was drawn (replicates, features) to distances (replicates, pairs).

        An undefined distance is NaN. The result is the caller's to overwrite, until the next call.
        """

    # Whether it has ``inner_products``, which are dear to make.
    is_of_inner_products = False

    def inner_products(self) -> InnerProducts:
        raise NotImplementedError

    def fitting_batch(self, arrays: int) -> int:
        """The largest batch for which the weights and this many arrays of pairs fit the memory budget."""
        bytes_a_replicate = 8 * (arrays * self.n_pairs + self.n_features)
        return max(1, min(MAX_BATCH, _BATCH_BYTES // bytes_a_replicate))

    def observed(self) -> Floats:
        """The distances of the data itself."""
        with np.errstate(all="ignore"):
            distances = self.compute(np.ones((1, self.n_features)), Scratch())[0]
        distances[distances < self.floor] = 0
        return distances


class MomentDistance(Distance):
    """A distance made of sums over the features. A subclass may give ``compute`` a shorter way for whole weights."""

    # How many arrays of pairs the moments of a replicate amount to.
    n_arrays = 1

    @abstractmethod
    def moments(self, weights: Floats, scratch: Scratch) -> Moments:
        """Sums Σ_f weight_f · term_f, each with the replicates first. They are linear, and take weights of any sign."""

    @abstractmethod
    def finish(self, moments: Moments, scratch: Scratch) -> Floats:
        """The distances of these moments, which it may overwrite."""

    @abstractmethod
    def shares(self) -> Iterator[Floats]:
        """What each feature gives to some typical sums, whose terms are not negative."""

    def compute(self, weights: Floats, scratch: Scratch) -> Floats:
        return self.finish(self.moments(weights, scratch), scratch)
