"""Whole replicates, from the draws to the tree, for the distances that are made of inner products."""

import ctypes
from typing import Any, ClassVar

import numpy as np

from .._types import Bools, Floats, Ints
from .library import Library, aligned_zeros, padded, pointer, square_shape
from .trees import METHODS

METRICS = ("correlation", "abscor", "uncentered", "sqeuclidean")  # as ``distances.hpp`` has them
_MOST_IN_SINGLE = 400  # objects. Among more, some merge is nearly always too close for single precision


class _Data(ctypes.Structure):
    """As in ``resampling.cpp``."""

    _fields_: ClassVar[Any] = [
        *((name, ctypes.c_int64) for name in ("n_objects", "n_features", "width", "metric")),
        *((name, ctypes.c_void_p) for name in ("values_single", "values_double", "present_single", "present_double")),
        *((name, ctypes.c_void_p) for name in ("gap_starts", "gap_features", "blocks")),
        *((name, ctypes.c_int64) for name in ("n_units", "method", "half_powers")),
        ("floor", ctypes.c_double),
    ]


class Resampler:
    """The data as the kernel reads it. Threads may share it.

    ``values`` is (objects, features), scaled to about 1, with 0 where a cell is ``missing``. The linkage takes the
    metric to this ``power``: ½, 1 or 2. Under ``floor``, the other route takes a distance for 0. ``root`` says that
    the distance itself is the metric's root.
    """

    def __init__(
        self,
        values: Floats,
        missing: Bools | None,
        *,
        metric: str,
        floor: float,
        blocks: Ints | None,
        method: str,
        power: float,
        is_exact: bool,
        root: bool,
    ) -> None:
        n_objects, n_features = values.shape
        if power not in (0.5, 1, 2) or (missing is not None and missing.shape != values.shape):
            raise TypeError("The kernel takes the power ½, 1 or 2, and a mask of the values' shape.")
        if blocks is not None and (blocks.shape != (n_features,) or blocks.min() < 0):
            raise TypeError("The kernel takes a block, from 0 up, for each feature.")
        self.n_objects = n_objects
        self.is_exact = is_exact
        self._is_binary = metric == "binary"
        self._takes_the_root = is_exact and root
        self._arrays: dict[str, Any] = {}  # which must outlive the pointers to them
        precisions = {"double": np.float64} | (
            {"single": np.float32} if n_objects <= _MOST_IN_SINGLE and not is_exact else {}
        )
        for name, dtype in precisions.items():
            self._arrays[f"values_{name}"] = _by_feature(values, dtype)
            if missing is not None:
                self._arrays[f"present_{name}"] = _by_feature(~missing, dtype)
        if missing is not None:
            self._arrays["gap_starts"] = np.concatenate([[0], missing.sum(axis=1).cumsum()]).astype(np.int32)
            self._arrays["gap_features"] = missing.nonzero()[1].astype(np.int32)
        if blocks is not None:
            self._arrays["blocks"] = blocks.astype(np.int32)
        self._data = _Data(
            n_objects=n_objects,
            n_features=n_features,
            width=padded(n_objects),
            metric=METRICS.index("sqeuclidean" if is_exact else metric),
            n_units=n_features if blocks is None else int(blocks.max()) + 1,
            method=METHODS.index(method),
            half_powers=round(2 * power),
            floor=floor,
            **{name: pointer(array, array.dtype, array.shape) for name, array in self._arrays.items()},
        )

    def trees(
        self, library: Library, stream: Any, *, size: int, count: int, order_matters: bool, square: Floats, record: Ints
    ) -> Floats:
        """Of the next replicates, up to the first that is not sure. Their heights are in units of their own."""
        if size < 1:
            raise TypeError("The kernel takes a size of at least 1.")
        trees = np.empty((count, self.n_objects - 1, 4))
        n_sure = library.call(
            "resample",
            ctypes.byref(self._data),
            pointer(stream, np.uint64, (4,)),
            size,
            count,
            order_matters,
            pointer(square, np.float64, square_shape(self.n_objects)),
            square.shape[1],
            pointer(record, np.int64, (2,)),
            pointer(trees, np.float64, trees.shape),
        )
        return trees[:n_sure]

    def exact_distances(self, library: Library, stream: Any, *, size: int, square: Floats, out: Floats) -> bool:
        """For values that are whole numbers: fill (replicates, pairs) with just the bits that NumPy would.

        Returns whether the sums were small enough for that.
        """
        n_made = library.call(
            "exact_distances",
            ctypes.byref(self._data),
            pointer(stream, np.uint64, (4,)),
            size,
            len(out),
            self._is_binary,
            pointer(square, np.float64, square_shape(self.n_objects)),
            square.shape[1],
            pointer(out, np.float64, (len(out), self.n_objects * (self.n_objects - 1) // 2)),
        )
        if self._takes_the_root and n_made == len(out):
            np.sqrt(out, out=out)
        return n_made == len(out)


def _by_feature(values: Any, dtype: Any) -> Any:
    rows = aligned_zeros((values.shape[1], padded(len(values))), dtype)
    rows[:, : len(values)] = values.T
    return rows
