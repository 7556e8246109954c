"""Types and small helpers that the whole package shares."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
PathLike = str | os.PathLike[str]
Support = Literal["si", "au", "bp"]


def arguments_for(record: Any, given: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a call's arguments, or a command's, that are fields of this dataclass."""
    return {each.name: given[each.name] for each in fields(record) if each.name in given}


def ceil_div(total: int, part: int) -> int:
    return -(-total // part)


def slices(length: int, step: int) -> Iterator[slice]:
    """Consecutive parts of ``range(length)``, of which the last may be shorter."""
    for start in range(0, length, step):
        yield slice(start, min(start + step, length))
