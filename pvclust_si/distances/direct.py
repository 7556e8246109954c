"""Distances that are no sums over features, computed on each replicate's own copy of the data."""

import inspect
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import pdist, squareform

from .._types import Floats, Ints
from .base import Distance, Scratch

Metric = Callable[..., ArrayLike]


class Direct(Distance):
    """Any function from a matrix (objects, features) to condensed or square distances."""

    def __init__(self, values: Floats, function: Metric) -> None:
        super().__init__(values)
        self.values = values
        self.function = function
        self.batch_size = min(8, self.fitting_batch(1))

    def compute(self, weights: Floats, scratch: Scratch) -> Floats:
        distances = scratch.array("distances", (len(weights), self.n_pairs))
        for row, out in zip(weights, distances, strict=True):
            times = row.astype(np.intp)
            drawn = np.repeat(np.asarray(self.values), times, axis=1)
            out[:] = self._condensed(self._call(drawn, times))
        return distances

    def _call(self, drawn: Floats, times: Ints) -> ArrayLike:
        return self.function(drawn)

    def _condensed(self, returned: ArrayLike) -> Floats:
        distances = np.asarray(returned, dtype=float)
        p = self.n_objects
        if distances.shape not in ((p, p), (self.n_pairs,)):
            raise ValueError(
                f"The metric returned shape {distances.shape}. Given {p} objects in rows, it must return "
                f"a {p} × {p} matrix, or {self.n_pairs} distances in the order of SciPy's pdist."
            )
        largest = np.abs(distances).max(where=np.isfinite(distances), initial=0)
        noise = 1e-9 * max(1, largest)
        if distances.ndim == 2:
            is_lopsided = (np.abs(distances - distances.T) > noise).any()
            has_diagonal = (np.abs(distances.diagonal()) > 1e3 * noise).any()  # a root of rounding noise is larger
            if is_lopsided or has_diagonal:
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
        asks_for_features = parameters.pop("features", None) is not None
        self.positions = positions if asks_for_features else None
        positional = [each for each in parameters.values() if each.kind < each.VAR_POSITIONAL]
        self.of_pairs = sum(each.default is each.empty for each in positional) == 2

    def _call(self, drawn: Floats, times: Ints) -> ArrayLike:
        function = self.function
        if self.positions is not None:
            function = partial(function, features=np.repeat(self.positions, times))
        return pdist(drawn, function) if self.of_pairs else function(drawn)


def scipy_metric(name: str) -> Metric:
    return partial(pdist, metric=name)
