"""Runs blocks of replicates, in this process or through joblib."""

import multiprocessing
import numbers
import sys
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import closing, contextmanager
from functools import cache
from typing import Any, Protocol

import joblib
import numpy as np
from joblib.parallel import LokyBackend, get_active_backend
from threadpoolctl import ThreadpoolController
from tqdm import tqdm

from .._types import Ints
from .tally import Tally

_PROBE_SECONDS = 0.15
_BLOCK_SECONDS = 0.5
_WORTH_WORKERS_SECONDS = 2.5
_MAX_BLOCK_BATCHES = 256

Block = tuple[int, int, int]  # scale, first replicate, one past the last


class Job(Protocol):
    @property
    def batch_size(self) -> int: ...

    def count(self, scale: int, start: int, stop: int) -> Ints:
        """The counters, summed over replicates ``start`` … ``stop`` − 1 of one scale."""


def check_n_jobs(n_jobs: Any) -> None:
    if n_jobs is not None and (isinstance(n_jobs, bool) or not isinstance(n_jobs, numbers.Integral) or not n_jobs):
        raise ValueError(f"n_jobs must be a number of workers, −1 for all cores or None for one, not {n_jobs!r}.")


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def _count(job: Job, block: Block) -> Ints:
    # Replicates are the unit of parallelism: threads inside BLAS would only compete with the workers.
    with _thread_pools().limit(limits=1):
        return job.count(*block)


def _blocks(done: Ints, n_boot: int, length: int) -> Iterator[Block]:
    """The scales take turns, since they differ in cost and the estimate of the time left should not."""
    for offset in range(0, n_boot - int(done.min()), length):
        for scale, start in enumerate((done + offset).tolist()):
            if start < n_boot:
                yield scale, start, min(start + length, n_boot)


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
    with bar, closing(_counted_blocks(job, tally.done.copy(), n_boot, n_jobs)) as counted:
        for (scale, start, stop), counts in counted:
            tally = tally.plus(scale, stop - start, counts)
            on_progress(tally)
            bar.update(stop - start)
    return tally


def _counted_blocks(job: Job, done: Ints, n_boot: int, n_jobs: int | None) -> Generator[tuple[Block, Ints]]:
    """Time a few batches here first: that sizes the blocks, and tells whether workers are worth starting."""
    backend = get_active_backend()[0]
    chosen = not isinstance(backend, LokyBackend)  # a backend of the user's is always used
    began, timed = time.perf_counter(), 0
    for block in _blocks(done.copy(), n_boot, job.batch_size):
        yield block, _count(job, block)
        done[block[0]], timed = block[2], timed + block[2] - block[1]
        if chosen or time.perf_counter() - began > _PROBE_SECONDS:
            break
    left = int((n_boot - done).sum())
    if not left:
        return
    seconds_each = (time.perf_counter() - began) / timed
    batches = np.clip(round(_BLOCK_SECONDS / (seconds_each * job.batch_size)), 1, _MAX_BLOCK_BATCHES)
    blocks = list(_blocks(done, n_boot, int(batches) * job.batch_size))
    several = _is_dask(backend) or joblib.effective_n_jobs(n_jobs) > 1
    if several and (chosen or left * seconds_each > _WORTH_WORKERS_SECONDS):
        yield from _in_workers(job, blocks, n_jobs)
    else:
        yield from ((block, _count(job, block)) for block in blocks)


def _in_workers(job: Job, blocks: list[Block], n_jobs: int | None) -> Iterator[tuple[Block, Ints]]:
    backend = get_active_backend()[0]
    return_as = "generator" if backend.supports_return_generator else "list"
    try:
        with _shipped(job, backend) as (shipped, options), _thread_pools().limit(limits=1):
            parallel = joblib.Parallel(n_jobs, return_as=return_as, batch_size=1, **options)
            with _closed_quietly(parallel(joblib.delayed(_count)(shipped, block) for block in blocks)) as counts:
                yield from zip(blocks, counts, strict=True)
    except (BrokenExecutor, TimeoutError, multiprocessing.TimeoutError) as error:
        raise RuntimeError(
            "A worker died or stopped answering, most often for lack of memory. Run again with fewer or larger "
            "workers; a run that has a checkpoint resumes from it."
        ) from error


@contextmanager
def _shipped(job: Job, backend: Any) -> Iterator[tuple[Job, dict[str, Any]]]:
    """The job as tasks should carry it, with joblib's options, so that no task gets its own copy of the data."""
    if _is_dask(backend):
        from .dask import shipped_to_dask

        with shipped_to_dask(job, backend) as shipped:
            yield shipped
    else:
        yield job, {"max_nbytes": "32K"}  # larger arrays reach local workers as one shared memory map


def _is_dask(backend: object) -> bool:
    return type(backend).__name__ == "DaskDistributedBackend"


@contextmanager
def _closed_quietly(results: Iterable[Ints]) -> Iterator[Iterable[Ints]]:
    """Stop the workers as soon as the run ends early, without joblib's warning about unused results."""
    try:
        yield results
    finally:
        if isinstance(results, Generator):
            with warnings.catch_warnings(action="ignore"):
                results.close()
