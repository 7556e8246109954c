"""Types and small helpers that the whole package shares."""

import os
from collections.abc import Iterator
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
PathLike = str | os.PathLike[str]
Support = Literal["si", "au", "bp"]


def ceil_div(total: int, part: int) -> int:
    return -(-total // part)


def slices(length: int, step: int) -> Iterator[slice]:
    """Consecutive parts of ``range(length)``, of which the last may be shorter."""
    for start in range(0, length, step):
        yield slice(start, min(start + step, length))
