"""Distances that are no sums over features, computed on each replicate's own copy of the data."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import pdist, squareform

from .._types import Floats, Ints
from .base import Distance
from .scratch import Scratch

Metric = Callable[..., ArrayLike]


class Direct(Distance):
    """Any function from a matrix (objects, features) to condensed or square distances."""

    def __init__(self, values: Floats, function: Metric) -> None:
        super().__init__(values)
        self.values, self.function = values, function
        self.batch_size = min(8, self.fitting_batch(1))

    def compute(self, weights: Floats, scratch: Scratch) -> Floats:
        distances = scratch.array("distances", (len(weights), self.n_pairs))
        for row, out in zip(weights, distances, strict=True):
            times = row.astype(np.intp)
            out[:] = self._condensed(self._call(np.repeat(np.asarray(self.values), times, axis=1), times))
        return distances

    def _call(self, drawn: Floats, times: Ints) -> ArrayLike:
        return self.function(drawn)

    def _condensed(self, returned: ArrayLike) -> Floats:
        distances, p = np.asarray(returned, dtype=float), self.n_objects
        if distances.shape not in ((p, p), (self.n_pairs,)):
            raise ValueError(
                f"The metric returned shape {distances.shape}. Given {p} objects in rows, it must return "
                f"a {p} × {p} matrix, or {self.n_pairs} distances in the order of SciPy's pdist."
            )
        noise = 1e-9 * max(1, np.abs(distances).max(where=np.isfinite(distances), initial=0))
        if distances.ndim == 2:
            if (np.abs(distances - distances.T) > noise).any() or (np.abs(distances.diagonal()) > 1e3 * noise).any():
                raise ValueError(
                    "The metric returned a matrix that is not symmetric with a zero diagonal: "
                    "return distances, not similarities."
                )
            distances = squareform(distances, checks=False)
        if (distances < -noise).any():
            raise ValueError("The metric returned a negative distance: return distances, not similarities.")
        return distances


class UsersFunction(Direct):
    """A function of the matrix, or of two objects. One with a parameter ``features`` is told which were drawn."""

    def __init__(self, values: Floats, function: Metric, positions: Ints) -> None:
        super().__init__(values, function)
        try:
            parameters = dict(inspect.signature(function).parameters)
        except (TypeError, ValueError):  # a compiled function may not say
            parameters = {}
        self.positions = positions if parameters.pop("features", None) else None
        needed = [
            each for each in parameters.values() if each.kind < each.VAR_POSITIONAL and each.default is each.empty
        ]
        self.of_pairs = len(needed) == 2

    def _call(self, drawn: Floats, times: Ints) -> ArrayLike:
        told: dict[str, Any] = {} if self.positions is None else {"features": np.repeat(self.positions, times)}
        return pdist(drawn, partial(self.function, **told)) if self.of_pairs else self.function(drawn, **told)


def scipy_metric(name: str) -> Metric:
    return partial(pdist, metric=name)
