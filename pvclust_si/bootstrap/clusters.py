"""The job of the cluster analysis: replicates → trees → counts."""

import threading
import uuid
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from .._types import Bools, Floats, Ints
from ..distances.base import Scratch
from ..distances.pairs import pair_objects
from ..trees.linkage import Linkage
from ..trees.matching import SLACKS, Matcher
from .draws import Draws
from .replicates import Replicates
from .tally import Counters, Tally

# A worker gets a new copy of the job with each task, so the scratch stays with the thread, under the job's name.
_THREAD = threading.local()


@dataclass(frozen=True)
class ClusterJob:
    """``Run`` describes the counters. Which objects moved is counted at ``central_scale`` only."""

    replicates: Replicates
    linkage: Linkage
    matcher: Matcher
    sizes: Ints
    central_scale: int | None
    seed: int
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

    def count(self, scale: int, start: int, stop: int) -> Counters:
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


def undefined_objects(distances: Floats, n_objects: int) -> Bools:
    """The objects with no distance to any other; failing those, both objects of each undefined pair."""
    ends = np.concatenate(pair_objects(n_objects, np.flatnonzero(~np.isfinite(distances))))
    undefined = np.bincount(ends, minlength=n_objects)
    has_no_distance = undefined == n_objects - 1
    return has_no_distance if has_no_distance.any() else undefined > 0
