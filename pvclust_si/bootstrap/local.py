"""Tasks on joblib's workers."""

import errno
import multiprocessing
import pickle
import signal
import threading
import time
import warnings
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, contextmanager
from typing import Any

import joblib

from .._signals import TERMINATION, handled
from .tally import Counters, Job
from .tasks import WORKER_DIED, Task, count, one_thread

_SHARED_FROM = "32K"  # larger arrays reach the workers as one memory map
_WAVE = 4
_FEEDER_SECONDS = 2


def counted(job: Job, tasks: Sequence[Task], backend: Any, n_jobs: int | None) -> Generator[list[Counters]]:
    streams = backend.supports_return_generator
    # A backend that only returns whole lists gets a few tasks at a time, so that a checkpoint keeps up.
    wave = len(tasks) if streams else _WAVE * joblib.effective_n_jobs(n_jobs)
    parallel = joblib.Parallel(
        n_jobs, return_as="generator" if streams else "list", batch_size=1, max_nbytes=_SHARED_FROM
    )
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
