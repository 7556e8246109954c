"""Memory that lasts from one batch to the next."""

import math
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

from .._types import Floats

T = TypeVar("T")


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
