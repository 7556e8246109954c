"""The constructor of ``PvClust``. The command line, ``refit``, saved files and checkpoints all follow from it."""

from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any, Literal

import numpy as np

from .._types import Floats, PathLike, Support
from ..distances.direct import Metric
from ..errors import suggestion
from ..scaling.options import DEFAULT_MODELS
from . import rules
from .r_names import in_place_of
from .rules import CHOICE, SWITCH, Declaration, Role, Rule, declaration_of, declare, fraction, integer, optional

COUNTS, EXTENT, FIT, DECISION, EXECUTION = Role
CLUSTERING = "clustering"
RESAMPLING = "resampling"
VALUES = "values and decision"
PREPARATION = "preparation, in this order"
SECTIONS = (CLUSTERING, RESAMPLING, VALUES, PREPARATION)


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
