"""The job of the cluster analysis: replicates → trees → counts."""

import threading
import uuid
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from .._types import Bools, Floats, Ints
from ..distances.pairs import pair_objects
from ..distances.scratch import Scratch
from ..trees.linkage import Linkage
from ..trees.matching import SLACKS, Matcher
from .draws import Draws
from .replicates import Replicates
from .tally import Counters, Tally

# A worker gets a new copy of the job with each task, so the scratch stays with the thread, under the job's name.
_THREAD = threading.local()


@dataclass(frozen=True)
class ClusterJob:
    """``Run`` describes the counters. Which objects moved is counted at the scale ``watched`` only."""

    replicates: Replicates
    linkage: Linkage
    matcher: Matcher
    sizes: Ints
    watched: int | None
    seed: int
    name: uuid.UUID = field(default_factory=uuid.uuid4)

    @staticmethod
    def no_counts(n_scales: int, n_groups: int, n_objects: int) -> Tally:
        shapes = {"counts": (n_groups,), "near": (len(SLACKS) - 1, n_groups), "moves": (n_groups,)}
        tally = Tally.empty(n_scales, n_valid=(), culprits=(n_objects,), **shapes)
        return Tally(tally.done, {**tally.sums, "moved": sparse.csr_array((n_groups, n_objects), dtype=np.int32)})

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
        trees, culprits = self.trees(scale, start, stop)
        counters = {"n_valid": len(trees), "culprits": culprits}
        if scale == self.watched:
            moves, counters["moved"] = self.matcher.moves_and_moved(trees)
        else:
            moves = self.matcher.moves(trees)
        held = (moves[:, None] <= self.matcher.allowances).sum(axis=0)
        return counters | {"counts": held[0], "near": held[1:], "moves": moves.sum(axis=0)}

    def trees(self, scale: int, start: int, stop: int) -> tuple[Floats, Ints]:
        """The trees of the valid replicates, and how many replicates each object voided."""
        p, size, floor = len(self.matcher.signs), int(self.sizes[scale]), self.replicates.floor
        trees, culprits, draws = [], np.zeros(p, np.int64), Draws(self.seed, size, start)
        for distances in self.replicates.distances(self.seed, size, start, stop, self._scratch()):
            defined = np.isfinite(distances.max(axis=1))
            for row in np.flatnonzero(~defined):
                culprits += undefined_objects(distances[row], p)
                distances[row] = 1
            if distances.min() < floor:
                np.maximum(distances, floor, out=distances)
            if not self.linkage.first_tie:
                draws.break_ties(distances)
            trees.append(self.linkage.replicates(distances if defined.all() else distances[defined], p))
        return np.concatenate(trees), culprits

    def _scratch(self) -> Scratch:
        if getattr(_THREAD, "name", None) != self.name:
            _THREAD.name, _THREAD.scratch = self.name, Scratch()
        return _THREAD.scratch

    def __enter__(self) -> "ClusterJob":
        return self

    def __exit__(self, *details: object) -> None:
        vars(_THREAD).clear()


def undefined_objects(distances: Floats, n_objects: int) -> Bools:
    """The objects with no distance to any other; failing those, both objects of each undefined pair."""
    ends = np.concatenate(pair_objects(n_objects, np.flatnonzero(~np.isfinite(distances))))
    undefined = np.bincount(ends, minlength=n_objects)
    return undefined == n_objects - 1 if undefined.max() == n_objects - 1 else undefined > 0
