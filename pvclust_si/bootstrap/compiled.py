"""The job of the cluster analysis by the kernel. Every counter is the same as by the other route."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy import sparse

from .._types import Floats, Ints, slices
from ..distances.base import Scratch
from ..distances.pairs import n_pairs, undefined_objects
from ..kernel import trees as compiled
from ..kernel.library import Library
from ..kernel.resampling import Resampler
from ..trees.linkage import Linkage
from ..trees.matching import Matcher
from .draws import Draws
from .replicates import Replicates, Resampled
from .tally import Counters

_CALL_SECONDS = 1  # as ``cost`` guesses them for the slower route. Ctrl-C waits for a call
_CACHED_DISTANCES = 2**17
_MATCHED_MERGES = 2**16  # at a time, so that the trees take little memory


def is_all_compiled(replicates: Replicates) -> bool:
    """Whether the kernel can make these replicates from their draws on, and not only their trees."""
    return isinstance(replicates, Resampled) and replicates.distance.is_of_inner_products


def resampler_of(replicates: Replicates, linkage: Linkage) -> Resampler:
    assert isinstance(replicates, Resampled)
    found = replicates.distance.inner_products()
    return Resampler(
        found.values,
        found.missing,
        metric=found.metric,
        floor=found.floor,
        blocks=replicates.blocks,
        method=linkage.method,
        power=found.power * (2 if linkage.on_squares else 1),
        is_exact=found.is_exact,
        root=found.power != 1,
    )


@dataclass(frozen=True, kw_only=True)
class CompiledScale:
    """The replicates of one scale, in one thread. ``resampler`` is None where NumPy must compute the distances."""

    library: Library
    resampler: Resampler | None
    replicates: Replicates
    linkage: Linkage
    matcher: Matcher
    seed: int
    size: int
    with_moved: bool
    scratch: Scratch

    def count(self, start: int, stop: int) -> Counters:
        matcher = self.matcher
        p = matcher.n_objects
        culprits = np.zeros(p, np.int64)
        held = np.zeros(matcher.allowances.shape, np.int64)
        moves = np.zeros(len(matcher.sizes), np.int64)
        moved = []
        n_valid = 0
        for trees in _gathered(self._trees(start, stop, culprits), count=max(1, _MATCHED_MERGES // p)):
            found = compiled.match(
                self.library,
                trees,
                matcher.signs,
                sizes=matcher.sizes,
                allowances=matcher.allowances,
                with_moved=self.with_moved,
            )
            n_valid += len(trees)
            held += found[0]
            moves += found[1]
            if self.with_moved:
                moved.append(sparse.csr_array(found[2], dtype=np.int32))
        counters = {"n_valid": n_valid, "culprits": culprits, "counts": held[0], "near": held[1:], "moves": moves}
        return counters | ({"moved": sum(moved[1:], moved[0])} if moved else {})

    @property
    def _square(self) -> Floats:
        return self.scratch.kept("square", lambda: compiled.new_square(self.matcher.n_objects))

    @property
    def _count_a_call(self) -> int:
        return max(1, int(_CALL_SECONDS / self.replicates.seconds_each))

    def _trees(self, start: int, stop: int, culprits: Ints) -> Iterator[Floats]:
        """A replicate that the kernel is not sure of gets its distances from NumPy, with the rest of its batch.

        The batches are those of the other route, so that even the last bits of tied distances are the same.
        """
        batch_size = self.replicates.batch_size
        # How the kernel has fared at this size: replicates that it made, and batches that it gave back.
        fared: Counter[str] = self.scratch.kept(("fared", self.size), Counter)
        at = start
        while at < stop:
            if (
                self.resampler is None
                or self.resampler.is_exact
                or fared["made"] < batch_size * (fared["given back"] - 1)
            ):
                yield from self._from_distances(start + (at - start) // batch_size * batch_size, at, stop, culprits)
                return
            count = min(stop - at, self._count_a_call)
            trees = self._resampled(self.resampler, at, count)
            yield trees
            fared["made"] += len(trees)
            at += len(trees)
            if len(trees) < count:
                fared["given back"] += 1
                first = start + (at - start) // batch_size * batch_size
                last = min(first + batch_size, stop)
                yield from self._from_distances(first, at, last, culprits)
                at = last

    def _resampled(self, resampler: Resampler, start: int, count: int) -> Floats:
        return resampler.trees(
            self.library,
            Draws(self.seed, self.size, start).state_of_indices(self.size),
            size=self.size,
            count=count,
            order_matters=self.with_moved,
            square=self._square,
            record=self.scratch.kept(("in single", self.size), lambda: np.zeros(2, np.int64)),
        )

    def _distances(self, start: int, stop: int) -> Iterator[Floats]:
        """In batches. Exact ones are the same in any batch, so theirs are small enough to stay in the cache."""
        width = n_pairs(self.matcher.n_objects)
        while start < stop and self.resampler is not None and self.resampler.is_exact:
            count = min(stop - start, max(1, _CACHED_DISTANCES // width), self._count_a_call)
            out = self.scratch.array("exact", (count, width))
            stream = Draws(self.seed, self.size, start).state_of_indices(self.size)
            if not self.resampler.exact_distances(self.library, stream, size=self.size, square=self._square, out=out):
                break
            yield out
            start += count
        yield from self.replicates.distances(self.seed, self.size, start, stop, self.scratch)

    def _from_distances(self, first: int, start: int, stop: int, culprits: Ints) -> Iterator[Floats]:
        """The batches begin at ``first``, and the trees that are wanted at ``start``."""
        p = self.matcher.n_objects
        for batch in self._distances(first, stop):
            distances = np.ascontiguousarray(batch[max(start - first, 0) :])
            draws = Draws(self.seed, self.size, max(start, first))
            first += len(batch)
            ties = None if self.linkage.first_tie else draws.state_of_ties(n_pairs(p))
            defined = compiled.prepare(self.library, distances, floor=self.replicates.floor, ties=ties)
            for row in np.flatnonzero(~defined):
                culprits += undefined_objects(distances[row], p)
            valid = distances if defined.all() else distances[defined]
            yield self.linkage.by_the_kernel(self.library, valid, p, order_matters=self.with_moved, square=self._square)


def _gathered(parts: Iterator[Floats], count: int) -> Iterator[Floats]:
    """The same trees, in lots of up to so many. Small parts are joined, since each lot has a fixed cost."""
    waiting: list[Floats] = []
    for part in chain(parts, [None]):
        if part is not None:
            waiting.append(part)
        if waiting and (part is None or sum(map(len, waiting)) >= count):
            trees = waiting[0] if len(waiting) == 1 else np.concatenate(waiting)
            yield from (trees[some] for some in slices(len(trees), count))
            waiting = []
