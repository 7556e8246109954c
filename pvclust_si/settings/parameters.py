"""The constructor of ``PvClust``. The command line, ``refit``, saved files and checkpoints all follow from it."""

import re
from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any, Literal, NoReturn

import numpy as np

from .._types import Floats, PathLike, Support
from ..distances.definitions import Definition, canonical_metric, definition_of, full_name
from ..distances.direct import Metric
from ..errors import suggestion
from ..scaling.models import DEFAULT_MODELS, FitOptions
from ..trees.linkage import Linkage, canonical_method
from . import rules
from .rules import CHOICE, SWITCH, Declaration, Role, Rule, declaration_of, declare, fraction, integer, optional

COUNTS, EXTENT, FIT, DECISION, EXECUTION = Role
CLUSTERING = "clustering"
RESAMPLING = "resampling"
VALUES = "values and decision"
PREPARATION = "preparation, in this order"
SECTIONS = (CLUSTERING, RESAMPLING, VALUES, PREPARATION)
R_DEFAULTS = {"cluster": "columns", "scales": "narrow", "fitting": "wls", "ties": "first", "convention": "r"}
_OURS = {
    "nboot": "n_boot",
    "methoddist": "metric",
    "methodhclust": "method",
    "usecor": "missing",
    "r": "scales",
    "parallel": "n_jobs",
    "cl": "n_jobs",
    "iseed": "random_state",
    "initrand": "random_state",
    "seed": "random_state",
    "quiet": "verbose",
    "alpha": "threshold",
    "pv": "by",
}
_FLAGS = {"n_jobs": "jobs", "random_state": "seed", "verbose": "quiet"}
_NOT_NEEDED = {"store": "replicate_trees() draws the trees again", "weight": "replicates are always weights"}


@dataclass(eq=False, repr=False)
class Parameters:
    """Only stores its arguments. A declaration is: default, rule, role, section of ``--help``, help."""

    # fmt: off
    metric: str | Metric = declare(
        "correlation", rules.METRIC, COUNTS, CLUSTERING,
        "Measure distances by correlation, spearman, euclidean, manhattan, binary, braycurtis, or another of R's or "
        "SciPy's names. In Python it may also be a function.")
    method: str = declare(
        "average", rules.METHOD, COUNTS, CLUSTERING,
        "Join clusters by average, single, complete, weighted, ward, centroid or median linkage, or by R's ward.D, "
        "ward.D2 or mcquitty.")
    _: KW_ONLY
    cluster: Literal["rows", "columns"] = declare(
        "rows", CHOICE, COUNTS, CLUSTERING,
        "Cluster the rows or the columns. A table of genes × samples usually wants columns.")
    n_boot: int = declare(
        1000, integer(1), EXTENT, RESAMPLING,
        "Draw this many replicates at each scale. With tol, it is the most that are drawn.")
    scales: Literal["wide", "narrow"] | Sequence[float] | Floats = declare(
        "wide", rules.SCALES, COUNTS, RESAMPLING,
        "Resample at the paper's 13 sizes (wide), at R pvclust's 10 (narrow), or at these values of σ² = n/n′.")
    models: Sequence[str] = declare(
        DEFAULT_MODELS, rules.MODELS, FIT, VALUES,
        "Try these curves for how a cluster's frequency changes with the scale.")
    select: Literal["best", "average"] = declare(
        "best", CHOICE, FIT, VALUES,
        "Take the model of lowest AIC, or average by Akaike weights.")
    k: int | None = declare(
        3, optional(integer(1)), FIT, VALUES,
        "How many terms the extrapolation uses; none uses a poly model as it is. To get k groups, use cut.")
    fitting: Literal["ml", "wls"] = declare(
        "ml", CHOICE, FIT, VALUES,
        "Fit by maximum likelihood (ml), or by R pvclust's least squares (wls), which always uses poly.2.")
    missing: Literal["pairwise", "complete", "raise"] = declare(
        "pairwise", CHOICE, COUNTS, CLUSTERING,
        "Use the features that each pair shares, drop incomplete features first, or refuse missing cells.")
    ties: Literal["random", "first"] = declare(
        "random", CHOICE, COUNTS, CLUSTERING,
        "Break tied distances at random, or by the first pair as R does, which lets row order pass for support.")
    by: Support = declare(
        "si", CHOICE, DECISION, VALUES,
        "Pick and box clusters by this support.")
    threshold: float = declare(
        0.95, fraction(ends=True), DECISION, VALUES,
        "Pick the clusters whose support is at least this.")
    include_flagged: bool = declare(
        False, SWITCH, DECISION, VALUES,
        "Let clusters with a flagged status be picked.")
    tol: float | None = declare(
        None, optional(fraction(ends=False)), EXTENT, RESAMPLING,
        "Draw in rounds until every unflagged cluster's se_si is at most this.")
    checkpoint: PathLike | None = declare(
        None, optional(rules.PATH), EXECUTION, RESAMPLING,
        "Save progress in this file, and resume from it.")
    n_jobs: int | None = declare(
        None, rules.JOBS, EXECUTION, RESAMPLING,
        "Use this many cores; −1 is all of them, as on the command line. The result does not depend on it.",
        flag="--jobs")
    random_state: int | np.random.Generator | np.random.RandomState | None = declare(
        None, rules.SEED, EXECUTION, RESAMPLING,
        "Start the random numbers from this seed. Without one, a new one is drawn and reported.",
        flag="--seed")
    verbose: bool = declare(
        False, Rule("bool", lambda name, value: bool(value)), EXECUTION, None,
        "Say what is clustered, and show a progress bar.")
    power: float = declare(
        2.0, rules.POSITIVE, COUNTS, CLUSTERING,
        "Use this power in the minkowski metric.")
    convention: Literal["scipy", "r"] = declare(
        "scipy", CHOICE, COUNTS, CLUSTERING,
        "Give ward, centroid, median and canberra the meaning that they have in SciPy, or in R.")
    genes: Literal["rows", "columns"] | None = declare(
        None, CHOICE, COUNTS, PREPARATION,
        "Say where the genes are, for the steps below. By default they are the rows, or an AnnData's variables.")
    normalize: Literal["thin", "vst", "proportions"] | None = declare(
        None, CHOICE, COUNTS, PREPARATION,
        "Thin counts to one depth and stabilise their variance (thin), only stabilise it (vst), or take proportions.")
    log2: bool = declare(
        False, SWITCH, COUNTS, PREPARATION,
        "Take log2(x + 1).")
    top: int | None = declare(
        None, optional(integer(3)), COUNTS, PREPARATION,
        "Keep this many of the most variable genes.")
    center: bool = declare(
        False, SWITCH, COUNTS, PREPARATION,
        "Subtract each gene's mean.")
    standardize: bool = declare(
        False, SWITCH, COUNTS, PREPARATION,
        "Subtract each gene's mean, and divide by its standard deviation.")
    max_objects: int = declare(
        10_000, integer(3), EXTENT, CLUSTERING,
        "Refuse more objects than this, which usually means that the matrix is the wrong way round.")
    slack: float = declare(
        0.0, rules.SLACK, FIT, VALUES,
        "Count a cluster as found even if this share of its members moves: 0, 0.1, 0.2 or 0.3.")
    adjust: Literal["holm", "bh"] | None = declare(
        None, CHOICE, DECISION, VALUES,
        "Limit the share of the picks that are false (bh), or the chance that any of them is (holm).")
    effective_features: float | None = declare(
        None, optional(rules.POSITIVE), COUNTS, RESAMPLING,
        "Treat the features, or blocks, as only this many independent ones.")
    approximate: bool = declare(
        False, SWITCH, COUNTS, RESAMPLING,
        "Draw normal replicates instead of resampling the features: many times faster for thousands of features.")
    resample: Literal["features", "members"] | None = declare(
        None, CHOICE, COUNTS, RESAMPLING,
        "With groupby, resample the groups' members (the default) or the features.")
    # fmt: on


