"""The steps of an analysis, from a user's data to a result."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ._types import Floats, PathLike
from ._version import __version__
from .bootstrap import workers
from .bootstrap.clusters import ClusterJob, join_counters, split_counters, undefined_objects
from .bootstrap.draws import resolve_seed
from .bootstrap.scales import checked_scales, replicate_sizes
from .bootstrap.tally import Tally
from .data.matrix import Matrix
from .distances import canonical_metric, make_distance
from .distances.base import Distance
from .distances.pairs import pair_objects
from .errors import listing
from .result.result import Result, Run
from .settings import Settings
from .store.checkpoint import Checkpoint
from .trees.matching import Matcher
from .trees.tree import Tree

_FIRST_ROUND = 250


def plan(data: Any, settings: Settings, hypotheses: Any, groups: Any, random_state: Any) -> tuple[Run, Distance]:
    """Check everything and build the observed tree: a run with no replicates yet."""
    seed = resolve_seed(random_state)
    matrix = Matrix.of(data, settings, groups)
    stated = matrix.hypotheses(hypotheses)
    p, n = len(matrix.names), len(matrix.feature_names)
    sizes, notes = replicate_sizes(n, checked_scales(settings.scales))
    settings.fit_options.check_scales(
        len(sizes),
        f"The data has {n} features ({settings.resampled}): check which way it is clustered, or give more scales.",
    )
    distance = distance_of(matrix, settings)
    tree = Tree.of(settings.linkage.observed(_observed_distances(distance, matrix, settings)))
    sums = np.zeros((len(sizes), len(tree.ids) + len(stated) + 1 + p), np.int64)
    matrix = replace(matrix, notes=(*matrix.notes, *notes))
    return Run(settings, matrix, tree, stated, seed, sizes, 0, *split_counters(sums, p), __version__), distance


def distance_of(matrix: Matrix, settings: Settings) -> Distance:
    metric = canonical_metric(settings.metric)
    return make_distance(matrix.data("resampling"), metric, settings.power, settings.convention)


def _observed_distances(distance: Distance, matrix: Matrix, settings: Settings) -> Floats:
    distances = distance.observed()
    undefined = np.flatnonzero(~np.isfinite(distances))
    if not len(undefined):
        return distances
    (i,), (j,) = pair_objects(distance.n_objects, undefined[:1])
    shared = int((~np.isnan(matrix.data("resampling")[[i, j]])).all(axis=0).sum())
    culprits = listing(np.array(matrix.names)[undefined_objects(distances, distance.n_objects)])
    cause = (
        f"they have {shared or 'no'} shared feature{'s' * (shared != 1)}"
        if shared < 2
        else f"on their {shared:,} shared features one of them may be constant, all zero or out of range"
    )
    raise ValueError(
        f"The {settings.metric_name} distance between {matrix.names[i]!r} and {matrix.names[j]!r} is undefined: "
        f"{cause}. Check or remove {culprits}, or use another metric."
    )


def job_of(run: Run, distance: Distance) -> ClusterJob:
    groups = [*map(run.tree.members, run.tree.ids), *map(np.array, run.hypotheses.values())]
    return ClusterJob(distance, run.settings.linkage, Matcher(run.tree.n_objects, groups), run.sizes, run.seed)


def rounds(n_boot: int, tol: float | None) -> Iterator[int]:
    """The totals at which the precision is checked."""
    total = _FIRST_ROUND
    while tol is not None and total < n_boot:
        yield total
        total += total // 2
    yield n_boot


def resample(
    run: Run,
    distance: Distance,
    tol: float | None,
    checkpoint_path: PathLike | None,
    *,
    seed_given: bool,
    n_jobs: int | None,
    verbose: bool,
) -> Result:
    """Add replicates to a run, up to its settings' ``n_boot`` or until ``tol`` is met."""
    tally = Tally(np.full(len(run.sizes), run.n_boot), join_counters(run.counts, run.n_valid, run.culprits))
    with Checkpoint(checkpoint_path, run, seed_given=seed_given) as checkpoint:
        run = replace(run, seed=checkpoint.seed)
        if verbose:
            print(_announcement(run, checkpoint.replicates), flush=True)
        job = job_of(run, distance)
        for total in rounds(run.settings.n_boot, tol):
            tally = workers.run(job, checkpoint.furthest(tally, total), total, n_jobs, verbose, checkpoint.record)
            checkpoint.keep(tally)
            counts, n_valid, culprits = split_counters(tally.sums, run.tree.n_objects)
            result = Result.of(replace(run, n_boot=total, counts=counts, n_valid=n_valid, culprits=culprits))
            if tol is not None and result.largest_error <= tol:
                break
    return result


def _announcement(run: Run, resumed: int) -> str:
    settings, matrix = run.settings, run.matrix
    return (
        f"clustering {len(matrix.names)} {settings.cluster}, "
        f"resampling {len(matrix.feature_names)} {settings.resampled}\n"
        f"  objects: {listing(matrix.names, 4)}\n"
        f"  {settings.metric_name} distance, {settings.method} linkage, {len(run.sizes)} scales × "
        f"{'up to ' * (settings.tol is not None)}{settings.n_boot:,} replicates, seed {run.seed}"
        + (f"\n  resuming from a checkpoint that holds {resumed:,} replicates" if resumed else "")
    )
