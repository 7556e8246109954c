"""The steps of an analysis, from a user's data to a result."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from . import advice
from ._types import Floats, Ints, PathLike
from ._version import __version__
from .bootstrap import workers
from .bootstrap.clusters import ClusterJob, undefined_objects
from .bootstrap.draws import resolve_seed
from .bootstrap.normal import NormalFeatures
from .bootstrap.replicates import Replicates, Resampled
from .bootstrap.scales import checked_scales, replicate_sizes, weak_theory
from .bootstrap.tally import Tally
from .data.build import build_matrix
from .data.doubts import about_heights
from .data.inputs import Inputs
from .data.matrix import Matrix
from .distances import make_distance
from .distances.base import Distance, MomentDistance
from .distances.pairs import pair_objects
from .errors import listing, warn
from .export.console import say
from .export.summary import announcement
from .result.result import Result
from .result.run import FEW_UNITS, Run, fit_curves
from .settings import Settings
from .store.checkpoint import Checkpoint
from .trees.matching import Matcher
from .trees.tree import Tree

_FIRST_ROUND = 250


@dataclass(frozen=True)
class Execution:
    """The parameters that no result records."""

    checkpoint: PathLike | None = None
    n_jobs: int | None = None
    random_state: Any = None
    verbose: bool = False


def analyse(inputs: Inputs, settings: Settings, execution: Execution) -> Result:
    """Algorithm 1 of Terada and Shimodaira (2017), for every cluster of a tree at once."""
    matrix = build_matrix(inputs, settings)
    hypotheses, seed = matrix.hypotheses(inputs.hypotheses), resolve_seed(execution.random_state)
    sizes, notes = choose_sizes(matrix, settings)
    notes = _said([*matrix.notes, *advice.wrong_way_round(matrix, settings), *notes])
    _said(settings.notes)
    distance = distance_of(matrix, settings)
    notes += _said(advice.doubtful_approximation(distance, matrix, settings))
    _said(advice.faster_way(distance, matrix, settings, execution.n_jobs))
    tree = observe_tree(distance, matrix, settings)
    notes += _said(about_heights(tree.linkage[:, 2]))
    run = emptied(Run(settings, replace(matrix, notes=tuple(notes)), tree, hypotheses, seed, sizes, 0, {}, __version__))
    return infer(run, distance, settings.tol, execution)


def _said(notes: list[str]) -> list[str]:
    for note in notes:
        warn(note)
    return notes


def infer(run: Run, distance: Distance, tol: float | None, execution: Execution) -> Result:
    """Add replicates to a run, up to its settings' ``n_boot`` or until ``tol`` is met."""
    with Checkpoint(execution.checkpoint, run, seed_given=execution.random_state is not None) as checkpoint:
        run = replace(run, seed=checkpoint.seed)
        if execution.verbose:
            say(announcement(run, checkpoint.replicates))
        job = job_of(run, distance)
        for total in rounds(run.settings.n_boot, tol):
            run = count_clusters(run, job, total, execution, checkpoint)
            curves = fit_curves(run)
            result = Result.of(run, curves)  # extrapolates them to σ² = −1 and 0, for AU and SI
            if tol is not None and result.largest_error <= tol:
                break
    return result


def choose_sizes(matrix: Matrix, settings: Settings) -> tuple[Ints, list[str]]:
    """Each scale's n′, and any warnings about them."""
    n, unit = matrix.n_units, matrix.unit
    if (worth := settings.effective_features or n) > n:
        raise ValueError(f"effective_features is {worth:g}, but the data cannot be worth more than its {n:,} {unit}.")
    unit = f"effective {unit}" if settings.effective_features else unit
    sizes, notes = replicate_sizes(worth, checked_scales(settings.scales), matrix.unit)
    settings.fit_options.check_scales(
        len(sizes),
        f"The data has {worth:g} {unit} ({settings.resampled}): check which way it is clustered, or give more scales.",
    )
    if worth >= FEW_UNITS:
        return sizes, [*weak_theory(worth, unit), *notes]
    return sizes, [
        f"With {worth:g} {unit}, pure noise gets high supports, so every cluster has the status 'few' and none is "
        f"picked. The method needs at least {FEW_UNITS} independent features: check which way the data is clustered, "
        "measure more, or use a method that resamples the objects, such as R's clusterboot."
    ]


