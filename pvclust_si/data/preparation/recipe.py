"""The order of the steps, and the record of a fit from which they are applied to new objects."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._types import Floats, Ints
from ...settings import Settings
from ..removal import Removal
from ..storage import DenseGenes
from .base import Genes, Selection, Step
from .batches import Remove
from .centring import Centre, Top
from .depth import CheckCounts, DropIncomplete, DropRare, Proportions, Round, Stabilise, Thin
from .logs import ClipStrays, Log2, MarkMissing, RaiseToNoise

# After these, all genes that have any reads are still there. The search for odd samples looks at that table.
TRANSFORMING = (
    MarkMissing,
    DropIncomplete,
    CheckCounts,
    Proportions,
    Round,
    Thin,
    DropRare,
    Stabilise,
    RaiseToNoise,
    ClipStrays,
    Log2,
)
REMOVING = (Remove,)
SELECTING = (Top, Centre)
# A saved result names its steps as these classes are named.
STEPS: dict[str, type[Step]] = {kind.__name__: kind for kind in (*TRANSFORMING, *REMOVING, *SELECTING)}


def fit_steps(kinds: Iterable[type[Step]], genes: Genes, settings: Settings) -> list[Step]:
    """Learn and apply those that the settings ask for, one after another."""
    steps = []
    for kind in kinds:
        step = kind.learn(genes, settings)
        if step is not None:
            step.apply(genes)
            steps.append(step)
    return steps


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """``features`` are all those of the input, with repeats numbered. ``used`` are the places of the tree's."""

    steps: Sequence[Step]
    features: Sequence[str]
    used: Ints
    of_genes: bool = False  # whether the objects are what the steps took for genes
    width: int | None = None  # the number of the input's features. Format 4 kept neither that nor all their names
    layer: str | None = None
    use_rep: str | None = None

    def uncentred(self, values: Floats) -> Floats | None:
        """Prepared values of samples, as they were before their genes were centred. None if they never were."""
        centre = next((step for step in self.steps if isinstance(step, Centre)), None)
        if centre is None or self.of_genes:
            return None
        # ``missing="complete"`` drops features after the last step.
        among_the_centred = pd.Index(self._left_by_the_steps()).get_indexer(self.used)
        spreads = 1 if centre.spreads is None else centre.spreads[among_the_centred]
        return values * spreads + centre.means[among_the_centred]

    def _left_by_the_steps(self) -> Ints:
        positions: Ints = np.arange(len(self.features))
        for step in self.steps:
            if isinstance(step, Selection):
                positions = positions[step.kept]
        return positions

    def applied(self, new: pd.DataFrame, settings: Settings, removal: Removal | None = None) -> Floats:
        """``new`` is objects × ``features``, and the result is objects × the tree's features."""
        genes = self._after(self.steps, new, settings, removal)
        if self.of_genes:
            return genes.storage.counts()[:, self.used]
        return genes.storage.counts()[pd.Index(genes.positions).get_indexer(self.used)].T

    def transformed(self, new: pd.DataFrame, settings: Settings) -> Floats:
        """The same, after the first steps only, and with all the features that those leave."""
        genes = self._after([step for step in self.steps if isinstance(step, TRANSFORMING)], new, settings)
        return genes.storage.counts() if self.of_genes else genes.storage.counts().T

    def _after(
        self, steps: Sequence[Step], new: pd.DataFrame, settings: Settings, removal: Removal | None = None
    ) -> Genes:
        by_gene = new if self.of_genes else new.T
        genes = Genes(
            DenseGenes(by_gene, word="gene"),
            gene_names=list(by_gene.index),
            sample_names=list(by_gene.columns),
            removal=removal,
            is_new=True,
        )
        for step in steps:
            if self.of_genes:
                step.apply_to_new_genes(genes, settings)
            else:
                step.apply(genes)
        return genes
