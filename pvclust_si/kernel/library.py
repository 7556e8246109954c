"""Finds the compiled library that suits this processor, and calls it."""

import ctypes
import os
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

FOLDER = Path(__file__).with_name("compiled")
ROW_STEP = 16  # cells, as in ``vectors.hpp``
MOST_OBJECTS = 2**15 - 1  # the matching counts them in 16 bits
_NAMES = {16: "128-bit vectors", 32: "AVX2", 64: "AVX-512"}
_OUT_OF_MEMORY = -1


class Library:
    def __init__(self, folder: Path, width: int) -> None:
        self.name = _NAMES[width]
        self._functions = ctypes.CDLL(str(folder / f"vectors-{width}.so"))

    def call(self, name: str, *arguments: Any) -> int:
        """Whole numbers go as 64 bits, floats as doubles, and the rest as ``pointer`` made them."""
        function = getattr(self._functions, name)
        function.restype = ctypes.c_int64
        outcome = function(*map(_converted, arguments))
        if outcome == _OUT_OF_MEMORY:
            raise MemoryError("The kernel could not get its memory.")
        return outcome


def _converted(argument: Any) -> Any:
    if isinstance(argument, int | np.integer):
        return ctypes.c_int64(int(argument))
    return ctypes.c_double(argument) if isinstance(argument, float) else argument


def pointer(array: Any, dtype: Any, shape: tuple[int, ...]) -> Any:
    """To an array that is just what the kernel takes it for; null for None. The caller keeps the array alive."""
    if array is None:
        return None
    if array.dtype != dtype or array.shape != shape or not (array.flags.c_contiguous and array.flags.aligned):
        raise TypeError(
            f"The kernel needs contiguous {np.dtype(dtype)} of shape {shape}, not {array.dtype} {array.shape}."
        )
    return ctypes.c_void_p(array.ctypes.data)


def padded(count: int) -> int:
    return -(-count // ROW_STEP) * ROW_STEP


def aligned_zeros(shape: tuple[int, int], dtype: Any) -> Any:
    """It starts on a line of the cache, so that no vector straddles two."""
    n_bytes = shape[0] * shape[1] * np.dtype(dtype).itemsize
    block = np.zeros(n_bytes + 64, np.uint8)
    start = -block.ctypes.data % 64
    return block[start : start + n_bytes].view(dtype).reshape(shape)


def square_shape(n_objects: int) -> tuple[int, int]:
    """An odd number of cache lines a row, so that a column's cells do not compete for one set of the cache."""
    return padded(n_objects), padded(n_objects) + ROW_STEP // 2


@cache
def libraries(folder: Path = FOLDER) -> list[Library]:
    """All that this processor can run, the fastest last."""
    found = []
    try:
        found.append(Library(folder, 16))
        widest = found[0].call("widest_vectors")
        found += [Library(folder, width) for width in (32, 64) if width <= widest]
    except OSError:  # it was installed without a compiler, or built for another machine
        pass
    return found


def is_turned_off() -> bool:
    return os.environ.get("PVCLUST_SI_KERNEL") == "0"


def in_use() -> Library | None:
    return None if is_turned_off() or not libraries() else libraries()[-1]


def route_text() -> str:
    library = in_use()
    return f"compiled kernel, {library.name}" if library else "NumPy and SciPy alone"
