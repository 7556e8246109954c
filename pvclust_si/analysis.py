"""The steps of an analysis, from a user's data to a result."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ._types import Floats, Ints, PathLike
from ._version import __version__
from .bootstrap import workers
from .bootstrap.clusters import ClusterJob, undefined_objects
from .bootstrap.draws import resolve_seed
from .bootstrap.scales import checked_scales, replicate_sizes
from .bootstrap.tally import Tally
from .data.matrix import Matrix
from .distances import make_distance
from .distances.base import Distance
from .distances.pairs import pair_objects
from .errors import listing, warn
from .export.console import say
from .export.summary import announcement
from .result.result import Result
from .result.run import Run, fit_curves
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


def analyse(data: Any, settings: Settings, execution: Execution, hypotheses: Any, groups: Any) -> Result:
    """Algorithm 1 of Terada and Shimodaira (2017), for every cluster of a tree at once."""
    matrix = Matrix.of(data, settings, groups)
    sizes, matrix = choose_sizes(matrix, settings)
    distance = distance_of(matrix, settings)
    tree = observe_tree(distance, matrix, settings)
    run = empty_run(settings, matrix, tree, matrix.hypotheses(hypotheses), resolve_seed(execution.random_state), sizes)
    for note in matrix.notes:
        warn(note)
    return infer(run, distance, settings.tol, execution)


def infer(run: Run, distance: Distance, tol: float | None, execution: Execution) -> Result:
    """Add replicates to a run, up to its settings' ``n_boot`` or until ``tol`` is met."""
    with Checkpoint(execution.checkpoint, run, seed_given=execution.random_state is not None) as checkpoint:
        run = replace(run, seed=checkpoint.seed)
        if execution.verbose:
            say(announcement(run, checkpoint.replicates))
        job = job_of(run, distance)
        for total in rounds(run.settings.n_boot, tol):
            run = count_clusters(run, job, total, checkpoint, execution)
            curves = fit_curves(run)
            result = Result.of(run, curves)  # extrapolates them to σ² = −1 and 0, for AU and SI
            if tol is not None and result.largest_error <= tol:
                break
    return result


def choose_sizes(matrix: Matrix, settings: Settings) -> tuple[Ints, Matrix]:
    """Each scale's n′, and the matrix with any notes about them."""
    n = len(matrix.feature_names)
    sizes, notes = replicate_sizes(n, checked_scales(settings.scales))
    settings.fit_options.check_scales(
        len(sizes),
        f"The data has {n} features ({settings.resampled}): check which way it is clustered, or give more scales.",
    )
    return sizes, replace(matrix, notes=(*matrix.notes, *notes))


def distance_of(matrix: Matrix, settings: Settings) -> Distance:
    return make_distance(matrix.data("resampling"), settings.distance, settings.power, settings.convention)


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


def empty_run(
    settings: Settings, matrix: Matrix, tree: Tree, hypotheses: dict[str, tuple[int, ...]], seed: int, sizes: Ints
) -> Run:
    tally = ClusterJob.no_counts(len(sizes), len(tree.ids) + len(hypotheses), tree.n_objects)
    return Run(settings, matrix, tree, hypotheses, seed, sizes, 0, tally.sums, __version__)


def job_of(run: Run, distance: Distance) -> ClusterJob:
    return ClusterJob(distance, run.settings.linkage, Matcher(run.tree.n_objects, run.groups), run.sizes, run.seed)


def rounds(n_boot: int, tol: float | None) -> Iterator[int]:
    """The totals at which the precision is checked."""
    total = _FIRST_ROUND
    while tol is not None and total < n_boot:
        yield total
        total += total // 2
    yield n_boot


def count_clusters(run: Run, job: ClusterJob, total: int, checkpoint: Checkpoint, execution: Execution) -> Run:
    """Bring every scale up to ``total`` replicates."""
    start = checkpoint.furthest(Tally(np.full(len(run.sizes), run.n_boot), run.counters), total)
    tally = workers.run(job, start, total, execution.n_jobs, execution.verbose, checkpoint.record)
    checkpoint.keep(tally)
    return replace(run, n_boot=total, counters=tally.sums)
