"""The constructor of ``PvClust``. The command line, ``refit``, saved files and checkpoints all follow from it."""

import textwrap
from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any

import numpy as np

from .._types import Floats, PathLike
from ..distances.direct import Metric
from ..errors import suggestion
from ..scaling.options import DEFAULT_MODELS
from ..scaling.values import SUPPORTS
from . import rules
from .rules import SWITCH, Declaration, Role, Rule, choice, declare, fraction, integer, optional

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
        "The distance: correlation, spearman, euclidean, manhattan, binary, braycurtis, or another of R's or SciPy's. "
        "In Python, also a function.")
    method: str = declare(
        "average", rules.METHOD, COUNTS, CLUSTERING,
        "The linkage: average, single, complete, weighted, ward, centroid, median; or R's ward.D, ward.D2, mcquitty.")
    _: KW_ONLY
    cluster: str = declare(
        "rows", choice("rows", "columns"), COUNTS, CLUSTERING,
        "Which are the objects; the others are the features. A genes × samples table usually wants columns.")
    n_boot: int = declare(
        1000, integer(1), EXTENT, RESAMPLING,
        "Replicates a scale; with tol, the ceiling.")
    scales: str | Sequence[float] | Floats = declare(
        "wide", rules.SCALES, COUNTS, RESAMPLING,
        "The paper's 13 scales (wide), R pvclust's 10 (narrow), or values of σ² = n/n′.")
    models: Sequence[str] = declare(
        DEFAULT_MODELS, rules.MODELS, FIT, VALUES,
        "Candidate scaling curves, poly.k and sing.k.")
    select: str = declare(
        "best", choice("best", "average"), FIT, VALUES,
        "Take the model of lowest AIC, or average by Akaike weights.")
    k: int | None = declare(
        3, optional(integer(1)), FIT, VALUES,
        "Terms of the Taylor extrapolation, and no number of clusters. None evaluates a poly model itself.")
    fitting: str = declare(
        "ml", choice("ml", "wls"), FIT, VALUES,
        "Maximum likelihood, or R pvclust's least squares, which fits poly.2 whatever the models are.")
    missing: str = declare(
        "pairwise", choice("pairwise", "complete", "raise"), COUNTS, CLUSTERING,
        "Use the features that each pair shares, drop incomplete features first, or refuse missing cells.")
    ties: str = declare(
        "random", choice("random", "first"), COUNTS, CLUSTERING,
        "Which of equally close pairs merges in a replicate. With first, row order can pass for support.")
    by: str = declare(
        "si", choice(*SUPPORTS), DECISION, VALUES,
        "The support that decides which clusters are picked and boxed.")
    threshold: float = declare(
        0.95, fraction(ends=True), DECISION, VALUES,
        "The support that a cluster needs to be picked.")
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
        "Workers, as in joblib: −1 is all cores, which the command line uses. The counts do not depend on it.",
        flag="--jobs")
    random_state: int | np.random.Generator | np.random.RandomState | None = declare(
        None, rules.SEED, EXECUTION, RESAMPLING,
        "The seed. Without one, a new one is drawn and reported.",
        flag="--seed")
    verbose: bool = declare(
        False, Rule("bool", lambda name, value: bool(value)), EXECUTION, None,
        "Say what is clustered, and show a progress bar.")
    power: float = declare(
        2.0, rules.POSITIVE, COUNTS, CLUSTERING,
        "The power of the minkowski metric.")
    convention: str = declare(
        "scipy", choice("scipy", "r"), COUNTS, CLUSTERING,
        "Whose meaning ward, centroid, median and canberra have.")
    genes: str | None = declare(
        None, optional(choice("rows", "columns")), COUNTS, PREPARATION,
        "Where the preparation finds the genes: by default the rows, or an AnnData's variables.")
    normalize: str | None = declare(
        None, optional(choice("thin", "vst", "proportions")), COUNTS, PREPARATION,
        "For counts: thin to equal depth and stabilise the variance (thin), stabilise only (vst), or take proportions.")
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
        "The share of a cluster's members that may move while it still counts as found: 0, 0.1, 0.2 or 0.3.")
    adjust: str | None = declare(
        None, optional(choice("holm", "bh")), DECISION, VALUES,
        "Control the chance of any false pick in the tree (holm), or the false share of the picks (bh).")
    effective_features: float | None = declare(
        None, optional(rules.POSITIVE), COUNTS, RESAMPLING,
        "How many independent features (or blocks) the data is worth, if that is fewer than it has.")
    approximate: bool = declare(
        False, SWITCH, COUNTS, RESAMPLING,
        "Draw normal replicates instead of resampling the features: many times faster for thousands of features.")
    resample: str | None = declare(
        None, optional(choice("features", "members")), COUNTS, RESAMPLING,
        "What varies between replicates. With groupby it is the groups' members unless you say features.")
    # fmt: on


DECLARED: dict[str, Declaration] = {each.name: each.metadata[Declaration] for each in fields(Parameters)}


def names_of(*roles: Role) -> tuple[str, ...]:
    return tuple(name for name, declared in DECLARED.items() if declared.role in roles)


REFITTABLE = names_of(FIT, DECISION)


def check_names(params: dict[str, Any], known: Collection[str] = DECLARED.keys()) -> None:
    for name in params:
        if name not in known:
            raise ValueError(f"PvClust has no parameter {name!r}.{suggestion(name, known)}")


def documented() -> str:
    """The body of a docstring's section "Parameters"."""
    return "\n".join(
        f"    {name} : {each.rule.kind}, default {each.default!r}\n"
        + textwrap.fill(each.help, 100, initial_indent=" " * 8, subsequent_indent=" " * 8)
        for name, each in DECLARED.items()
    ).lstrip()
