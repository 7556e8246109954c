"""The search of ``populations``: a set's cuts into several groups compete with its gaps, on the same draws.

It tests a sample of a large set, on its leading axes. A rotation test holds for any statistic, so it holds for those.
"""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np
from scipy.spatial.distance import squareform

from .._types import Bools, Floats, Ints
from ..trees.tree import Tree
from .cuts import MOST_GROUPS, best_cut, nearest_means, scores_of_cuts
from .gaps import runs_of_trees
from .gradients import falls_in_a_hole, places_on_a_gradient
from .pvalues import compared, n_bins
from .rotations import SHAPES
from .search import Candidates, Search, Tested, Verdict
from .space import Space

LEADING_AXES = 40  # on real studies, more did no better, and 20 did worse
MOST_TESTED = 250  # objects of a set. A group of 2 % still has five among them
_SAMPLING = len(SHAPES)  # the stream after those of the shapes
_SOME_SIGN = 0.1  # the p-value from which a part shows no sign of groups of its own
# How the level is shared, in spreads. Most goes to what has the least evidence to show: a small far group, and two
# groups. Many groups, where they are real, stand far beyond the draws anyway.
_GAPS_HANDICAP = 0.5  # for all but the smallest clusters
_CUTS_HANDICAPS = np.array([0, 0.5] + [0.75] * (MOST_GROUPS - 3))


@dataclass(frozen=True, kw_only=True)
class _Trial:
    """``counted`` are the objects that were tested, in the leaf order of their own ``tree``. So is their ``space``.

    ``tested`` has the gaps of the ``candidates``, and then the cuts.
    """

    counted: Ints
    twins: Ints
    space: Space
    tree: Tree
    candidates: Candidates
    tested: Tested

    @property
    def p_of_gaps(self) -> Floats:
        return self.tested.p[: len(self.candidates.ids)]

    @property
    def p_of_cuts(self) -> Floats:
        return self.tested.p[len(self.candidates.ids) :]

    @property
    def plausible_cuts(self) -> Bools:
        """Those that score above the typical draw of every shape."""
        standardised = self.tested.standardised[len(self.candidates.ids) :]
        return standardised + _CUTS_HANDICAPS[: len(standardised)] > 0

    def best_cut(self, allowed: Bools) -> Ints:
        runs = runs_of_trees(self.tree.linkage[None])
        return best_cut(self.space.as_clustered, runs, squareform(self.space.distances()), allowed)


