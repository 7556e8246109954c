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
from ..trees.matching import SLACKS
from ..trees.tree import Tree

FEW_UNITS = 10
_VALID_SHARE = 0.5


@dataclass(frozen=True)
class Run:
    """The *groups* are the tree's clusters, and then the hypotheses. The counters:

    counts    (scales, groups)    the replicates in which the group is a cluster
    n_valid   (scales,)           the replicates in which all distances are defined
    culprits  (scales, objects)   the replicates that the object voided
    near      (scales, 3, groups) the replicates in which the group holds with slack 0.1, 0.2 and 0.3
    moves     (scales, groups)    the sum of the moves to its best match
    moved     (groups, objects)   sparse: the replicates at the scale nearest 1 in which the object is among them

    A run of format 1 lacks the last three.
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
        """Under the settings' slack, as (groups, kept scales)."""
        level = SLACKS.index(self.settings.slack)
        return (self.counters["near"][:, level - 1] if level else self.counters["counts"])[self.kept].T

    @property
    def has_near_matches(self) -> bool:
        return "near" in self.counters

    @property
    def knows_who_moved(self) -> bool:
        return self.has_near_matches and bool(self.n_valid[self.watched])

    @property
    def worth(self) -> float:
        return self.matrix.worth(self.settings.effective_features)

    @property
    def all_scales(self) -> Floats:
        return self.matrix.scale_base(self.settings.effective_features) / self.sizes

    @property
    def scales(self) -> Floats:
        return self.all_scales[self.kept]

    @property
    def shared_error(self) -> float:
        """Normal replicates use the same B draws at every scale, whose spread is off by about 1/√(2B) of itself.

        One scale's part of that is in its binomial error already.
        """
        is_normal = self.settings.approximate or self.matrix.draws_members
        return float(np.sqrt((1 - 1 / len(self.scales)) / (2 * self.n_boot))) if is_normal else 0.0

    @property
    def watched(self) -> int:
        """The scale nearest 1."""
        return int(np.abs(self.all_scales - 1).argmin())

    @property
    def mean_moves(self) -> Floats:
        """At the kept scale nearest 1."""
        if not self.has_near_matches:
            return np.full(len(self.counts), np.nan)
        nearest = np.flatnonzero(self.kept)[np.abs(self.scales - 1).argmin()]
        return self.counters["moves"][nearest] / self.n_valid[nearest]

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
    return ScalingFit.of(run.counts, run.n_valid[run.kept], run.scales, options, run.shared_error)
