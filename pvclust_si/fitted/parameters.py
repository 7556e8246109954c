"""The constructor's arguments: scikit-learn's protocol, those that a result does not yet reflect, and ``refit``."""

import inspect
import numbers
from functools import wraps
from typing import Any, Self

from ..advice.before import about_the_settings
from ..analysis.steps import refitted
from ..result.run import Run
from ..settings import Parameters
from ..settings.parameters import COUNTS, DECLARED, EXTENT, FIT, check_names, names_of
from .attributes import Attributes


class Configurable(Parameters):
    @wraps(Parameters.__init__)  # type: ignore[misc]  # which keeps its signature
    def __init__(self, *positional: Any, **params: Any) -> None:
        try:
            check_names(params)
        except ValueError as error:
            raise TypeError(str(error)) from None
        super().__init__(*positional, **params)

    @classmethod
    def _defaults(cls) -> dict[str, Any]:
        """From the signature, which a subclass may have changed."""
        parameters = inspect.signature(cls).parameters
        own = {name: each.default for name, each in parameters.items() if each.kind != each.VAR_KEYWORD}
        passes_the_rest_on = len(own) < len(parameters)
        if passes_the_rest_on:
            return {name: each.default for name, each in DECLARED.items()} | own
        return own

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The constructor's arguments.

        Examples
        --------
        >>> from pvclust_si import PvClust
        >>> PvClust().get_params()["n_boot"]
        1000
        """
        return {name: getattr(self, name) for name in self._defaults()}

    def set_params(self, **params: Any) -> Self:
        """Change constructor arguments. They are checked by ``fit``.

        On a fitted model, ``by``, ``threshold``, ``include_flagged`` and ``adjust`` act at once. The others wait for
        ``refit`` or ``fit``, and the model's summary lists them as pending.

        Examples
        --------
        >>> from pvclust_si import PvClust
        >>> PvClust().set_params(slack=0.2)
        PvClust(slack=0.2)
        """
        check_names(params, self._defaults())
        vars(self).update(params)
        return self

    def _call_text(self) -> str:
        defaults = self._defaults()
        given = [name for name, value in self.get_params().items() if repr(value) != repr(defaults[name])]
        return f"{type(self).__name__}({self._arguments(given)})"

    def _arguments(self, names: list[str]) -> str:
        return ", ".join(f"{name}={getattr(self, name)!r}" for name in names)

    def _pending(self, run: Run) -> list[str]:
        """A sentence for the parameters that wait for ``refit``, and one for those that wait for ``fit``."""
        for_refit = [name for name in names_of(FIT) if self._differs(name, run)]
        for_fit = [name for name in names_of(COUNTS, EXTENT) if self._differs(name, run)]
        if isinstance(self.random_state, numbers.Integral) and self.random_state != run.seed:
            for_fit.append("random_state")
        sentences = []
        if for_refit:
            arguments = self._arguments(for_refit)
            sentences.append(f"Pending: the results below are without {arguments}. Call refit({arguments}).")
        if for_fit:
            sentences.append(f"Pending: the results below are without {self._arguments(for_fit)}. Call fit.")
        return sentences

    def _differs(self, name: str, run: Run) -> bool:
        try:
            return DECLARED[name].rule.check(name, getattr(self, name)) != getattr(run.settings, name)
        except ValueError:  # no result can have been made with that value
            return True


class Refitting(Configurable, Attributes):
    def refit(self, **params: Any) -> Self:
        """A new model from the same counts, with no resampling.

        It takes ``models``, ``select``, ``k``, ``fitting``, ``slack``, ``by``, ``threshold``,
        ``include_flagged`` and ``adjust``.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> "p_adjusted" in model.refit(slack=0.2, adjust="holm").table_
        True
        """
        if params.get("slack"):  # an old result's replicates are drawn again, and that is kept for the next call
            self._with_near_matches()
        result = refitted(self._current(), params, self._execution())

        model = type(self)(**self.get_params())
        vars(model).update(result.settings.as_params())
        return model._adopt(result, about_the_settings(result.settings) if "k" in params else ())
