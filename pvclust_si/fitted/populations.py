"""What ``PvClust.populations`` returns."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..analysis.design import design_if_any
from ..analysis.placing import predict
from ..export import answer, summary
from ..presentation.console import printable_here
from ..result import describe
from ..result.populations import Found
from ..store import pickles

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Populations:
    """What ``PvClust.populations`` returns, and describes.

    Examples
    --------
    >>> from pvclust_si import PvClust, load_lung
    >>> PvClust(n_boot=10, random_state=0).fit(load_lung()[:12]).populations().table.index.name
    'population'
    """

    def __init__(self, found: Found) -> None:
        self._found = found
        self.major: pd.Series = found.major.by_object().astype(object).rename("major")
        self.labels: pd.Series = found.division.by_object().astype(object).rename("label")
        self.table: pd.DataFrame = answer.population_table(found)
        self.tests: pd.DataFrame = found.tests()
        self.twins: list[tuple[str, str]] = found.twins

    def __getstate__(self) -> dict[str, Any]:
        return pickles.state_of_populations(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(pickles.read_populations(state, Found))

    def markers(self, population: str, *, all_features: bool = False) -> pd.DataFrame:
        """The features, by how far they set a population apart: a finer one from the rest of its major one.

        ``all_features`` also searches the genes that ``top`` left out.
        """
        searched = describe.searched(self._found.result, all_features=all_features)
        return replace(self._found, result=searched).markers(population)

    def composition(self) -> pd.DataFrame:
        """Each population's make-up by the annotations."""
        describe.check_annotated(self._found.result)
        return self._found.composition()

    def predict(self, X_new: Any, *, rescale: bool = False) -> pd.DataFrame:
        """For each new object, its nearest population: ``major``, ``label`` and ``margin``.

        Give the data as the fitted data was given, either way round; features are matched by name. ``margin`` runs
        from 0, halfway to the next population, to 1. All three are missing for an object that is like none.

        ``rescale`` is for a cohort of ten or more from another platform: it brings each of its genes to the fitted
        mean and spread. That assumes a similar mix of samples in both cohorts, and misplaces them if it is not so.
        """
        return predict(self._found, X_new, rescale=rescale)

    def plot(self, row: int = 0) -> "Figure":
        """Draw the set in one row of ``tests``: its narrowest border, and its first two principal axes."""
        from ..plot.separation import plot_separation

        return plot_separation(self._found, [row])

    def _answer(self) -> answer.Answer:
        result = self._found.result
        return answer.Answer(result=result, design=design_if_any(result), found=self._found, in_full=True)

    def __repr__(self) -> str:
        return printable_here("\n".join(self._answer().lines()))

    def _repr_html_(self) -> str:
        told = self._answer()
        above = summary.html_lines([*told.lead(), told.headline()])
        return above + summary.html_table(self.table) + summary.html_lines(told.remarks())