@dataclass(frozen=True, kw_only=True)
class GroupSearch(Search):
    streams_a_set: ClassVar[int] = _SAMPLING + 1
    scores_cuts: ClassVar[bool] = True
    is_hurried: ClassVar[bool] = True

    @staticmethod
    def shapes(space: Space) -> tuple[str, ...]:
        """The corners of a mixture, or a community's dominant species, would pass for a cut into several groups."""
        return (*Search.shapes(space), "communities" if space.is_embedded else "mixtures")

    def _test(self, objects: Ints, number: int, level: float) -> Verdict | None:
        trial = self._trial(objects, number, level)
        if trial is None:
            return None
        candidates = trial.candidates
        ranking = candidates.ranking(trial.p_of_gaps, level)
        places = places_on_a_gradient(trial.space) if trial.tested.p.min() <= level else None
        holes = [i for i in ranking if places is not None and falls_in_a_hole(places, candidates.inside(i), level)]
        best = holes[0] if holes else ranking[0]

        sides = self._for_all(objects, trial, np.where(candidates.inside(best), 0, 1))
        has_a_cut = places is None and (trial.p_of_cuts <= level).any()
        matches = [self.tree.best_match(objects[sides == side], among=objects) for side in (0, 1)]
        side = int(matches[1][1] < matches[0][1])  # that which is more like a cluster of the model's tree
        return Verdict(
            objects=objects,
            inside=sides == side,
            groups=self._groups(objects, trial, sides, number, level) if has_a_cut else sides,
            twins=trial.twins,
            cluster_id=matches[side][0],
            gap=float(candidates.gaps[best]),
            p_normal=float(trial.tested.p_normal.min()),
            p_gap=float(trial.tested.p.min()),
            level=level,
            draws=trial.tested.n_draws,
            gradient=places is not None and not holes,
        )

    def _trial(self, objects: Ints, number: int, level: float) -> _Trial | None:
        (lots,) = self.uniforms(number * self.streams_a_set + _SAMPLING, 0, 1, len(objects))
        sample = objects[np.sort(lots.argsort()[:MOST_TESTED])]
        if not self._can_be_tested(sample):
            return None
        twins = self._twins(sample, number)
        counted = sample[~np.isin(sample, twins[:, 1])]
        if not self._can_be_tested(counted):
            return None
        space = self.space.subset(counted).leading(LEADING_AXES)
        tree = Tree.of(self.linkage.observed(space.distances()))
        candidates = Candidates.of(tree, space, tree.order)
        if not len(candidates.ids):
            return None

        space = space.subset(tree.order)
        (of_cuts,) = scores_of_cuts(space.as_clustered[None], runs_of_trees(tree.linkage[None]))
        of_cuts = of_cuts[np.isfinite(of_cuts)]
        first_cut = n_bins(len(counted))
        compare = partial(
            compared,
            np.concatenate([np.log(candidates.scores), of_cuts]),
            np.concatenate([candidates.bins, first_cut + np.arange(len(of_cuts))]),
            handicaps=np.concatenate([[0], np.full(first_cut - 1, _GAPS_HANDICAP), _CUTS_HANDICAPS]),
            first_cut=first_cut,
        )
        tested = self._until_clear(self._rotations(space, number), compare, level)
        counted = counted[tree.order]
        return _Trial(counted=counted, twins=twins, space=space, tree=tree, candidates=candidates, tested=tested)

    def _groups(self, objects: Ints, trial: _Trial, sides: Ints, number: int, level: float) -> Ints:
        """The best cut; unless two groups pass too, and explain all that there is.

        The silhouette alone would cut a long population in pieces, if another lay beside it.
        """
        groups = self._for_all(objects, trial, trial.best_cut(trial.plausible_cuts | (trial.p_of_cuts <= level)))
        if groups.max() == 1 or min(trial.p_of_gaps.min(), trial.p_of_cuts[0]) > level:
            return groups
        if trial.p_of_gaps.min() > level:
            sides = self._for_all(objects, trial, trial.best_cut(np.array([True])))
        parts = (self._trial(objects[sides == side], number, _SOME_SIGN) for side in (0, 1))
        return groups if any(part and part.tested.p.min() <= _SOME_SIGN for part in parts) else sides

    def _for_all(self, objects: Ints, trial: _Trial, groups: Ints) -> Ints:
        """From the groups of those that were tested. A twin joins its sibling, and any other the nearest mean."""
        found = np.full(self.tree.n_objects, -1)
        found[trial.counted] = groups
        found[trial.twins[:, 1]] = found[trial.twins[:, 0]]
        found = found[objects]
        nearest = nearest_means(self.space.subset(objects).as_clustered[None], found[None], groups.max() + 1)[0]
        return _with_copies_together(np.where(found < 0, nearest, found), self.space.subset(objects).copies())


def _with_copies_together(groups: Ints, copies: Ints) -> Ints:
    """Identical objects that a cut divided all go to the smallest of their groups, so that it does not dwindle."""
    by_size = np.argsort(np.bincount(groups), kind="stable")
    ranks = by_size.argsort()[groups]
    least = np.full(copies.max() + 1, ranks.max())
    np.minimum.at(least, copies, ranks)
    _, together = np.unique(by_size[least[copies]], return_inverse=True)
    return together if together.any() else groups