DECLARED: dict[str, Declaration] = {each.name: declaration_of(each) for each in fields(Parameters)}


def names_of(*roles: Role) -> tuple[str, ...]:
    return tuple(name for name, declared in DECLARED.items() if declared.role in roles)


REFITTABLE = names_of(FIT, DECISION)


def check_names(params: dict[str, Any], known: Collection[str] = DECLARED.keys()) -> None:
    for name in params:
        if name not in known:
            raise ValueError(f"PvClust has no parameter {name!r}.{in_place_of(name) or suggestion(name, known)}")


def in_place_of(name: str, *, as_flag: bool = False) -> str:
    """A sentence to follow an error, or nothing if this is none of R's names."""
    key = re.sub(r"[-._]", "", name.lower())
    if key in _NOT_NEEDED:
        return f" R's {name} is not needed: {_NOT_NEEDED[key]}."
    if key in ("nclusters", "numclusters", "nclust", "ngroups", "clusters"):
        return (
            " For a number of groups, give --cut N." if as_flag else " For a number of groups, fit and then call cut."
        )
    if key in ("group", "annotations", "labels") and not as_flag:
        return " Did you mean groups? That is an argument of fit, and of auto."
    if key not in _OURS:
        return ""
    ours = _OURS[key]
    if as_flag:
        ours = "--" + _FLAGS.get(ours, ours).replace("_", "-")
    return f" R's {name} is {ours} here, with the values 1/r." if key == "r" else f" R's {name} is {ours} here."


class Settings(Parameters):
    """Plain values that cannot change. Making one checks it; a parameter that is left out has its default."""

    def __init__(self, **params: Any) -> None:
        check_names(params)
        for name, declared in DECLARED.items():
            value = declared.rule.check(name, params.get(name, declared.default))
            if declared.role is not Role.EXECUTION:
                vars(self)[name] = value
        self._check_together()

    def _check_together(self) -> None:
        FitOptions.checked(self.models, self.select, self.k, self.fitting)
        if self.log2 and self.normalize in ("vst", "thin"):
            raise ValueError(f"normalize={self.normalize!r} gives values on a log2 scale already: leave log2 out.")
        if self.power != 2 and self.distance != "minkowski":
            raise ValueError("power belongs to metric='minkowski': choose that metric, or leave power out.")

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("Settings cannot change: use changed().")

    def as_params(self) -> dict[str, Any]:
        return dict(vars(self))

    def changed(self, **params: Any) -> "Settings":
        return Settings(**self.as_params() | params)

    @property
    def fit_options(self) -> FitOptions:
        return FitOptions.checked(self.models, self.select, self.k, self.fitting)

    @property
    def linkage(self) -> Linkage:
        return Linkage.named(self.method, self.convention, self.ties)

    @property
    def distance(self) -> str | Metric:
        """The metric under our own name for it."""
        return canonical_metric(self.metric)

    @property
    def definition(self) -> Definition:
        return definition_of(self.distance)

    @property
    def metric_name(self) -> str:
        if isinstance(self.metric, str):
            return full_name(self.metric)
        return getattr(self.metric, "__name__", type(self.metric).__name__)

    @property
    def method_name(self) -> str:
        return canonical_method(self.method)

    @property
    def prepares(self) -> bool:
        return bool(self.normalize or self.log2 or self.top or self.center or self.standardize)

    @property
    def resampled(self) -> str:
        return "columns" if self.cluster == "rows" else "rows"
