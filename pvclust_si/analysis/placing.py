"""New objects → the population that each is nearest to, under the run's own preparation and distance."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import squareform

from .._names import numbered, respelled
from .._types import Floats, slices
from ..data.frames import as_frame, tabular
from ..data.orientation import with_rows
from ..data.prepare import Recipe
from ..data.table import Inputs
from ..distances import make_distance
from ..errors import listing, warn
from ..result.populations import Found
from ..result.result import Result
from .plan import distance_maker

_MOST_ABSENT = 0.2  # of the features. With more, those that mark a population may well be among them
_STANDING_FOR_ONE = 100  # members, whose mean is as good as their population's
_AT_ONCE = 300  # new objects
_LEAST_REACH = 1.5  # times a typical member's distance from its population's mean
_BEYOND_THE_MEMBERS = 1.3  # times the distance that one member in a hundred exceeds
_SQUARED_ALREADY = ("correlation", "spearman", "uncentered", "abscor", "sqeuclidean")


def predict(found: Found, data: Any) -> pd.DataFrame:
    matrix = found.result.run.matrix
    settings = found.result.settings
    if matrix.categorical is not None and matrix.categorical.any():
        raise ValueError("predict cannot match the codes of categories: fit the old and the new objects together.")
    if matrix.recipe is None and (settings.normalize or settings.center or settings.standardize):
        raise ValueError(
            f"Version {found.result.run.version} did not keep what its preparation learnt from the data, which "
            "predict needs: fit the data again. All else works with this result as it is."
        )
    frame = _with_features_in_columns(data, found.result)

    def values_of(features: Sequence[str]) -> Floats:
        return frame.reindex(columns=numbered(list(features))).to_numpy()

    values = (matrix.recipe or Recipe()).applied(values_of, matrix.feature_names, settings)
    placed = Placer(found).place(values, frame.index)
    n_unlike = placed["label"].isna().sum()
    if n_unlike > len(placed) / 2:
        warn(
            f"{n_unlike:,} of {len(placed):,} new objects are like no population. The new data may be on another "
            "scale, or from another platform: give it as the fitted data was given, before any preparation."
        )
    return placed


def _with_features_in_columns(data: Any, result: Result) -> pd.DataFrame:
    """Under the names that they have in the run."""
    features = numbered(list(result.run.matrix.feature_names))
    if isinstance(data, pd.Series) or (isinstance(data, np.ndarray) and data.ndim == 1):  # one object
        data = with_rows(result.settings.cluster, pd.DataFrame(data).T)
    as_fitted = with_rows(result.settings.cluster, as_frame(tabular(Inputs(data=data).resolved().data)))
    ways = []
    for frame in (as_fitted, as_fitted.T):
        names = numbered(list(frame.columns))
        spellings, _ = respelled(names, features)
        ways.append(frame.set_axis([spellings.get(name, name) for name in names], axis=1))
    frame = max(ways, key=lambda way: way.columns.isin(features).sum())

    absent = pd.Index(features).difference(frame.columns, sort=False)
    lack = f"The new data lacks {len(absent):,} of the {len(features):,} features of the tree ({listing(absent, 3)})"
    if len(absent) > _MOST_ABSENT * len(features):
        raise ValueError(
            f"{lack}, and has {listing(frame.columns, 3)}. Name them alike, or fit on those that both have."
        )
    if len(absent):
        warn(f"{lack}. The others were used: if those mark a population, fit on the features that both have.")
    return frame


def without_the_odd(values: Floats, result: Result) -> Floats:
    """Prepared values, centred and scaled as they would be had the odd objects not been there."""
    matrix = result.run.matrix
    settings = result.settings
    if not matrix.odd_ones or not (settings.center or settings.standardize):
        return values
    others = pd.DataFrame(np.delete(matrix.data("populations"), list(matrix.odd_ones), axis=0))
    spreads = others.std().to_numpy() if settings.standardize else 1
    return (values - others.mean().fillna(0).to_numpy()) / np.where(spreads > 1e-9, spreads, 1)


class Placer:
    """An object goes to the finest population whose mean is nearest, unless it is further out than any member."""

    def __init__(self, found: Found) -> None:
        self.found = found
        self.result = found.result
        self.known = without_the_odd(self.result.run.matrix.data("predict"), self.result)
        parts = found.division.parts
        self.members = [self.known[part.members] for part in parts]
        self.means = [pd.DataFrame(members).mean().to_numpy() for members in self.members]
        # Each member's distance from the mean of the others.
        groups = zip(self.members, self.means, strict=True)
        own = [_lengths(each - mean) * len(each) / (len(each) - 1) for each, mean in groups]
        pooled = np.median(np.concatenate(own))
        typical = np.array([max(np.median(each), pooled, np.finfo(float).tiny) for each in own])
        ratios = np.concatenate([each / usual for each, usual in zip(own, typical, strict=True)])
        self.reaches = typical * max(_LEAST_REACH, _BEYOND_THE_MEMBERS * np.quantile(ratios, 0.99))

    def place(self, prepared: Floats, names: Sequence[str]) -> pd.DataFrame:
        values = without_the_odd(prepared, self.result)
        distances = np.vstack([self._to_the_means(values[some]) for some in slices(len(values), _AT_ONCE)])
        nearest = np.nan_to_num(distances, nan=np.inf).argmin(axis=1)
        is_like = _lengths(values - np.array(self.means)[nearest]) <= self.reaches[nearest]
        is_like &= np.isfinite(distances).any(axis=1)
        first, second, *_ = *np.sort(distances).T, np.nan  # a single population has no second
        major = self.found.major
        parts = self.found.division.parts
        columns = {
            "major": np.array([major.names[major.codes[part.members[0]]] for part in parts], object)[nearest],
            "label": np.array(self.found.division.names, object)[nearest],
            "margin": 1 - first / np.maximum(second, np.finfo(float).tiny),
        }
        table = pd.DataFrame(columns, index=pd.Index(list(names), name="name"))
        return table.where(np.tile(is_like[:, None], len(columns)))

    def _to_the_means(self, values: Floats) -> Floats:
        """Gower's (1966) rule, for any distance: the mean square to the members, less half of that among them."""
        standing = [members[:: 1 + (len(members) - 1) // _STANDING_FOR_ONE] for members in self.members]
        squares = self._squared_distances(np.vstack(standing), values)
        ends = np.cumsum([len(each) for each in standing])
        columns = []
        for own in map(slice, [0, *ends[:-1]], ends):
            to_members = np.ma.masked_invalid(squares[ends[-1] :, own]).mean(axis=1).filled(np.nan)
            columns.append(to_members - np.nanmean(squares[own, own]) / 2)
        return np.sqrt(np.column_stack(columns).clip(0))

    def _squared_distances(self, old: Floats, new: Floats) -> Floats:
        """Among both. Wherever a distance looks at all objects, it must see only the fitted ones."""
        matrix = self.result.run.matrix
        settings = self.result.settings
        if np.isnan(new).any() and (not matrix.n_missing or settings.definition.drops_incomplete_features):
            new = np.where(np.isnan(new), pd.DataFrame(self.known).median().to_numpy(), new)
        if settings.distance == "seuclidean":
            distance = make_distance(np.vstack([old, new]) / self.known.std(axis=0, ddof=1), "euclidean")
        else:
            if settings.distance == "gower":
                new = new.clip(np.fmin.reduce(old), np.fmax.reduce(old))
            distance = distance_maker(matrix, settings)(np.vstack([old, new]))
        return squareform(distance.observed() ** (1 if settings.distance in _SQUARED_ALREADY else 2), checks=False)


def _lengths(differences: Floats) -> Floats:
    """Root mean squares, over the cells that are there."""
    return np.sqrt(np.ma.masked_invalid(differences**2).mean(axis=1).filled(np.inf))
