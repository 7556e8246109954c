"""From all objects downwards: test a set, and where it has a gap, go on in both parts."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import ClassVar, NamedTuple

import numpy as np

from .._types import Bools, Floats, Ints, slices
from ..trees.linkage import Linkage
from ..trees.tree import Tree
from . import twins
from .gaps import LEAST_SIDE, gaps_of_runs, is_candidate, scores_of_runs
from .gradients import falls_in_a_hole, places_on_a_gradient
from .pvalues import FIRST_DRAWS, Comparison, bins_of, cannot_pass, compared, is_sure_to_pass, totals
from .rotations import Rotations, Uniforms
from .space import Space, condensed_distances

# in_parallel(function, batches) gives the function's result for each batch of draws, in their order.
InParallel = Callable[[Callable[[slice], Floats], list[slice]], Iterable[Floats]]


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """On one set. ``objects`` are in the leaf order, and ``inside`` marks those on the side of the best cluster.

    ``groups`` is the division that was tried, as 0, 1 … for each object. The parts of a set that passes are those.
    """

    objects: Ints
    inside: Bools
    groups: Ints
    twins: Ints  # (pairs, 2). The second of each was left out of the test
    cluster_id: int
    gap: float
    p_normal: float
    p_gap: float
    level: float
    draws: int
    gradient: bool  # whether the gap passed, but vanishes along the set's own path

    @property
    def size(self) -> int:
        return int(self.inside.sum())

    @property
    def among(self) -> int:
        return len(self.objects)

    @property
    def separate(self) -> bool:
        return self.p_gap <= self.level and not self.gradient

    @property
    def parts(self) -> list[Ints]:
        return [self.objects[self.groups == group] for group in range(self.groups.max() + 1)]


@dataclass(frozen=True, kw_only=True)
class Candidates:
    """The tree's clusters, cut down to a set. Each is a run in its leaf order."""

    ids: Ints
    first: Ints
    sizes: Ints
    gaps: Floats
    scores: Floats
    n_objects: int

    @classmethod
    def of(cls, tree: Tree, space: Space, objects: Ints) -> "Candidates":
        m = len(objects)
        nodes = tree.node(1) + np.arange(len(tree.ids))
        leaves = tree.first[objects]
        first = np.searchsorted(leaves, tree.first[nodes])
        stop = np.searchsorted(leaves, tree.first[nodes] + tree.sizes[nodes])
        # Several clusters can make the same split, from either side. The lowest of them stands for it.
        ends_the_set = stop == m
        splits = np.where(ends_the_set[:, None], np.column_stack([0 * first, first]), np.column_stack([first, stop]))
        usable = np.flatnonzero(is_candidate(stop - first, m))
        _, lowest = np.unique(splits[usable], axis=0, return_index=True)
        rows = usable[lowest]
        sizes = (stop - first)[rows]
        first = first[rows]

        points = space.points[None, objects]
        gaps = gaps_of_runs(points, first[None], sizes[None])[0]
        scores = scores_of_runs(points, first[None], sizes[None], by_angle=space.measure == "angle")[0]
        has_a_line = (gaps > 0) & (scores > 0)
        return cls(
            ids=rows[has_a_line] + 1,
            first=first[has_a_line],
            sizes=sizes[has_a_line],
            gaps=gaps[has_a_line],
            scores=scores[has_a_line],
            n_objects=m,
        )

    @property
    def bins(self) -> Ints:
        return bins_of(self.sizes, self.n_objects)

    def ranking(self, p: Floats, level: float) -> Ints:
        """The least p comes first, and then the largest gap.

        Well under the level, chance would decide between two p-values, so those count as equal.
        """
        return np.lexsort((-self.gaps, np.maximum(p, level / 2)))

    def inside(self, number: int) -> Bools:
        mask = np.zeros(self.n_objects, bool)
        mask[self.first[number] : self.first[number] + self.sizes[number]] = True
        return mask


class Tested(NamedTuple):
    """For each candidate. ``p`` is the largest over the shapes."""

    standardised: Floats
    p_normal: Floats
    p: Floats
    n_draws: int


