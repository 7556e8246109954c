"""A new model from the same counts."""

from typing import Any, Self

from .._examples import with_a_model
from ..advice.before import about_the_settings
from ..analysis.steps import refitted
from .attributes import Attributes
from .parameters import Configurable


@with_a_model
class Refitting(Configurable, Attributes):
    def refit(self, **params: Any) -> Self:
        """A new model from the same counts, with no resampling.

        It takes ``models``, ``select``, ``k``, ``fitting``, ``slack``, ``by``, ``threshold``,
        ``include_flagged`` and ``adjust``.

        Examples
        --------
        >>> model.refit(slack=0.2, adjust="holm").table_.columns[-1]
        'p_adjusted'
        """
        if params.get("slack"):  # an old result's replicates are drawn again, and that is kept for the next call
            self._with_near_matches()
        result = refitted(self._current(), params, self._execution())

        model = type(self)(**self.get_params())
        vars(model).update(result.settings.as_params())
        return model._adopt(result, about_the_settings(result.settings) if "k" in params else ())
