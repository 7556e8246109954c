"""The steps of ``populations`` and ``separation``."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from .._progress import progress
from .._types import Floats
from ..advice.after import about_the_populations
from ..bootstrap.draws import Draws
from ..bootstrap.tally import one_thread
from ..bootstrap.workers import n_workers
from ..errors import warn
from ..result.populations import Found, Separated
from ..result.result import Result
from ..separation.space import Space, space_of
from .placing import place, without_the_odd
from .plan import distance_maker

NO_SAMPLE = (
    "The separation test takes the objects for a sample of some population, and with groupby they are means of groups "
    "that you chose. Fit the members themselves to ask whether they fall into populations."
)
_STREAMS = 1 << 96  # above the key of every stream of replicates
_LEVELS = (0.001, 0.5)


def has_a_level(threshold: float) -> bool:
    return _LEVELS[0] <= round(1 - threshold, 12) <= _LEVELS[1]


def check_level(threshold: float) -> float:
    """The test's α."""
    alpha = round(1 - threshold, 12)
    if not has_a_level(threshold):
        raise ValueError(
            f"The separation test runs at the level 1 − threshold, here {alpha:g}: "
            f"give a threshold from {1 - _LEVELS[1]:g} to {1 - _LEVELS[0]:g}."
        )
    return alpha


def can_have_populations(result: Result) -> bool:
    matrix = result.run.matrix
    return has_a_level(result.settings.threshold) and matrix.values is not None and not matrix.grouping


def space_for(result: Result, values: Floats) -> Space:
    make_distance = distance_maker(result.run.matrix, result.settings)
    return space_of(values, result.settings.distance, lambda: make_distance(values).observed())


def find_populations(result: Result, n_jobs: int | None, *, show_progress: bool) -> Found:
    found = _found_by(Found, result, n_jobs, show_progress)
    rest = result.run.matrix.rest
    if rest is None or rest.values is None:
        return found
    placed = place(found, rest.values, rest.names)
    placed.loc[list(rest.odd or ())] = np.nan
    return replace(found, placed=placed)


def find_separation(result: Result, n_jobs: int | None, *, show_progress: bool) -> Found:
    return _found_by(Separated, result, n_jobs, show_progress)


def _found_by(test: type[Found], result: Result, n_jobs: int | None, show_progress: bool) -> Found:
    run = result.run
    if run.matrix.grouping:
        raise ValueError(NO_SAMPLE)
    alpha = check_level(run.settings.threshold)
    values = run.matrix.data(f"the {test.title}")
    set_aside = test.set_aside(result)

    def uniforms(stream: int, start: int, stop: int, dim: int) -> Floats:
        return Draws(run.seed, _STREAMS + stream, start).uniforms(stop - start, dim)

    # Threads are enough, and start at once: the time goes into LAPACK and the linkage, which release the GIL.
    n_threads = min(n_workers(n_jobs), os.cpu_count() or 1)
    bar = progress(f"draws of the {test.title}", shown=show_progress, only_if_long=True)
    with one_thread(), bar, ThreadPoolExecutor(n_threads) as pool:

        def in_parallel(function: Callable[[slice], Floats], batches: list[slice]) -> Iterator[Floats]:
            for drawn in pool.map(function, batches):
                bar.update(len(drawn))
                yield drawn

        as_clustered = space_for(result, values)
        space = space_for(result, without_the_odd(values, result)) if set_aside else as_clustered
        search = test.search(
            space=space.for_the_test(),
            tree=run.tree,
            linkage=run.settings.linkage,
            alpha=alpha,
            uniforms=uniforms,
            in_parallel=in_parallel,
        )
        objects = run.tree.order[~np.isin(run.tree.order, set_aside)]
        verdicts = () if test.declines(result) else tuple(search.verdicts(objects))
    found = test(result=result, space=space, map=as_clustered.map(), verdicts=verdicts, alpha=alpha)
    for note in about_the_populations(found):
        warn(note)
    return found
