"""From all objects downwards: test a set, and where it has a gap, go on in both parts."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._steps import slices
from .._types import Bools, Floats, Ints
from ..trees.linkage import Linkage
from ..trees.tree import Tree
from . import twins
from .gaps import LEAST_SIDE, gaps_of_runs, is_candidate, scores_of_runs
from .gradients import falls_in_a_hole, places_on_a_gradient
from .pvalues import FIRST_DRAWS, cannot_pass, exceedances, is_sure_to_pass, totals
from .rotations import SHAPES, Rotations, Uniforms
from .space import Space, condensed_distances

# in_parallel(function, batches) gives the function's result for each batch of draws, in their order.
InParallel = Callable[[Callable[[slice], Floats], list[slice]], Iterable[Floats]]


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """On one set. ``objects`` are in the leaf order, and ``inside`` marks those on the side of the best cluster."""

    objects: Ints
    inside: Bools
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


@dataclass(frozen=True, kw_only=True)
class _Candidates:
    """The tree's clusters, cut down to a set. Each is a run in its leaf order."""

    ids: Ints
    first: Ints
    sizes: Ints
    gaps: Floats
    scores: Floats
    n_objects: int

    def inside(self, number: int) -> Bools:
        mask = np.zeros(self.n_objects, bool)
        mask[self.first[number] : self.first[number] + self.sizes[number]] = True
        return mask


@dataclass(frozen=True, kw_only=True)
class Search:
    space: Space
    tree: Tree
    linkage: Linkage
    alpha: float
    uniforms: Uniforms
    in_parallel: InParallel

    def verdicts(self) -> Iterator[Verdict]:
        """For each set that can be tested, before those of its parts."""
        waiting = deque([self.tree.order])
        number = 0
        while waiting:
            verdict = self._test(waiting.popleft(), number)
            if verdict is None:
                continue
            yield verdict
            number += 1
            if verdict.separate:
                waiting += [verdict.objects[verdict.inside], verdict.objects[~verdict.inside]]

    def _test(self, objects: Ints, number: int) -> Verdict | None:
        if len(objects) < 2 * LEAST_SIDE or self.space.subset(objects).is_one_point:
            return None
        pairs = self._twins(objects, number)
        counted = objects[~np.isin(objects, pairs[:, 1])]
        candidates = self._candidates(counted)
        if not len(candidates.ids):
            return None

        # Parts of one set share its level, so that all the populations together have α.
        level = self.alpha * len(objects) / self.tree.n_objects
        p_normal, p_gap, n_draws = self._p_values(candidates, self._rotations(counted, number), level)
        # The least p comes first, and then the largest gap. Well under the level, chance would decide between two
        # p-values, so those count as equal.
        ranking = np.lexsort((-candidates.gaps, np.maximum(p_gap, level / 2)))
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
            twins=pairs,
            cluster_id=int(candidates.ids[best]),
            gap=float(candidates.gaps[best]),
            p_normal=float(p_normal.min()),  # the set's exact test. Another shape of null may have chosen `best`
            p_gap=float(p_gap[best]),
            level=level,
            draws=n_draws,
            gradient=len(passing) > 0 and not real,
        )

    def _rotations(self, objects: Ints, number: int) -> Rotations:
        """Each set has streams of its own."""

        def uniforms(stream: int, start: int, stop: int, dim: int) -> Floats:
            return self.uniforms(number * len(SHAPES) + stream, start, stop, dim)

        return Rotations.of(self.space.subset(objects), self.linkage, uniforms)

    def _drawn(self, function: Callable[[slice], Floats], start: int, stop: int, batch_size: int) -> list[Floats]:
        batches = [slice(start + each.start, start + each.stop) for each in slices(stop - start, batch_size)]
        return list(self.in_parallel(function, batches))

    def _twins(self, objects: Ints, number: int) -> Ints:
        if len(objects) < twins.LEAST_OBJECTS:
            return np.empty((0, 2), np.intp)
        rotations = self._rotations(objects, number)
        measure = self.space.squared_measure

        def signs(draws: slice) -> Floats:
            return twins.signs_of_twins(condensed_distances(rotations.points("normal", draws), measure))

        by_chance = np.vstack(self._drawn(signs, 0, FIRST_DRAWS, rotations.batch_size))
        distances = condensed_distances(self.space.points[None, objects], measure)[0]
        return np.sort(objects[twins.twin_pairs(distances, by_chance)], axis=1)

    def _candidates(self, objects: Ints) -> _Candidates:
        tree = self.tree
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

        points = self.space.points[None, objects]
        gaps = gaps_of_runs(points, first[None], sizes[None])[0]
        scores = scores_of_runs(points, first[None], sizes[None], by_angle=self.space.measure == "angle")[0]
        has_a_line = (gaps > 0) & (scores > 0)
        return _Candidates(
            ids=rows[has_a_line] + 1,
            first=first[has_a_line],
            sizes=sizes[has_a_line],
            gaps=gaps[has_a_line],
            scores=scores[has_a_line],
            n_objects=m,
        )

    def _p_values(self, candidates: _Candidates, rotations: Rotations, level: float) -> tuple[Floats, Floats, int]:
        """Each candidate's ``p_normal`` and ``p_gap``, and the draws: doubled until the best one's verdict is clear."""
        # Distances without points of their own are mostly used on abundances, whose tails are to one side.
        shapes = ("normal", "flat", "skewed" if self.space.is_embedded else "heavy-tailed")
        nulls: dict[str, list[Floats]] = {shape: [] for shape in shapes}
        n_drawn = 0
        for total in totals(level, candidates.n_objects):
            exceeding = {}
            for shape in shapes:
                draw = partial(rotations.largest_scores, shape)
                nulls[shape] += self._drawn(draw, n_drawn, total, rotations.batch_size)
                null = np.vstack(nulls[shape])
                exceeding[shape] = exceedances(candidates.scores, candidates.sizes, candidates.n_objects, null)
            in_the_worst = np.max(list(exceeding.values()), axis=0)
            fewest = in_the_worst.min()
            n_drawn = total
            if cannot_pass(fewest, total, level) or is_sure_to_pass(fewest, total, level, candidates.n_objects):
                break
        return (1 + exceeding["normal"]) / (1 + n_drawn), (1 + in_the_worst) / (1 + n_drawn), n_drawn


def populations(verdicts: Iterable[Verdict], tree: Tree) -> list[Ints]:
    """The sets that no verdict has split."""
    part = np.zeros(tree.n_objects, np.intp)
    for number, verdict in enumerate(verdicts, 1):
        if verdict.separate:
            part[verdict.objects[verdict.inside]] = number
    return [np.flatnonzero(part == number) for number in np.unique(part)]
