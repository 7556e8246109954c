"""Distances from new objects to the members of the populations, and which of those objects are strangers."""

from functools import cached_property

import numpy as np
import pandas as pd

from .._types import Bools, Floats, Ints, slices
from ..bootstrap.draws import Draws
from ..distances import make_distance
from ..result.result import Result
from .plan import distance_maker, squared_distances

_AT_ONCE = 300  # new objects
_MANY_FEATURES = 50  # with fewer, a shuffled object may well look like a real one
_BEYOND_THE_MEMBERS = 1.3  # times the widest member's distance from the others of its population
_ON_ANOTHER_SCALE = 2  # times the largest spread that a member has about the features' means


class Yardstick:
    """The run's distance, from ``fitted`` values. ``populations`` has the members that stand for each."""

    def __init__(self, result: Result, *, fitted: Floats, populations: list[Ints]) -> None:
        self.result = result
        self.fitted = fitted
        self.populations = populations
        self.members = fitted[np.concatenate(populations)]
        ends = np.cumsum([len(each) for each in populations])
        self._spans = list(map(slice, [0, *ends[:-1]], ends))

    @cached_property
    def _among_members(self) -> Floats:
        return self._squares_among(self.members[:0])

    def squares_from(self, new: Floats) -> Floats:
        """Squared distances, as (new objects, members)."""
        n_members = len(self.members)
        return np.vstack(
            [self._squares_among(new[some])[n_members:, :n_members] for some in slices(len(new), _AT_ONCE)]
        )

    def _squares_among(self, new: Floats) -> Floats:
        """The square matrix of the members and then the new objects.

        Two distances scale each feature by all the objects. They take that scale from the fitted ones, so that a new
        object's distances do not depend on its company.
        """
        matrix = self.result.run.matrix
        settings = self.result.settings
        if np.isnan(new).any() and (not matrix.n_missing or settings.definition.drops_incomplete_features):
            new = np.where(np.isnan(new), pd.DataFrame(self.fitted).median().to_numpy(), new)
        if settings.distance == "gower":
            new = new.clip(np.fmin.reduce(self.members), np.fmax.reduce(self.members))
        values = np.vstack([self.members, new])
        if settings.distance == "seuclidean":
            distance = make_distance(values / self.fitted.std(axis=0, ddof=1), "euclidean")
        else:
            distance = distance_maker(matrix, settings)(values)
        return squared_distances(distance, settings)

    def to_the_means(self, squares: Floats) -> Floats:
        """Gower's (1966) rule, for any distance: the mean square to the members, less half of that among them."""
        columns = []
        for own in self._spans:
            to_members = np.ma.masked_invalid(squares[:, own]).mean(axis=1).filled(np.nan)
            columns.append(to_members - np.nanmean(self._among_members[own, own]) / 2)
        return np.sqrt(np.column_stack(columns).clip(0))

    @cached_property
    def _to_the_others(self) -> Floats:
        """Each member is left out of its own comparisons, as a new object is."""
        return np.where(np.eye(len(self.members), dtype=bool), np.nan, self._among_members)

    def reach(self) -> float:
        """A square that is well beyond any member's usual one to the others of its population."""
        usual = [pd.DataFrame(self._to_the_others[own, own]).median().max() for own in self._spans]
        return _BEYOND_THE_MEMBERS**2 * np.fmax.reduce(usual)

    def halfway_to_chance(self) -> float:
        """The square halfway between the lonelier members' nearest neighbour and that of shuffled members."""
        order = Draws(0, 0, 0).uniforms(*self.members.shape).argsort(axis=1)
        shuffled = np.take_along_axis(self.members, order, axis=1)
        by_chance = pd.Series(_nearest(self.squares_from(shuffled))).median()
        of_members = pd.Series(_nearest(self._to_the_others)).quantile(0.95)
        return (of_members + by_chance) / 2 if by_chance > of_members else np.inf


def _nearest(squares: Floats) -> Floats:
    return np.fmin.reduce(squares, axis=1)


def strangers(as_clustered: Yardstick, new: Floats, squares: Floats, *, prepared: Floats) -> Bools:
    """The objects whose nearest member is further than a member's would be.

    ``new`` are their values in the terms of ``as_clustered``, ``squares`` their distances, and ``prepared`` their
    values as the recipe left them.
    """
    result = as_clustered.result
    matrix = result.run.matrix
    is_like = (_nearest(squares) <= as_clustered.reach()) & ~np.isnan(new).all(axis=1)
    if new.shape[1] < _MANY_FEATURES:
        return ~is_like

    # Centring takes out the profile that all real samples share, which is what a stranger most plainly lacks.
    whole = as_clustered
    assert matrix.recipe is not None
    uncentred = matrix.recipe.uncentred(np.vstack([matrix.data("predict"), prepared]))
    if uncentred is not None:
        n_fitted = len(matrix.names)
        whole = Yardstick(result, fitted=uncentred[:n_fitted], populations=as_clustered.populations)
        squares = whole.squares_from(uncentred[n_fitted:])
        # A correlation does not see the scale, but the means that were subtracted hold only on the fitted one.
        is_like &= _spreads(new) <= _ON_ANOTHER_SCALE * np.nanmax(_spreads(as_clustered.members))
    return ~(is_like & (_nearest(squares) <= min(whole.reach(), whole.halfway_to_chance())))


def _spreads(values: Floats) -> Floats:
    """Each object's mean absolute deviation from its own median."""
    frame = pd.DataFrame(values)
    return frame.sub(frame.median(axis=1), axis=0).abs().mean(axis=1).to_numpy()
