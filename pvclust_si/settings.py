"""The checked settings of an analysis: ``PvClust``'s parameters that bear on the result."""

import numbers
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from .bootstrap.scales import checked_scales
from .distances import canonical_metric
from .distances.direct import Metric
from .errors import check_choice, check_fraction, check_integer
from .scaling.options import FitOptions
from .scaling.values import SUPPORTS
from .trees.linkage import Linkage

DECISION = ("by", "threshold", "include_flagged")
REFITTABLE = ("models", "select", "k", "fitting", *DECISION)
_CHOICES = {
    "cluster": ("rows", "columns"),
    "missing": ("pairwise", "complete", "raise"),
    "ties": ("random", "first"),
    "convention": ("scipy", "r"),
    "by": SUPPORTS,
}


@dataclass(frozen=True)
class Settings:
    """Plain values, under ``PvClust``'s names. Making one checks it."""

    metric: str | Metric
    method: str
    cluster: str
    n_boot: int
    scales: str | tuple[float, ...]
    models: tuple[str, ...]
    select: str
    k: int | None
    fitting: str
    missing: str
    ties: str
    by: str
    threshold: float
    include_flagged: bool
    tol: float | None
    power: float
    convention: str
    log2: bool
    top: int | None
    center: bool
    standardize: bool
    max_objects: int

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            check_choice(name, getattr(self, name), choices)
        canonical_metric(self.metric)
        Linkage.named(self.method, self.convention, self.ties)
        if not isinstance(self.power, numbers.Real) or not self.power > 0:
            raise ValueError(f"power must be a positive number, not {self.power!r}.")
        if self.power != 2 and self.metric != "minkowski":
            raise ValueError("power belongs to metric='minkowski': choose that metric, or leave power out.")
        scales, options = checked_scales(self.scales), self.fit_options
        plain = {
            "scales": self.scales if isinstance(self.scales, str) else tuple(scales.tolist()),
            "models": (self.models,) if isinstance(self.models, str) else tuple(self.models),
            "k": options.k,
            "n_boot": check_integer("n_boot", self.n_boot),
            "max_objects": check_integer("max_objects", self.max_objects, 3),
            "top": None if self.top is None else check_integer("top", self.top, 3),
            "threshold": check_fraction("threshold", self.threshold),
            "tol": None if self.tol is None else check_fraction("tol", self.tol, ends=False),
            "power": float(self.power),
        }
        for name in ("include_flagged", "log2", "center", "standardize"):
            if not isinstance(getattr(self, name), bool | np.bool_):
                raise ValueError(f"{name} must be True or False, not {getattr(self, name)!r}.")
            plain[name] = bool(getattr(self, name))
        for name, value in plain.items():
            object.__setattr__(self, name, value)

    @classmethod
    def of(cls, params: dict[str, Any]) -> "Settings":
        return cls(**{field.name: params[field.name] for field in fields(cls)})

    def as_params(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def fit_options(self) -> FitOptions:
        return FitOptions.checked(self.models, self.select, self.k, self.fitting)

    @property
    def linkage(self) -> Linkage:
        return Linkage.named(self.method, self.convention, self.ties)

    @property
    def metric_name(self) -> str:
        if isinstance(self.metric, str):
            return self.metric
        return getattr(self.metric, "__name__", type(self.metric).__name__)

    @property
    def resampled(self) -> str:
        return "columns" if self.cluster == "rows" else "rows"
