"""Puts a job on each Dask worker once.

Data scattered by joblib lives on the workers alone, and dies with them. A plugin is kept by the scheduler, which
hands it to every worker, also to one that replaces a lost worker or leaves a batch queue late.
"""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from distributed import Client, WorkerPlugin, get_worker

from .._types import Ints

if TYPE_CHECKING:
    from .workers import Job


class _Holder(WorkerPlugin):
    def __init__(self, job: "Job") -> None:
        self.job = job


@dataclass(frozen=True)
class _Handle:
    name: str
    batch_size: int

    def count(self, scale: int, start: int, stop: int) -> Ints:
        return get_worker().plugins[self.name].job.count(scale, start, stop)


@contextmanager
def on_every_worker(job: "Job", client: Client) -> Iterator["Job"]:
    name = f"pvclust-si-{uuid.uuid4().hex}"
    client.register_plugin(_Holder(job), name=name)
    try:
        yield _Handle(name, job.batch_size)
    finally:
        with suppress(OSError, ValueError):  # a lost worker has nothing left to free
            client.unregister_worker_plugin(name)
