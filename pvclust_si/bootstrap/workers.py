"""Cuts a run into tasks, and has them counted: in this process, by joblib's workers, or by Dask's."""

import numbers
import sys
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from typing import Any

import joblib
import numpy as np
from joblib.parallel import LokyBackend, get_active_backend
from tqdm import tqdm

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


def run(
    job: Job,
    tally: Tally,
    n_boot: int,
    n_jobs: int | None,
    verbose: bool = False,
    on_progress: Callable[[Tally], None] = lambda tally: None,
) -> Tally:
    """Bring every scale up to ``n_boot`` replicates."""
    total, done = n_boot * len(tally.done), int(tally.done.sum())
    pause = 0.1 if verbose and sys.stderr.isatty() else 2  # a log file keeps every redraw
    bar = tqdm(total=total, initial=done, unit=" replicates", disable=not verbose, smoothing=0.1, mininterval=pause)
    with termination_as_interrupt(), bar, closing(_counted(job, tally.done.copy(), n_boot, n_jobs)) as counted:
        for block, counters in counted:
            tally = tally.plus(block, counters)
            on_progress(tally)
            bar.update(block[2] - block[1])
    return tally


def _tasks(job: Job, done: Ints, n_boot: int, batches: int) -> Iterator[Task]:
    """The scales take turns, since they differ in cost and the estimate of the time left should not."""
    together = getattr(job, "shares_scales", False)
    for edge in range(int(done.min()) // (length := batches * job.batch_size) * length, n_boot, length):
        steps = range(edge, min(edge + length, n_boot), job.batch_size if together else length)
        ranges = [(start, min(start + steps.step, n_boot)) for start in steps]
        blocks = [
            (scale, max(at, start), stop)
            for start, stop in ranges
            for scale, at in enumerate(done.tolist())
            if at < stop
        ]
        yield from [tuple(blocks)] if together and blocks else zip(blocks)


def _counted(job: Job, done: Ints, n_boot: int, n_jobs: int | None) -> Generator[tuple[Block, Counters]]:
    """Time a few batches here first: that sizes the tasks, and tells whether workers are worth starting."""
    backend = get_active_backend()[0]
    chosen = not isinstance(backend, LokyBackend)  # a backend of the user's is always used
    least = job.batch_size * (len(done) if getattr(job, "shares_scales", False) else 1)
    seconds_each = getattr(job, "seconds_each", 0)
    if least * seconds_each < _SURE_SECONDS:  # else the timing would keep the workers waiting
        began, timed = time.perf_counter(), 0
        for task in _tasks(job, done.copy(), n_boot, 1):
            yield from zip(task, count(job, task), strict=True)
            for scale, start, stop in task:
                done[scale], timed = stop, timed + stop - start
            if chosen or time.perf_counter() - began > _PROBE_SECONDS:
                break
        seconds_each = (time.perf_counter() - began) / max(timed, 1)
    left = int((n_boot - done).sum())
    if not left:
        return
    tasks = list(
        _tasks(job, done, n_boot, int(np.clip(round(_BLOCK_SECONDS / (seconds_each * least)), 1, _MAX_BLOCK_BATCHES)))
    )
    if type(backend).__name__ == "DaskDistributedBackend":
        results = dask.counted(job, tasks, backend)
    elif joblib.effective_n_jobs(n_jobs) > 1 and (chosen or left * seconds_each > _WORTH_WORKERS_SECONDS):
        results = local.counted(job, tasks, backend, n_jobs)
    else:
        results = (count(job, task) for task in tasks)
    with closing(results):
        for task, counters in zip(tasks, results, strict=True):
            yield from zip(task, counters, strict=True)
