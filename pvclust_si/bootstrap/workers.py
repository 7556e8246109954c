"""Cuts a run into tasks, and has them counted: in this process, by joblib's workers, or by Dask's."""

import numbers
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from typing import Any

import joblib
import numpy as np
from joblib.parallel import LokyBackend, get_active_backend

from .._progress import progress
from .._signals import termination_as_interrupt
from .._types import Ints
from . import dask, local
from .tally import Block, Counters, Job, Tally
from .tasks import Task, count

_PROBE_SECONDS = 0.15
_SURE_SECONDS = 0.5
_BLOCK_SECONDS = 0.5
_WORTH_WORKERS_SECONDS = 2.5
_MAX_BLOCK_BATCHES = 256


def check_n_jobs(n_jobs: Any) -> None:
    if n_jobs is not None and (isinstance(n_jobs, bool) or not isinstance(n_jobs, numbers.Integral) or not n_jobs):
        raise ValueError(f"n_jobs must be a number of workers, −1 for all cores or None for one, not {n_jobs!r}.")


def _is_dask(backend: Any) -> bool:
    return type(backend).__name__ == "DaskDistributedBackend"


def n_workers(n_jobs: int | None) -> int:
    """How many would take part now. joblib's own answer waits until a Dask cluster has a worker."""
    backend, _ = get_active_backend()
    if _is_dask(backend):
        return max(1, sum(backend.client.nthreads().values()))
    return joblib.effective_n_jobs(n_jobs)


def run(
    job: Job,
    tally: Tally,
    n_boot: int,
    n_jobs: int | None,
    verbose: bool = False,
    on_progress: Callable[[Tally], None] = lambda tally: None,
) -> Tally:
    """Bring every scale up to ``n_boot`` replicates."""
    total = n_boot * len(tally.done)
    done = int(tally.done.sum())
    bar = progress("replicates", shown=verbose, total=total, done=done)
    with termination_as_interrupt(), bar, closing(_counted(job, tally.done.copy(), n_boot, n_jobs)) as counted:
        for block, counters in counted:
            tally = tally.plus(block, counters)
            on_progress(tally)
            _, start, stop = block
            bar.update(stop - start)
    return tally


def _shares_scales(job: Job) -> bool:
    return getattr(job, "shares_scales", False)


def _blocks(done: Ints, start: int, stop: int) -> list[Block]:
    """What each scale still lacks of the replicates ``start`` … ``stop`` − 1."""
    return [(scale, max(first, start), stop) for scale, first in enumerate(done.tolist()) if first < stop]


def _tasks(job: Job, done: Ints, n_boot: int, batches: int) -> Iterator[Task]:
    """The scales take turns, since they differ in cost and the estimate of the time left should not."""
    length = batches * job.batch_size
    first = int(done.min()) // length * length
    for start in range(first, n_boot, length):
        stop = min(start + length, n_boot)
        if not _shares_scales(job):
            yield from ((block,) for block in _blocks(done, start, stop))
            continue
        # One worker takes a batch through all the scales, before it draws the next.
        blocks = []
        for at in range(start, stop, job.batch_size):
            blocks += _blocks(done, at, min(at + job.batch_size, stop))
        if blocks:
            yield tuple(blocks)


def _probe(job: Job, done: Ints, n_boot: int, seconds: float) -> Generator[tuple[Block, Counters], None, float]:
    """Count single batches here for about so long, and advance ``done``. Returns the seconds that a replicate took."""
    began = time.perf_counter()
    n_timed = 0
    for task in _tasks(job, done.copy(), n_boot, batches=1):
        yield from zip(task, count(job, task), strict=True)
        for scale, start, stop in task:
            done[scale] = stop
            n_timed += stop - start
        if time.perf_counter() - began > seconds:
            break
    return (time.perf_counter() - began) / max(n_timed, 1)


def _counted(job: Job, done: Ints, n_boot: int, n_jobs: int | None) -> Generator[tuple[Block, Counters]]:
    """Time a few batches here first: that sizes the tasks, and tells whether workers are worth starting."""
    backend = get_active_backend()[0]
    users_backend = not isinstance(backend, LokyBackend)  # which is always used
    smallest_task = job.batch_size * len(done) if _shares_scales(job) else job.batch_size
    seconds_each = getattr(job, "seconds_each", 0)
    if smallest_task * seconds_each < _SURE_SECONDS:  # else the timing would keep the workers waiting
        seconds_each = yield from _probe(job, done, n_boot, seconds=0 if users_backend else _PROBE_SECONDS)
    left = int((n_boot - done).sum())
    if not left:
        return
    batches = round(_BLOCK_SECONDS / (seconds_each * smallest_task))
    tasks = list(_tasks(job, done, n_boot, batches=int(np.clip(batches, 1, _MAX_BLOCK_BATCHES))))
    is_long = left * seconds_each > _WORTH_WORKERS_SECONDS
    if _is_dask(backend):
        results = dask.counted(job, tasks, backend)
    elif joblib.effective_n_jobs(n_jobs) > 1 and (users_backend or is_long):
        results = local.counted(job, tasks, backend, n_jobs)
    else:
        results = (count(job, task) for task in tasks)
    with closing(results):
        for task, counters in zip(tasks, results, strict=True):
            yield from zip(task, counters, strict=True)
