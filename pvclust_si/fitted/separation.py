"""What ``PvClust.separation`` returns."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..export.summary import separation_lines
from ..presentation.wording import printable_here
from ..result import describe
from ..result.populations import Found
from ..separation.search import Verdict
from ..store import pickles  # noqa: F401 - it stands in for the classes that an old pickle asks for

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

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        old = vars(self).pop("_populations", None)  # as version 0.3.0 pickled it
        if old is not None:
            verdicts = tuple(Verdict(**vars(each), groups=np.where(each.inside, 0, 1)) for each in old.verdicts)
            same = {name: getattr(old, name) for name in ("result", "space", "alpha")}
            self._found = Found(**same, map=old.space.map(), verdicts=verdicts, is_strict=True)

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
