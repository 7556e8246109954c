"""What was counted: all that must be stored to rebuild a result, or to add replicates to it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._types import Bools, Floats, Ints
from ..data.matrix import Matrix
from ..errors import listing
from ..scaling.fit import ScalingFit
from ..settings import Settings
from ..trees.tree import Tree

_VALID_SHARE = 0.5


@dataclass(frozen=True)
class Run:
    """The *groups* are the tree's clusters, and then the hypotheses. The counters:

    counts    (scales, groups)    the replicates in which the group is a cluster
    n_valid   (scales,)           the replicates in which all distances are defined
    culprits  (scales, objects)   the replicates that the object voided
    """

    settings: Settings
    matrix: Matrix
    tree: Tree
    hypotheses: dict[str, tuple[int, ...]]
    seed: int
    sizes: Ints
    n_boot: int
    counters: Mapping[str, Any]
    version: str

    @property
    def groups(self) -> list[Ints]:
        return [*map(self.tree.members, self.tree.ids), *map(np.array, self.hypotheses.values())]

    @property
    def n_valid(self) -> Ints:
        return self.counters["n_valid"]

    @property
    def kept(self) -> Bools:
        """Where most replicates are void, the rest are a biased sample, and the scale is dropped."""
        return self.n_valid >= _VALID_SHARE * self.n_boot

    @property
    def counts(self) -> Ints:
        """As (groups, kept scales)."""
        return self.counters["counts"][self.kept].T

    @property
    def scales(self) -> Floats:
        return len(self.matrix.feature_names) / self.sizes[self.kept]

    @property
    def culprit_names(self) -> str:
        voided = self.counters["culprits"].sum(axis=0)
        return listing(self.matrix.names[i] for i in np.argsort(-voided, kind="stable") if voided[i])


def check_counters(counters: Mapping[str, Any], run: Run) -> None:
    """Whether counters from a file can be those of this run."""
    counts, shape = counters["counts"], (len(run.sizes), len(run.tree.ids) + len(run.hypotheses))
    fitting = counts.shape == shape and counters["culprits"].shape == (shape[0], len(run.matrix.names))
    if not fitting or not ((counts >= 0) & (counts <= counters["n_valid"][:, None])).all():
        raise ValueError("its tree, names and counts do not fit together")


def fit_curves(run: Run) -> ScalingFit:
    options = run.settings.fit_options
    options.check_scales(
        len(run.scales),
        f"At the others most replicates had an undefined distance, because of {run.culprit_names}: "
        "remove those objects, or use another metric.",
    )
    return ScalingFit.of(run.counts, run.n_valid[run.kept], run.scales, options)
