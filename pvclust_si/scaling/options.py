"""The checked settings of a curve fit."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._types import Floats
from ..errors import check_choice, check_integer
from .models import Model

DEFAULT_MODELS = ("poly.1", "poly.2", "poly.3", "sing.3")
_SMALLEST_WEIGHT = 1e-4


@dataclass(frozen=True)
class FitOptions:
    models: tuple[Model, ...]
    select: str
    k: int | None
    fitting: str
    expand_at: tuple[float, float]

    @classmethod
    def checked(
        cls, models: Any, select: str, k: int | None, fitting: str, expand_at: Any = (1.0, 1.0)
    ) -> "FitOptions":
        check_choice("select", select, ("best", "average"))
        check_choice("fitting", fitting, ("ml", "wls"))
        names = models if isinstance(models, Iterable) and not isinstance(models, str) else [models]
        parsed = tuple(dict.fromkeys(Model.named(name) for name in names))
        if not parsed:
            raise ValueError(f"models is empty: name at least one, such as {DEFAULT_MODELS}.")
        if fitting == "wls":
            parsed = (Model.named("poly.2"),)
        if k is not None:
            k = check_integer("k", k)
        elif any(model.singular for model in parsed):
            raise ValueError(
                "k=None evaluates a model at σ² = −1, where sing models are undefined: "
                "give k a number, or list poly models only."
            )
        points = np.asarray(expand_at)
        if points.shape != (2,) or points.dtype.kind not in "iuf" or not ((points > 0) & (points < np.inf)).all():
            raise ValueError(f"expand_at must be two positive scales, such as (1, 1), not {expand_at!r}.")
        return cls(models=parsed, select=select, k=k, fitting=fitting, expand_at=(float(points[0]), float(points[1])))

    @property
    def min_scales(self) -> int:
        """Three scales give a line and a check of it; a larger model needs one for each parameter."""
        return max(3, *(model.n_params for model in self.models))

    @property
    def bends(self) -> bool:
        """Whether the extrapolation can be more than a straight line."""
        return (self.k is None or self.k >= 3) and any(model.n_params >= 3 for model in self.models)

    def weights(self, aic: Floats) -> tuple[Floats, Floats]:
        """Akaike's weights, and those that the selection gives, with the models on the first axis."""
        akaike = np.exp((aic.min(axis=0) - aic) / 2)
        akaike /= akaike.sum(axis=0)
        if self.select == "average":
            weights = np.where(akaike < _SMALLEST_WEIGHT, 0, akaike)
        else:
            is_best = np.equal.outer(np.arange(len(aic)), aic.argmin(axis=0))
            weights = is_best.astype(float)
        return akaike, weights / weights.sum(axis=0)

    def check_scales(self, count: int, remedy: str) -> None:
        if count < self.min_scales:
            raise ValueError(f"Too few scales: the fit needs {self.min_scales} distinct ones and has {count}. {remedy}")
