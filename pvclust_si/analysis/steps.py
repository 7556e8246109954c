"""The steps of an analysis, from a user's data to a result."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._types import PathLike
from .._version import __version__
from ..advice.before import Adviser
from ..advice.speed import mention_the_kernel
from ..bootstrap import workers
from ..bootstrap.clusters import ClusterJob
from ..bootstrap.draws import Draws, resolve_seed
from ..bootstrap.tally import Tally
from ..data.build import build_matrix, removal_of
from ..data.matrix import Matrix
from ..data.subsample import subsampled
from ..data.table import Inputs, table_of
from ..distances.base import Distance
from ..errors import listing
from ..presentation.console import say
from ..result.result import Result
from ..result.run import Run, fit_curves
from ..settings import Settings
from ..settings.parameters import DECLARED, EXECUTION, REFITTABLE, check_names, names_of
from ..store.checkpoint import Checkpoint, stored_meta
from .plan import choose_sizes, distance_of, job_of, observe_tree

_FIRST_ROUND = 250
_SUBSAMPLING = 1 << 95  # above the key of every stream of replicates

# A caller's last chance to refuse a run before the wait, once the names and annotations are known.
Check = Callable[[Matrix], None] | None


@dataclass(frozen=True)
class Execution:
    """The parameters that no result records."""

    checkpoint: PathLike | None = None
    n_jobs: int | None = None
    random_state: Any = None
    verbose: bool = False

    @classmethod
    def among(cls, params: Mapping[str, Any]) -> "Execution":
        """Those of these parameters that are its own, checked."""
        own = [name for name in names_of(EXECUTION) if name in params]
        return cls(**{name: DECLARED[name].rule.check(name, params[name]) for name in own})


def analyse(inputs: Inputs, settings: Settings, execution: Execution, check: Check = None) -> Result:
    """Algorithm 1 of Terada and Shimodaira (2017), for every cluster of a tree at once."""
    run, distance = set_up(inputs, settings, execution)
    if check is not None:
        check(run.matrix)
    return infer(run, distance, settings.tol, execution)


def set_up(inputs: Inputs, settings: Settings, execution: Execution) -> tuple[Run, Distance]:
    """All that comes before the first replicate. The copy of the input is freed when it returns."""
    inputs = inputs.resolved()
    # A checkpoint's run must be repeated: its older way of thinning, and the seed that drew its sample.
    stored = stored_meta(execution.checkpoint) if settings.normalize == "thin" or inputs.subsample else {}
    seed = resolve_seed(stored.get("seed") if execution.random_state is None else execution.random_state)
    table = table_of(inputs, settings, thin_as_given=bool(stored.get("thinned_as_given")))
    notes: list[str] = []
    if inputs.subsample and inputs.subsample < len(table.object_names):
        (lots,) = Draws(seed, _SUBSAMPLING, 0).uniforms(1, len(table.object_names))
        table, matrix = subsampled(table, np.sort(lots.argsort()[: inputs.subsample]), inputs, settings, notes)
    else:
        matrix = build_matrix(table, inputs, settings, notes, removal_of(table, inputs, settings))
    hypotheses = matrix.hypotheses(inputs.hypotheses)
    sizes = choose_sizes(matrix, settings)

    adviser = Adviser(table, matrix, settings)
    adviser.on_the_data(notes, execution.n_jobs)
    mention_the_kernel(matrix, settings)
    distance = distance_of(matrix, settings)
    adviser.on_the_distance(distance, execution.n_jobs)
    tree = observe_tree(distance, matrix, settings)
    adviser.on_the_tree(tree)

    run = Run(
        settings=settings,
        matrix=matrix,
        advice=adviser.advice(),
        tree=tree,
        hypotheses=hypotheses,
        seed=seed,
        sizes=sizes,
        n_boot=0,
        counters={},
        version=__version__,
    )
    return emptied(run), distance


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
    tally = ClusterJob.no_counts(n_scales=len(run.sizes), n_targets=run.n_targets, n_objects=run.tree.n_objects)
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
    so_far = Tally(done=np.full(len(run.sizes), run.n_boot), sums=run.counters)
    start = checkpoint.furthest(so_far, total)
    with job:
        tally = workers.run(job, start, total, execution.n_jobs, execution.verbose, checkpoint.record)
    checkpoint.keep(tally)
    return replace(run, n_boot=total, counters=tally.sums)


def refitted(result: Result, params: dict[str, Any], execution: Execution) -> Result:
    """The same counts under other parameters of the fit or of the decision."""
    check_names(params)
    fixed = params.keys() - set(REFITTABLE)
    if fixed:
        raise ValueError(
            f"Changing {listing(sorted(fixed))} needs new replicates, so call fit. refit takes {listing(REFITTABLE)}."
        )
    if result.settings.changed(**params).slack:
        result = with_near_matches(result, execution)
    return result.changed(**params)


def with_near_matches(result: Result, execution: Execution) -> Result:
    """A result of format 1 counted exact matches only, so its replicates are drawn again."""
    run = result.run
    if run.has_near_matches:
        return result
    if run.matrix.from_r:
        raise ValueError("R's pvclust counts exact matches only. For slack or membership, fit the matrix here.")
    try:
        job = job_of(run)
        run = count_clusters(emptied(run), job, run.n_boot, execution)
    except ValueError as error:
        raise ValueError(
            f"Version {run.version} counted no near matches, and they cannot be drawn now. {error}"
        ) from None
    return Result.of(run, fit_curves(run))


def announcement(run: Run, n_resumed: int) -> str:
    lines = [_what_is_clustered(run), f"  objects: {listing(run.matrix.names, 4)}", f"  {_how(run)}"]
    if n_resumed:
        lines.append(f"  resuming from a checkpoint that holds {n_resumed:,} replicates")
    return "\n".join(lines)


def _what_is_clustered(run: Run) -> str:
    matrix = run.matrix
    objects = f"{len(matrix.names)} {run.settings.cluster}"
    drawn = f"{len(matrix.feature_names)} {run.settings.resampled}"
    if matrix.grouping:
        objects = f"the means of {len(matrix.names)} groups"
        if matrix.draws_members:
            drawn = f"{sum(matrix.grouping.sizes)} {run.settings.cluster}"
    if matrix.unit == "blocks":
        drawn += f" in {matrix.n_units} blocks"
    return f"clustering {objects}, resampling {drawn}"


def _how(run: Run) -> str:
    settings = run.settings
    count = f"{settings.n_boot:,}" if settings.tol is None else f"up to {settings.n_boot:,}"
    kind = "normal replicates" if settings.approximate else "replicates"
    return (
        f"{settings.metric_name} distance, {settings.method_name} linkage, "
        f"{len(run.sizes)} scales × {count} {kind}, seed {run.seed}"
    )
