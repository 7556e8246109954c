"""The running totals of a multiscale bootstrap, the jobs that add to them, and a worker's task."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, Protocol

import numpy as np
from scipy import sparse
from threadpoolctl import ThreadpoolController

from .._types import Ints

Counters = Mapping[str, Any]
Block = tuple[int, int, int]  # scale, first replicate, one past the last
Task = tuple[Block, ...]
WORKER_DIED = (
    "A worker died or stopped answering, most often for lack of memory. Run again with fewer or larger workers; "
    "a run that has a checkpoint resumes from it."
)


class Job(Protocol):
    """One may also have ``shares_scales``, ``seconds_each`` and ``releases_the_gil``, as ``ClusterJob`` has."""

    @property
    def batch_size(self) -> int: ...

    def count(self, scale: int, start: int, stop: int) -> Counters:
        """Each counter by its name, summed over replicates ``start`` … ``stop`` − 1 of one scale."""


@dataclass(frozen=True)
class Tally:
    """At each scale, replicates 0 … ``done`` − 1 are counted in ``sums``.

    A dense counter has a row for each scale; a sparse one is summed over them. Adding makes a new tally, so an
    interrupt can never leave one half updated.
    """

    done: Ints
    sums: Counters

    @classmethod
    def empty(cls, n_scales: int, **shapes: tuple[int, ...]) -> "Tally":
        sums = {name: np.zeros((n_scales, *shape), np.int64) for name, shape in shapes.items()}
        return cls(np.zeros(n_scales, np.int64), sums)

    def plus(self, block: Block, counted: Counters) -> "Tally":
        """Only the tally's own counters grow: one that it lacks would miss the replicates so far."""
        (scale, start, stop) = block
        done = self.done.copy()
        sums = dict(self.sums)
        done[scale] += stop - start
        for name in sums.keys() & counted.keys():
            if sparse.issparse(sums[name]):
                sums[name] = sums[name] + counted[name]
            else:
                sums[name] = sums[name].copy()
                sums[name][scale] += counted[name]
        return Tally(done, sums)


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def one_thread() -> Any:
    """Replicates are the unit of parallelism: threads inside BLAS would only compete with the workers."""
    return _thread_pools().limit(limits=1)


def count(job: Job, task: Task) -> list[Counters]:
    with one_thread():
        return [job.count(*block) for block in task]
