"""A worker's unit of work."""

from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

from .tally import Block, Counters, Job

Task = tuple[Block, ...]
WORKER_DIED = (
    "A worker died or stopped answering, most often for lack of memory. Run again with fewer or larger workers; "
    "a run that has a checkpoint resumes from it."
)


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def one_thread() -> Any:
    """Replicates are the unit of parallelism: threads inside BLAS would only compete with the workers."""
    return _thread_pools().limit(limits=1)


def count(job: Job, task: Task) -> list[Counters]:
    with one_thread():
        return [job.count(*block) for block in task]
