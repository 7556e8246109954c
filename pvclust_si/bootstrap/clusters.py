"""The job of the cluster analysis: replicates → trees → counts."""

import threading
import uuid
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from .._types import Floats, Ints
from ..distances.base import Scratch
from ..distances.pairs import undefined_objects
from ..kernel.library import MOST_OBJECTS, Library, in_use, is_turned_off
from ..kernel.resampling import Resampler
from ..trees.linkage import Linkage
from ..trees.matching import SLACKS, Matcher
from .compiled import CompiledScale, is_all_compiled, resampler_of
from .draws import Draws
from .replicates import Replicates
from .tally import Counters, Tally

# A worker gets a new copy of the job with each task, so the scratch stays with the thread, under the job's name.
_THREAD = threading.local()
_RESAMPLERS: dict[uuid.UUID, Resampler] = {}
_LOCK = threading.Lock()


@dataclass(frozen=True)
class ClusterJob:
    """``Run`` describes the counters. Which objects moved is counted at ``central_scale`` only."""

    replicates: Replicates
    linkage: Linkage
    matcher: Matcher
    sizes: Ints
    central_scale: int | None
    seed: int
    may_be_compiled: bool = field(default_factory=lambda: not is_turned_off())  # here, where a worker cannot see it
    name: uuid.UUID = field(default_factory=uuid.uuid4)

    @staticmethod
    def no_counts(n_scales: int, n_targets: int, n_objects: int) -> Tally:
        dense = Tally.empty(
            n_scales,
            n_valid=(),
            culprits=(n_objects,),
            counts=(n_targets,),
            near=(len(SLACKS) - 1, n_targets),
            moves=(n_targets,),
        )
        moved = sparse.csr_array((n_targets, n_objects), dtype=np.int32)
        return Tally(done=dense.done, sums={**dense.sums, "moved": moved})

    @property
    def batch_size(self) -> int:
        return self.replicates.batch_size

    @property
    def shares_scales(self) -> bool:
        return self.replicates.shares_scales

    @property
    def seconds_each(self) -> float:
        return self.replicates.seconds_each

    @property
    def _library(self) -> Library | None:
        """Each worker looks for its own, so machines with and without the kernel may share a run."""
        return in_use() if self.may_be_compiled and self.matcher.n_objects <= MOST_OBJECTS else None

    @property
    def releases_the_gil(self) -> bool:
        """For nearly all of its time, so that threads serve as well as processes."""
        return self._library is not None and is_all_compiled(self.replicates)

    def count(self, scale: int, start: int, stop: int) -> Counters:
        library = self._library
        if library is None:
            return self._count_by_numpy(scale, start, stop)
        return CompiledScale(
            library=library,
            resampler=self._resampler() if is_all_compiled(self.replicates) else None,
            replicates=self.replicates,
            linkage=self.linkage,
            matcher=self.matcher,
            seed=self.seed,
            size=int(self.sizes[scale]),
            with_moved=scale == self.central_scale,
            scratch=self._scratch(),
        ).count(start, stop)

    def _resampler(self) -> Resampler:
        """One for all the threads of a process."""
        with _LOCK:
            if self.name not in _RESAMPLERS:
                _RESAMPLERS.clear()  # that of an earlier job, in a worker
                _RESAMPLERS[self.name] = resampler_of(self.replicates, self.linkage)
            return _RESAMPLERS[self.name]

    def _count_by_numpy(self, scale: int, start: int, stop: int) -> Counters:
        trees, voided = self.trees(scale, start, stop)
        counters = {"n_valid": len(trees), "culprits": voided}
        if scale == self.central_scale:
            moves, counters["moved"] = self.matcher.moves_and_moved(trees)
        else:
            moves = self.matcher.moves(trees)
        held = (moves[:, None] <= self.matcher.allowances).sum(axis=0)  # (slacks, targets)
        return counters | {"counts": held[0], "near": held[1:], "moves": moves.sum(axis=0)}

    def trees(self, scale: int, start: int, stop: int) -> tuple[Floats, Ints]:
        """The trees of the valid replicates, and how many replicates each object voided."""
        p = self.matcher.n_objects
        size = int(self.sizes[scale])
        draws = Draws(self.seed, size, start)
        trees = []
        voided = np.zeros(p, np.int64)
        for distances in self.replicates.distances(self.seed, size, start, stop, self._scratch()):
            defined = np.isfinite(distances.max(axis=1))
            for row in np.flatnonzero(~defined):
                voided += undefined_objects(distances[row], p)
                distances[row] = 1  # it keeps its place for now, since each replicate owns its stretch of the draws
            if distances.min() < self.replicates.floor:
                np.maximum(distances, self.replicates.floor, out=distances)
            if not self.linkage.first_tie:
                draws.break_ties(distances)
            valid = distances if defined.all() else distances[defined]
            trees.append(self.linkage.replicates(valid, p))
        return np.concatenate(trees), voided

    def _scratch(self) -> Scratch:
        if getattr(_THREAD, "name", None) != self.name:
            _THREAD.name = self.name
            _THREAD.scratch = Scratch()
        return _THREAD.scratch

    def __enter__(self) -> "ClusterJob":
        return self

    def __exit__(self, *details: object) -> None:
        vars(_THREAD).clear()
        _RESAMPLERS.pop(self.name, None)