@dataclass(frozen=True, kw_only=True)
class Search:
    space: Space
    tree: Tree
    linkage: Linkage
    alpha: float
    uniforms: Uniforms
    in_parallel: InParallel
    streams_a_set: ClassVar[int] = 4  # the shapes that this test draws from
    scores_cuts: ClassVar[bool] = False  # beside the gaps
    is_hurried: ClassVar[bool] = False  # whether it stops at the fewest draws that can show a plain case

    @staticmethod
    def shapes(space: Space) -> tuple[str, ...]:
        """Distances without points of their own are mostly used on abundances, whose tails are to one side."""
        return ("normal", "flat", "skewed" if space.is_embedded else "heavy-tailed")

    def verdicts(self, objects: Ints) -> Iterator[Verdict]:
        """For each set that can be tested, before those of its parts. ``objects`` are in the leaf order."""
        waiting = deque([objects])
        number = 0
        while waiting:
            some = waiting.popleft()
            if not self._can_be_tested(some):
                continue
            # Parts of one set share its level, so that all the populations together have α.
            verdict = self._test(some, number, level=self.alpha * len(some) / len(objects))
            if verdict is None:
                continue
            yield verdict
            number += 1
            if verdict.separate:
                waiting += verdict.parts

    def _can_be_tested(self, objects: Ints) -> bool:
        return len(objects) >= 2 * LEAST_SIDE and not self.space.subset(objects).is_one_point

    def _test(self, objects: Ints, number: int, level: float) -> Verdict | None:
        pairs = self._twins(objects, number)
        counted = objects[~np.isin(objects, pairs[:, 1])]
        candidates = Candidates.of(self.tree, self.space, counted)
        if not len(candidates.ids):
            return None

        rotations = self._rotations(self.space.subset(counted), number)
        p_normal, p_gap, n_draws = self._p_values(candidates, rotations, level)
        ranking = candidates.ranking(p_gap, level)
        passing = ranking[p_gap[ranking] <= level]
        places = places_on_a_gradient(self.space.subset(counted)) if len(passing) else None
        real = [each for each in passing if places is None or falls_in_a_hole(places, candidates.inside(each), level)]
        best = real[0] if real else ranking[0]

        side = np.zeros(self.tree.n_objects, bool)
        side[counted] = candidates.inside(best)
        side[pairs[:, 1]] = side[pairs[:, 0]]
        return Verdict(
            objects=objects,
            inside=side[objects],
            groups=np.where(side[objects], 0, 1),
            twins=pairs,
            cluster_id=int(candidates.ids[best]),
            gap=float(candidates.gaps[best]),
            p_normal=float(p_normal.min()),  # the set's exact test. Another shape of null may have chosen `best`
            p_gap=float(p_gap[best]),
            level=level,
            draws=n_draws,
            gradient=len(passing) > 0 and not real,
        )

    def _rotations(self, space: Space, number: int) -> Rotations:
        """Each set has streams of its own."""

        def uniforms(stream: int, start: int, stop: int, dim: int) -> Floats:
            return self.uniforms(number * self.streams_a_set + stream, start, stop, dim)

        return Rotations.of(space, self.linkage, uniforms)

    def _drawn(self, function: Callable[[slice], Floats], start: int, stop: int, batch_size: int) -> list[Floats]:
        batches = [slice(start + each.start, start + each.stop) for each in slices(stop - start, batch_size)]
        return list(self.in_parallel(function, batches))

    def _twins(self, objects: Ints, number: int) -> Ints:
        if len(objects) < twins.LEAST_OBJECTS:
            return np.empty((0, 2), np.intp)
        rotations = self._rotations(self.space.subset(objects), number)
        measure = self.space.squared_measure

        def signs(draws: slice) -> Floats:
            return twins.signs_of_twins(condensed_distances(rotations.points("normal", draws), measure))

        by_chance = np.vstack(self._drawn(signs, 0, FIRST_DRAWS, rotations.batch_size))
        distances = condensed_distances(self.space.points[None, objects], measure)[0]
        return np.sort(objects[twins.twin_pairs(distances, by_chance)], axis=1)

    def _p_values(self, candidates: Candidates, rotations: Rotations, level: float) -> tuple[Floats, Floats, int]:
        def compare(nulls: list[Floats]) -> list[Comparison]:
            return [compared(np.log(candidates.scores), candidates.bins, [null])[0] for null in nulls]

        found = self._until_clear(rotations, compare, level)
        return found.p_normal, found.p, found.n_draws

    def _until_clear(
        self, rotations: Rotations, compare: Callable[[list[Floats]], list[Comparison]], level: float
    ) -> Tested:
        """The draws are doubled until the best candidate's verdict is clear."""
        m = rotations.n_objects
        shapes = self.shapes(self.space)
        nulls: list[list[Floats]] = [[] for _ in shapes]
        n_drawn = 0
        for total in totals(level, m, hurried=self.is_hurried):
            for shape, null in zip(shapes, nulls, strict=True):
                draw = partial(rotations.largest_scores, shape, with_cuts=self.scores_cuts)
                null += self._drawn(draw, n_drawn, total, rotations.batch_size)
            n_drawn = total
            comparisons = compare([np.vstack(null) for null in nulls])
            in_the_worst = np.max([each.exceedances for each in comparisons], axis=0)
            fewest = in_the_worst.min()
            is_far_beyond = np.all([each.is_far_beyond for each in comparisons], axis=0).any()
            if self.is_hurried and is_far_beyond and (1 + total) * level >= 1:
                break
            if cannot_pass(fewest, total, level) or is_sure_to_pass(fewest, total, level, m):
                break
        normal = comparisons[0]
        return Tested(
            standardised=normal.observed,
            p_normal=(1 + normal.exceedances) / (1 + n_drawn),
            p=(1 + in_the_worst) / (1 + n_drawn),
            n_draws=n_drawn,
        )


def finest(verdicts: Iterable[Verdict], objects: Ints) -> list[Ints]:
    """The sets that no verdict has split."""
    part = np.zeros(objects.max() + 1, np.intp)
    for verdict in verdicts:
        if verdict.separate:
            part[verdict.objects] = part.max() + 1 + verdict.groups
    return [np.sort(objects[part[objects] == number]) for number in np.unique(part[objects])]
