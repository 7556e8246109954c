"""What ``PvClust.separation`` returns."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from ..export.summary import separation_lines
from ..presentation.console import printable_here
from ..result import describe
from ..result.populations import Found, Separated
from ..store import pickles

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

    def __init__(self, populations: Found) -> None:
        self._found = populations
        self.labels: pd.Series = populations.by_number()
        self.table: pd.DataFrame = populations.tests()
        self.twins: list[tuple[str, str]] = populations.twins

    def __getstate__(self) -> dict[str, Any]:
        return pickles.state_of_populations(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(pickles.read_populations(state, Separated))

    def plot(self, row: int = 0) -> "Figure":
        """Draw one row's set along the line that was tested, and on its first two principal axes."""
        from ..plot.separation import plot_separation

        return plot_separation(self._found, [row])

    def markers(self, population: int) -> pd.DataFrame:
        """The features, by how far they set a population apart from all other objects."""
        return self._found.markers(population)

    def composition(self) -> pd.DataFrame:
        """Each population's make-up by the annotations."""
        describe.check_annotated(self._found.result)
        return self._found.composition()

    def __repr__(self) -> str:
        return printable_here("\n".join(separation_lines(self._found)))
