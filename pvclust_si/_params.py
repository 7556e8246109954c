"""scikit-learn's parameter protocol, without depending on scikit-learn."""

import inspect
from typing import Any, Self

from .errors import suggestion


class Params:
    """For a class whose constructor only stores its arguments."""

    @classmethod
    def _defaults(cls) -> dict[str, Any]:
        return {name: each.default for name, each in inspect.signature(cls).parameters.items()}

    @classmethod
    def _check_names(cls, params: dict[str, Any]) -> None:
        known = cls._defaults()
        for name in params.keys() - known.keys():
            raise ValueError(f"{cls.__name__} has no parameter {name!r}.{suggestion(name, known)}")

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The constructor's arguments."""
        return {name: getattr(self, name) for name in self._defaults()}

    def set_params(self, **params: Any) -> Self:
        """Change constructor arguments. They are checked by ``fit``."""
        self._check_names(params)
        vars(self).update(params)
        return self

    def _call_text(self) -> str:
        defaults = self._defaults()
        given = (
            f"{name}={value!r}" for name, value in self.get_params().items() if repr(value) != repr(defaults[name])
        )
        return f"{type(self).__name__}({', '.join(given)})"

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags

        return Tags("clusterer", TargetTags(required=False), input_tags=InputTags(sparse=True, allow_nan=True))
