"""What ``PvClust.separation`` returns."""

from typing import TYPE_CHECKING

import pandas as pd

from ..export.summary import population_lines
from ..presentation.console import printable_here
from ..result import describe
from ..result.populations import Populations
from ..result.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Separation:
    """What ``PvClust.separation`` returns, and describes.

    Examples
    --------
    >>> from pvclust_si import PvClust, load_lung
    >>> PvClust(n_boot=10, random_state=0).fit(load_lung()[:12]).separation().labels.name
    'population'
    """

    def __init__(self, populations: Populations) -> None:
        self._populations = populations
        self.labels: pd.Series = populations.by_object()
        self.table: pd.DataFrame = populations.table()
        self.twins: list[tuple[str, str]] = populations.twins

    def plot(self, row: int = 0) -> "Figure":
        """Draw one row's set along the line that was tested, and on its first two principal axes."""
        from ..plot.separation import plot_separation

        return plot_separation(self._populations, [row])

    def markers(self, population: int) -> pd.DataFrame:
        """The features, by how far they set a population apart from all other objects."""
        return self._populations.markers(population)

    def composition(self) -> pd.DataFrame:
        """Each population's make-up by the annotations."""
        describe.check_annotated(self._populations.result)
        return self._populations.composition()

    def __repr__(self) -> str:
        return printable_here("\n".join(population_lines(self._populations)))


def populations_in(separation: object, result: Result) -> Populations | None:
    """From the argument ``separation`` of a figure or the report."""
    if separation is None:
        return None
    if not isinstance(separation, Separation) or not separation._populations.is_of(result):
        raise ValueError("separation must be what this model's own separation() returned.")
    return separation._populations
