"""Puts a job on each Dask worker once.

Data scattered by joblib lives on the workers alone, and dies with them. A plugin is kept by the scheduler, which
hands it to every worker, also to one that replaces a lost worker or leaves a batch queue late.
"""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from distributed import WorkerPlugin, get_worker

from .._types import Ints

if TYPE_CHECKING:
    from .workers import Job


_SILENCE_SECONDS = 900


class _Holder(WorkerPlugin):
    def __init__(self, job: "Job") -> None:
        self.job = job


@dataclass(frozen=True)
class _Handle:
    name: str
    batch_size: int

    def count(self, scale: int, start: int, stop: int) -> Ints:
        return get_worker().plugins[self.name].job.count(scale, start, stop)


def _never_sequential(backend: Any) -> Any:
    """joblib keeps a whole run in this process if the cluster has one worker when it starts, though more may come."""

    class Backend(type(backend)):  # type: ignore[misc]
        def effective_n_jobs(self, n_jobs: int) -> int:
            return max(2, super().effective_n_jobs(n_jobs))

    wait = backend.wait_for_workers_timeout
    return Backend(client=backend.client, wait_for_workers_timeout=wait, **backend.submit_kwargs)


@contextmanager
def shipped_to_dask(job: "Job", backend: Any) -> Iterator[tuple["Job", dict[str, Any]]]:
    """A small handle on the job for tasks to carry, and joblib's options."""
    name = f"pvclust-si-{uuid.uuid4().hex}"
    backend.client.register_plugin(_Holder(job), name=name)
    # joblib is never told of a task that Dask gives up on, so without a timeout it would wait for ever.
    options = {"backend": _never_sequential(backend), "pre_dispatch": "all", "timeout": _SILENCE_SECONDS}
    try:
        yield _Handle(name, job.batch_size), options
    finally:
        with suppress(OSError, ValueError):  # a lost worker has nothing left to free
            backend.client.unregister_worker_plugin(name)