def distance_of(matrix: Matrix, settings: Settings) -> Distance:
    distance = make_distance(
        matrix.data("resampling"),
        settings.distance,
        settings.power,
        settings.convention,
        positions=matrix.positions,
        categorical=matrix.categorical,
    )
    if settings.approximate and not isinstance(distance, MomentDistance):
        raise ValueError(
            f"approximate=True needs a distance made of sums over the features, and {settings.metric_name} is none: "
            "leave approximate out, or use one such as correlation, euclidean or manhattan."
        )
    return distance


def replicates_of(run: Run, distance: Distance) -> Replicates:
    """The one place where the kind of replicate is chosen."""
    if run.settings.approximate and isinstance(distance, MomentDistance):
        return NormalFeatures(distance, run.matrix.blocks)
    return Resampled(distance, run.matrix.blocks)


def observe_tree(distance: Distance, matrix: Matrix, settings: Settings) -> Tree:
    distances = distance.observed()
    if not np.isfinite(distances).all():
        raise ValueError(_why_undefined(distances, matrix, settings))
    return Tree.of(settings.linkage.observed(distances))


def _why_undefined(distances: Floats, matrix: Matrix, settings: Settings) -> str:
    p = len(matrix.names)
    (i,), (j,) = pair_objects(p, np.flatnonzero(~np.isfinite(distances))[:1])
    shared = int((~np.isnan(matrix.data("resampling")[[i, j]])).all(axis=0).sum())
    cause = (
        f"they have {shared or 'no'} shared feature{'s' * (shared != 1)}"
        if shared < 2
        else f"on their {shared:,} shared features one of them may be constant, all zero or out of range"
    )
    return (
        f"The {settings.metric_name} distance between {matrix.names[i]!r} and {matrix.names[j]!r} is undefined: "
        f"{cause}. Check or remove {listing(np.array(matrix.names)[undefined_objects(distances, p)])}, "
        "or use another metric."
    )


def emptied(run: Run) -> Run:
    tally = ClusterJob.no_counts(len(run.sizes), len(run.tree.ids) + len(run.hypotheses), run.tree.n_objects)
    return replace(run, n_boot=0, counters=tally.sums)


def job_of(run: Run, distance: Distance | None = None) -> ClusterJob:
    replicates = replicates_of(run, distance or distance_of(run.matrix, run.settings))
    matcher = Matcher(run.tree.n_objects, run.groups)
    return ClusterJob(replicates, run.settings.linkage, matcher, run.sizes, run.watched, run.seed)


def rounds(n_boot: int, tol: float | None) -> Iterator[int]:
    """The totals at which the precision is checked."""
    total = _FIRST_ROUND
    while tol is not None and total < n_boot:
        yield total
        total += total // 2
    yield n_boot


def count_clusters(
    run: Run, job: ClusterJob, total: int, execution: Execution, checkpoint: Checkpoint | None = None
) -> Run:
    """Bring every scale up to ``total`` replicates."""
    checkpoint = checkpoint or Checkpoint(None, run, seed_given=True)
    start = checkpoint.furthest(Tally(np.full(len(run.sizes), run.n_boot), run.counters), total)
    with job:
        tally = workers.run(job, start, total, execution.n_jobs, execution.verbose, checkpoint.record)
    checkpoint.keep(tally)
    return replace(run, n_boot=total, counters=tally.sums)


def with_near_matches(result: Result, execution: Execution) -> Result:
    """A result of format 1 counted exact matches only, so its replicates are drawn again."""
    run = result.run
    if run.has_near_matches:
        return result
    try:
        job = job_of(run)
        run = count_clusters(emptied(run), job, run.n_boot, execution)
    except ValueError as error:
        raise ValueError(
            f"Version {run.version} counted no near matches, and they cannot be drawn now. {error}"
        ) from None
    return Result.of(run, fit_curves(run))
