"""Tasks on a Dask cluster.

Scattered data lives on the workers alone, and dies with them. A plugin is kept by the scheduler, which hands it to
every worker, also to one that replaces a lost worker or leaves a batch queue late. So the job travels in a plugin.
"""

import time
import uuid
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from .._version import __version__
from ..errors import warn
from .tally import WORKER_DIED, Counters, Job, Task, count

SILENCE_SECONDS = 900
_POLL_SECONDS = 2.0


def counted(job: Job, tasks: Sequence[Task], backend: Any) -> Generator[list[Counters]]:
    import cloudpickle
    from distributed import KilledWorker

    client = backend.client
    name = f"pvclust-si-{uuid.uuid4().hex}"
    futures = []
    plugin, run_task = _self_contained(cloudpickle.dumps((count, job)), name, __version__)
    watch = _Watch(client, min(backend.wait_for_workers_timeout or SILENCE_SECONDS, SILENCE_SECONDS))
    try:
        client.register_plugin(plugin, name=name)
        futures = [client.submit(run_task, task, **backend.submit_kwargs | {"pure": False}) for task in tasks]
        for future in futures:
            yield watch.result(future)
    except KilledWorker as error:
        raise RuntimeError(WORKER_DIED) from error
    except (CancelledError, OSError) as error:
        if any(future.status == "error" for future in futures):
            raise  # from a user's function, in a worker
        futures = []
        raise RuntimeError(
            "The connection to the Dask scheduler was lost. Start it again; a run with a checkpoint resumes from it."
        ) from error
    finally:
        if client.status == "running":
            with suppress(OSError, ValueError):  # a lost worker has nothing left to free
                client.cancel(futures)
                client.unregister_worker_plugin(name)


def _self_contained(payload: bytes, name: str, version: str) -> tuple[Any, Callable[..., list[Counters]]]:
    """A plugin and a task's function that travel whole, and name nothing of this package.

    A scheduler or worker without the package can then hold them, and only our own tasks fail there.
    """
    from distributed import WorkerPlugin

    class Holder(WorkerPlugin):
        def __init__(self, content: Any) -> None:
            self.content = content

    def run_task(task: Any) -> Any:
        import importlib
        import pickle

        from distributed import get_worker

        try:
            theirs = importlib.import_module("pvclust_si").__version__
        except ImportError:
            theirs = ""
        worker = get_worker()
        if theirs != version:
            installed = f"pvclust-si {theirs}" if theirs else "no pvclust-si"
            raise RuntimeError(
                f"The Dask worker at {worker.address} has {installed}, "
                f"and this machine has {version}: install the same version on every worker."
            )
        holder = worker.plugins[name]
        if isinstance(holder.content, bytes):  # on this worker's first task
            holder.content = pickle.loads(holder.content)
        count_task, job = holder.content
        return count_task(job, task)

    return Holder(payload), run_task


class _Watch:
    """Waits for results, but neither in silence nor for ever."""

    def __init__(self, client: Any, seconds_for_first_worker: float) -> None:
        self.client = client
        self.patience = seconds_for_first_worker
        self.warned = False

    def result(self, future: Any) -> list[Counters]:
        began = time.monotonic()
        while True:
            with suppress(TimeoutError):
                future.exception(timeout=_POLL_SECONDS)
            if future.done():
                self.patience = SILENCE_SECONDS
                return future.result()
            if self.client.status != "running":
                raise CancelledError
            has_workers = bool(self.client.nthreads())
            if has_workers:
                self.patience = SILENCE_SECONDS
            elif not self.warned:
                self.warned = True
                warn(f"The Dask cluster has no worker: start one. Waiting for up to {self.patience:g} seconds.")
            if time.monotonic() - began > self.patience:
                if has_workers:
                    raise RuntimeError(WORKER_DIED)
                raise RuntimeError(f"No Dask worker came in {self.patience:g} seconds: start one, and run again.")
