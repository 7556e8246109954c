"""The job of the cluster analysis: weights → distances → trees → counts."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from .._types import Bools, Floats, Ints
from ..distances.base import Distance, Scratch
from ..distances.pairs import pair_objects
from ..trees.linkage import Linkage
from ..trees.matching import Matcher
from .draws import Draws
from .tally import Counters, Tally


@dataclass(frozen=True)
class ClusterJob:
    """Counts how often each group is a cluster, the valid replicates, and those that each object voided."""

    distance: Distance
    linkage: Linkage
    matcher: Matcher
    sizes: Ints
    seed: int
    scratch: Scratch = field(default_factory=Scratch.for_a_new_job)

    @staticmethod
    def no_counts(n_scales: int, n_groups: int, n_objects: int) -> Tally:
        return Tally.empty(n_scales, counts=(n_groups,), n_valid=(), culprits=(n_objects,))

    @property
    def batch_size(self) -> int:
        return self.distance.batch_size

    def count(self, scale: int, start: int, stop: int) -> Counters:
        trees, _, culprits = self.trees(scale, start, stop)
        return {"counts": self.matcher.count(trees), "n_valid": len(trees), "culprits": culprits}

    def trees(self, scale: int, start: int, stop: int) -> tuple[Floats, Bools, Ints]:
        """The trees of the valid replicates, which replicates those are, and how many each object voided."""
        p = self.distance.n_objects
        trees, valid, culprits = [], [], np.zeros(p, np.int64)
        draws = Draws(self.seed, self.sizes[scale], start)
        for distances in self._distances(draws, int(self.sizes[scale]), stop - start):
            defined = np.isfinite(distances.max(axis=1))
            for row in np.flatnonzero(~defined):
                culprits += undefined_objects(distances[row], p)
                distances[row] = 1
            if distances.min() < self.distance.floor:
                np.maximum(distances, self.distance.floor, out=distances)
            if not self.linkage.first_tie:
                draws.break_ties(distances)
            trees.append(self.linkage.replicates(distances if defined.all() else distances[defined], p))
            valid.append(defined)
        return np.concatenate(trees), np.concatenate(valid), culprits

    def _distances(self, draws: Draws, size: int, replicates: int) -> Iterator[Floats]:
        for at in range(0, replicates, self.batch_size):
            shape = (min(self.batch_size, replicates - at), self.distance.n_features)
            weights = draws.weights(size, self.scratch.array("weights", shape))
            with np.errstate(all="ignore"):
                distances = self.distance.compute(weights, self.scratch)
            yield distances


def undefined_objects(distances: Floats, n_objects: int) -> Bools:
    """The objects with no distance to any other; failing those, both objects of each undefined pair."""
    ends = np.concatenate(pair_objects(n_objects, np.flatnonzero(~np.isfinite(distances))))
    undefined = np.bincount(ends, minlength=n_objects)
    return undefined == n_objects - 1 if undefined.max() == n_objects - 1 else undefined > 0
