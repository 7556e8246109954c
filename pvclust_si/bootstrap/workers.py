"""Cuts a run into tasks, and has them counted: in this process, by joblib's workers, or by Dask's."""

import errno
import multiprocessing
import numbers
import pickle
import signal
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, closing, contextmanager
from typing import Any

import joblib
import numpy as np
from joblib.parallel import LokyBackend, ThreadingBackend, get_active_backend

from .._progress import progress
from .._signals import TERMINATION, handled, termination_as_interrupt
from .._types import Ints
from . import dask
from .tally import WORKER_DIED, Block, Counters, Job, Tally, Task, count, one_thread

_PROBE_SECONDS = 0.15
_SURE_SECONDS = 0.5
_BLOCK_SECONDS = 0.5
_WORTH_WORKERS_SECONDS = 2.5
_WORTH_THREADS_SECONDS = 0.1
_TASKS_A_THREAD = 30  # so that none waits long for the last
_MAX_BLOCK_BATCHES = 256
_SHARED_FROM = "32K"  # larger arrays reach the workers as one memory map
_WAVE = 4
_FEEDER_SECONDS = 2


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
    n_cores = 1 if _is_dask(backend) else joblib.effective_n_jobs(n_jobs)
    # Threads start at once and share the data, so they serve even a short run.
    in_threads = n_cores > 1 and not users_backend and getattr(job, "releases_the_gil", False)
    smallest_task = job.batch_size * len(done) if _shares_scales(job) else job.batch_size
    seconds_each = getattr(job, "seconds_each", 0)
    if not in_threads and smallest_task * seconds_each < _SURE_SECONDS:  # else the timing would keep workers waiting
        seconds_each = yield from _probe(job, done, n_boot, seconds=0 if users_backend else _PROBE_SECONDS)
    left = int((n_boot - done).sum())
    if not left:
        return
    seconds_a_task = (
        min(_BLOCK_SECONDS, left * seconds_each / (_TASKS_A_THREAD * n_cores)) if in_threads else _BLOCK_SECONDS
    )
    batches = round(seconds_a_task / (seconds_each * smallest_task))
    tasks = list(_tasks(job, done, n_boot, batches=int(np.clip(batches, 1, _MAX_BLOCK_BATCHES))))
    is_long = left * seconds_each > _WORTH_WORKERS_SECONDS
    if _is_dask(backend):
        results = dask.counted(job, tasks, backend)
    elif in_threads and left * seconds_each > _WORTH_THREADS_SECONDS:
        results = _by_joblib(job, tasks, ThreadingBackend(), n_jobs)
    elif n_cores > 1 and (users_backend or is_long):
        results = _by_joblib(job, tasks, backend, n_jobs)
    else:
        results = (count(job, task) for task in tasks)
    with closing(results):
        for task, counters in zip(tasks, results, strict=True):
            yield from zip(task, counters, strict=True)


def _by_joblib(job: Job, tasks: Sequence[Task], backend: Any, n_jobs: int | None) -> Generator[list[Counters]]:
    streams = backend.supports_return_generator
    # A backend that only returns whole lists gets a few tasks at a time, so that a checkpoint keeps up.
    wave = len(tasks) if streams else _WAVE * joblib.effective_n_jobs(n_jobs)
    return_as = "generator" if streams else "list"
    chosen = {"backend": "threading"} if isinstance(backend, ThreadingBackend) else {}
    parallel = joblib.Parallel(n_jobs, **chosen, return_as=return_as, batch_size=1, max_nbytes=_SHARED_FROM)
    with _failures_named(), _feeders_awaited(), one_thread(), ExitStack() as pool:
        # A pool that forks ends its workers with SIGTERM, and would wait for ever for one that had inherited a handler.
        with handled(() if streams else TERMINATION, signal.SIG_DFL):
            pool.enter_context(parallel)
        for at in range(0, len(tasks), wave):
            # Workers inherit this, and leave Ctrl-C to us. One that took it while it imports would print a traceback.
            with handled([signal.SIGINT] if streams else (), signal.SIG_IGN):
                results = parallel(joblib.delayed(count)(job, task) for task in tasks[at : at + wave])
            try:
                for result in results:  # noqa: UP028 - delegating would close it outside the filter below
                    yield result
            finally:
                if streams:
                    with warnings.catch_warnings(action="ignore"):  # of unused results, when a run ends early
                        results.close()


@contextmanager
def _feeders_awaited() -> Iterator[None]:
    """A stopped pool's feeder thread frees its locks as it ends. If the process ends first, joblib reports a leak."""
    try:
        yield
    except BaseException:
        deadline = time.monotonic() + _FEEDER_SECONDS
        for thread in threading.enumerate():
            if thread.name == "QueueFeederThread":
                thread.join(max(0, deadline - time.monotonic()))
        raise


@contextmanager
def _failures_named() -> Iterator[None]:
    try:
        yield
    except (BrokenExecutor, TimeoutError, multiprocessing.TimeoutError) as error:
        raise RuntimeError(WORKER_DIED) from error
    except (pickle.PicklingError, OSError) as error:
        # joblib writes the shared data while it pickles a task, and passes on only the text of what went wrong.
        cause = str(error.__cause__ or error).strip('"\n').splitlines()[-1]
        if isinstance(error, OSError) and error.__cause__:
            raise  # from a user's function, in a worker
        if isinstance(error, OSError) or "[Errno" in cause:
            raise OSError(
                getattr(error, "errno", errno.EIO),
                f"The workers could not be given their data ({cause}). Free some space in the temporary folder, "
                "set JOBLIB_TEMP_FOLDER to a larger one, or use one worker.",
            ) from error
        raise ValueError(f"The function cannot be sent to the workers ({cause}): use one worker.") from error
