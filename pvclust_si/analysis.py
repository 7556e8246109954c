"""The steps of an analysis, from a user's data to a result."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from . import advice
from ._types import PathLike
from ._version import __version__
from .bootstrap import workers
from .bootstrap.clusters import ClusterJob
from .bootstrap.draws import resolve_seed
from .bootstrap.tally import Tally
from .data.build import build_matrix
from .data.inputs import Inputs
from .distances.base import Distance
from .export.console import say
from .export.summary import announcement
from .plan import choose_sizes, distance_of, job_of, observe_tree
from .result.result import Result
from .result.run import Run, fit_curves
from .settings import Settings
from .store.checkpoint import Checkpoint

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
    sizes = choose_sizes(matrix, settings)
    matrix = advice.before_the_wait(matrix, settings)
    distance = distance_of(matrix, settings)
    matrix = advice.about_the_distance(matrix, distance, settings, execution.n_jobs)
    tree = observe_tree(distance, matrix, settings)
    matrix = advice.about_the_tree(matrix, tree)
    run = emptied(Run(settings, matrix, tree, hypotheses, seed, sizes, 0, {}, __version__))
    return infer(run, distance, settings.tol, execution)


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


def emptied(run: Run) -> Run:
    tally = ClusterJob.no_counts(len(run.sizes), len(run.tree.ids) + len(run.hypotheses), run.tree.n_objects)
    return replace(run, n_boot=0, counters=tally.sums)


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
