"""The steps of the separation test."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from .._progress import progress
from .._types import Floats
from ..advice.after import about_the_populations
from ..bootstrap.draws import Draws
from ..bootstrap.tasks import one_thread
from ..bootstrap.workers import n_workers
from ..errors import warn
from ..result.populations import Populations
from ..result.result import Result
from ..separation.search import Search
from ..separation.space import space_of
from .plan import distance_of

NO_SAMPLE = (
    "The separation test takes the objects for a sample of some population, and with groupby they are means of groups "
    "that you chose. Fit the members themselves to ask whether they fall into populations."
)
_STREAMS = 1 << 96  # above the key of every stream of replicates
_LEVELS = (0.001, 0.5)


def check_level(threshold: float) -> float:
    """The test's α."""
    alpha = round(1 - threshold, 12)
    if not _LEVELS[0] <= alpha <= _LEVELS[1]:
        raise ValueError(
            f"The separation test runs at the level 1 − threshold, here {alpha:g}: "
            f"give a threshold from {1 - _LEVELS[1]:g} to {1 - _LEVELS[0]:g}."
        )
    return alpha


def find_populations(result: Result, n_jobs: int | None, *, show_progress: bool) -> Populations:
    run = result.run
    if run.matrix.grouping:
        raise ValueError(NO_SAMPLE)
    alpha = check_level(run.settings.threshold)
    values = run.matrix.data("the separation test")

    def uniforms(stream: int, start: int, stop: int, dim: int) -> Floats:
        return Draws(run.seed, _STREAMS + stream, start).uniforms(stop - start, dim)

    # Threads are enough, and start at once: the time goes into LAPACK and the linkage, which release the GIL.
    n_threads = min(n_workers(n_jobs), os.cpu_count() or 1)
    bar = progress("draws of the separation test", shown=show_progress, only_if_long=True)
    with one_thread(), bar, ThreadPoolExecutor(n_threads) as pool:

        def in_parallel(function: Callable[[slice], Floats], batches: list[slice]) -> Iterator[Floats]:
            for drawn in pool.map(function, batches):
                bar.update(len(drawn))
                yield drawn

        space = space_of(values, run.settings.distance, lambda: distance_of(run.matrix, run.settings).observed())
        search = Search(
            space=space,
            tree=run.tree,
            linkage=run.settings.linkage,
            alpha=alpha,
            uniforms=uniforms,
            in_parallel=in_parallel,
        )
        found = Populations(result=result, space=space, verdicts=tuple(search.verdicts(run.tree.order)), alpha=alpha)
    for note in about_the_populations(found):
        warn(note)
    return found
