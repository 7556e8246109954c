"""The parameters that bear on a result, checked."""

from typing import Any, NoReturn

from ..distances.definitions import Definition, definition_of
from ..distances.direct import Metric
from ..distances.names import canonical_metric, full_name
from ..scaling.options import FitOptions
from ..trees.linkage import Linkage, canonical_method
from .parameters import DECLARED, Parameters, check_names
from .rules import Role


class Settings(Parameters):
    """Plain values that cannot change. Making one checks it; a parameter that is left out has its default."""

    def __init__(self, **params: Any) -> None:
        check_names(params)
        for name, declared in DECLARED.items():
            value = declared.rule.check(name, params.get(name, declared.default))
            if declared.role is not Role.EXECUTION:
                vars(self)[name] = value
        self._check_together()

    def _check_together(self) -> None:
        FitOptions.checked(self.models, self.select, self.k, self.fitting)
        if self.log2 and self.normalize in ("vst", "thin"):
            raise ValueError(f"normalize={self.normalize!r} gives values on a log2 scale already: leave log2 out.")
        if self.power != 2 and self.distance != "minkowski":
            raise ValueError("power belongs to metric='minkowski': choose that metric, or leave power out.")

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("Settings cannot change: use changed().")

    def as_params(self) -> dict[str, Any]:
        return dict(vars(self))

    def changed(self, **params: Any) -> "Settings":
        return Settings(**self.as_params() | params)

    @property
    def fit_options(self) -> FitOptions:
        return FitOptions.checked(self.models, self.select, self.k, self.fitting)

    @property
    def linkage(self) -> Linkage:
        return Linkage.named(self.method, self.convention, self.ties)

    @property
    def distance(self) -> str | Metric:
        """The metric under our own name for it."""
        return canonical_metric(self.metric)

    @property
    def definition(self) -> Definition:
        return definition_of(self.distance)

    @property
    def metric_name(self) -> str:
        if isinstance(self.metric, str):
            return full_name(self.metric)
        return getattr(self.metric, "__name__", type(self.metric).__name__)

    @property
    def method_name(self) -> str:
        return canonical_method(self.method)

    @property
    def prepares(self) -> bool:
        return bool(self.normalize or self.log2 or self.top or self.center or self.standardize)

    @property
    def resampled(self) -> str:
        return "columns" if self.cluster == "rows" else "rows"
