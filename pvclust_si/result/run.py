"""What was counted: all that must be stored to rebuild a result, or to add replicates to it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._types import Bools, Floats, Ints
from ..data.matrix import Matrix
from ..errors import listing
from ..scaling.fit import ScalingFit
from ..scaling.tails import Tails
from ..settings import Settings
from ..trees.matching import SLACKS
from ..trees.tree import Tree
from .freedom import degrees_of_freedom

FEW_UNITS = 10  # of features or their blocks
FEW_MEMBERS = 3  # of members or donors
_VALID_SHARE = 0.5  # of a scale's replicates. With fewer left, they are no fair sample


@dataclass(frozen=True)
class Advice:
    """What the look at the data left for later."""

    notes: tuple[str, ...] = ()  # the warnings since the file was read
    depths: Floats | None = None  # the objects' totals, if they are libraries of counts


@dataclass(frozen=True)
class Run:
    """The *targets* are the tree's clusters, and then the hypotheses. The counters, under their names in saved files:

    counts    (scales, targets)     the replicates in which the target is a cluster
    n_valid   (scales,)             the replicates in which all distances are defined; the others are *void*
    culprits  (scales, objects)     the replicates that the object voided
    near      (scales, 3, targets)  the replicates in which the target holds with slack 0.1, 0.2 and 0.3
    moves     (scales, targets)     the sum of the moves to its best match
    moved     (targets, objects)    sparse: the replicates at the central scale in which the object is among them

    A run of format 1, or from R, lacks the last three. One from an R file that we wrote cannot work out ``few``,
    ``degrees_of_freedom`` and ``is_normal``, and so has them here.
    """

    settings: Settings
    matrix: Matrix
    advice: Advice
    tree: Tree
    hypotheses: dict[str, tuple[int, ...]]
    seed: int
    sizes: Ints
    n_boot: int
    counters: Mapping[str, Any]
    version: str

    @property
    def n_targets(self) -> int:
        return len(self.tree.ids) + len(self.hypotheses)

    @property
    def known_seed(self) -> int | None:
        return None if self.matrix.from_r else self.seed

    @property
    def targets(self) -> list[Ints]:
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
        """Under the settings' slack, as (targets, kept scales)."""
        level = SLACKS.index(self.settings.slack)
        by_scale = self.counters["near"][:, level - 1] if level else self.counters["counts"]
        return by_scale[self.kept].T

    @property
    def has_near_matches(self) -> bool:
        return "near" in self.counters

    @property
    def knows_who_moved(self) -> bool:
        return self.has_near_matches and bool(self.n_valid[self.central_scale])

    @property
    def n_independent(self) -> float:
        return self.matrix.n_independent(self.settings.effective_features)

    @cached_property
    def degrees_of_freedom(self) -> Floats | None:
        """Of each target, if members are drawn."""
        if "degrees_of_freedom" in self.counters:
            return self.counters["degrees_of_freedom"]
        grouping = self.matrix.grouping
        if grouping is None or grouping.units is None:
            return None
        return degrees_of_freedom(self.tree, self.hypotheses.values(), grouping.units)

    @property
    def rests_on_few(self) -> Bools:
        """For each target. One that is decided mainly by groups of two is nearer to 1 degree of freedom than to 2."""
        if "few" in self.counters:
            return self.counters["few"]
        if self.degrees_of_freedom is None:
            return np.full(self.n_targets, self.n_independent < FEW_UNITS)
        return self.degrees_of_freedom < FEW_MEMBERS - 1.5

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
        is_normal = self.settings.approximate or self.matrix.draws_members or self.counters.get("is_normal", False)
        return float(np.sqrt((1 - 1 / len(self.scales)) / (2 * self.n_boot))) if is_normal else 0.0

    @property
    def central_scale(self) -> int:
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
    def voiding_objects(self) -> str:
        voided = self.counters["culprits"].sum(axis=0)
        return listing(self.matrix.names[i] for i in np.argsort(-voided, kind="stable") if voided[i])


def check_counters(counters: Mapping[str, Any], run: Run) -> None:
    """Whether counters from a file can be those of this run."""
    counts = counters["counts"]
    n_scales = len(run.sizes)
    shapes = (counts.shape, counters["culprits"].shape)
    shapes_fit = shapes == ((n_scales, run.n_targets), (n_scales, run.tree.n_objects))
    if not shapes_fit or not ((counts >= 0) & (counts <= counters["n_valid"][:, None])).all():
        raise ValueError("its tree, names and counts do not fit together")


def fit_curves(run: Run) -> ScalingFit:
    options = run.settings.fit_options
    cause = f"At the others most replicates had an undefined distance, because of {run.voiding_objects}"
    options.check_scales(len(run.scales), f"{cause}: remove those objects, or use another metric.")
    tails = Tails(run.degrees_of_freedom)
    return ScalingFit.of(run.counts, run.n_valid[run.kept], run.scales, options, shared=run.shared_error, tails=tails)
