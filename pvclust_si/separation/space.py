"""The objects as points, in the space in which their distance is computed."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from scipy.linalg import eigh
from scipy.spatial.distance import squareform

from .._types import Floats, Ints

Measure = Literal["angle", "length", "squared length"]
_NEGLIGIBLE = 1e-12  # of the largest eigenvalue
_IDENTICAL = 1e-6  # of the largest coordinate: the root of that share


class Map(NamedTuple):
    """The objects on their first two principal axes, and each axis's share of the spread."""

    places: Floats
    shares: Floats


@dataclass(frozen=True)
class Space:
    """``points`` is (objects, axes). ``measure`` says how the distance follows from them; an angle is 1 − cosine.

    ``is_embedded`` says that the points come from a distance that has none of its own, such as Bray and Curtis's.
    """

    points: Floats
    measure: Measure
    is_embedded: bool = False

    @property
    def squared_measure(self) -> Measure:
        """An angle is half the squared length between unit vectors already."""
        return "angle" if self.measure == "angle" else "squared length"

    @property
    def is_one_point(self) -> bool:
        """But for rounding."""
        return bool(np.ptp(self.points, axis=0).max(initial=0) <= 1e-9 * np.abs(self.points).max(initial=0))

    def for_the_test(self) -> "Space":
        """On a line through the origin, an angle is 0 or 180°, so every draw would be two tight clumps as well."""
        is_one_line = self.measure == "angle" and np.linalg.matrix_rank(self.points, rtol=_IDENTICAL) == 1
        return replace(self, measure="length") if is_one_line else self

    def copies(self) -> Ints:
        """A number for each point, which identical points share."""
        points = self.as_clustered
        order = np.argsort(points @ np.cos(np.arange(points.shape[1])))  # along a line that suits no data in particular
        steps = np.abs(np.diff(points[order], axis=0)).max(axis=1, initial=0)
        numbers = np.zeros(len(points), np.intp)
        numbers[order[1:]] = np.cumsum(steps > _IDENTICAL * np.abs(points).max(initial=0))
        return numbers

    def subset(self, objects: Ints) -> "Space":
        return replace(self, points=self.points[objects])

    @property
    def as_clustered(self) -> Floats:
        """The points between which lengths count: for an angle, those at unit length."""
        return as_clustered(self.points, self.measure)

    def distances(self) -> Floats:
        return condensed_distances(self.points[None], self.measure)[0]

    def leading(self, count: int) -> "Space":
        """On its first principal axes. The mean keeps its place along them, and its length on one more axis."""
        mean = self.points.mean(axis=0)
        centred = self.points - mean
        scores = leading_scores(centred, count)
        along = (centred @ mean) @ scores / np.vecdot(scores.T, scores.T)  # an axis is centred′·scores / |scores|²
        rest = np.sqrt(max(mean @ mean - along @ along, 0))
        return replace(self, points=np.column_stack([scores + along, np.full(len(scores), rest)]))

    def map(self) -> Map:
        centred = self.as_clustered - self.as_clustered.mean(axis=0)
        places = np.zeros((len(centred), 2))
        if not self.is_one_point:
            scores = leading_scores(centred, 2)
            places[:, : scores.shape[1]] = scores
        return Map(places, shares=(places**2).sum(axis=0) / ((centred**2).sum() or 1))

    def principal_axes(self) -> tuple[Floats, Floats, Floats]:
        """U, S and V′ of the centred points, largest first, without the axes along which nothing varies."""
        u, s, vt = np.linalg.svd(self.points - self.points.mean(axis=0), full_matrices=False)
        varies = s**2 > _NEGLIGIBLE * s.max() ** 2
        return u[:, varies], s[varies], vt[varies]


def as_clustered(points: Floats, measure: Measure) -> Floats:
    return points * np.vecdot(points, points)[..., None] ** -0.5 if measure == "angle" else points


def leading_scores(centred: Floats, count: int) -> Floats:
    """The points on at most so many principal axes, largest first, from the smaller of the two products."""
    is_wide = centred.shape[1] > len(centred)
    products = centred @ centred.T if is_wide else centred.T @ centred
    size = len(products)
    squares, vectors = eigh(products, subset_by_index=[max(size - count, 0), size - 1])
    if len(squares) < min(count, size):  # LAPACK can lose some where eigenvalues tie
        squares, vectors = np.linalg.eigh(products)
        squares, vectors = squares[-count:], vectors[:, -count:]
    varies = np.flatnonzero(squares > _NEGLIGIBLE * squares.max())[::-1]
    scores = vectors[:, varies] * np.sqrt(squares[varies]) if is_wide else centred @ vectors[:, varies]
    return scores * np.where((scores**3).sum(axis=0) < 0, -1, 1)  # an axis's sign is the library's whim


def space_of(values: Floats, metric: object, distances: Callable[[], Floats]) -> Space:
    """``distances`` gives the observed ones, and is called only where the values alone do not settle the space."""
    missing = np.isnan(values)
    if metric == "uncentered":
        return Space(points=_few_axes(values[:, ~missing.any(axis=0)]), measure="angle")
    if metric == "correlation" and not missing.any():
        return Space(points=_few_axes(values - values.mean(axis=1, keepdims=True)), measure="angle")
    if metric in ("euclidean", "sqeuclidean") and not missing.any():
        measure: Measure = "length" if metric == "euclidean" else "squared length"
        return Space(points=_few_axes(values - values.mean(axis=0)), measure=measure)

    square = squareform(distances())
    if metric in ("correlation", "spearman"):
        # An inner product is r times both lengths. Ranks all have the same length, but for ties.
        lengths = np.nanstd(values, axis=1) if metric == "correlation" else np.ones(len(values))
        return Space(points=points_with((1 - square) * np.outer(lengths, lengths)), measure="angle")
    if metric == "sqeuclidean":
        return Space(points=points_with(double_centred(square)), measure="squared length")
    return Space(points=points_with(double_centred(square**2)), measure="length", is_embedded=metric != "euclidean")


def _few_axes(values: Floats) -> Floats:
    """p objects span at most p axes, however many features they have."""
    return points_with(values @ values.T) if values.shape[1] > len(values) else values


def points_with(inner_products: Floats) -> Floats:
    """Negative eigenvalues, which no points can have, are dropped."""
    eigenvalues, eigenvectors = np.linalg.eigh(inner_products)
    kept = eigenvalues > _NEGLIGIBLE * eigenvalues.max()
    return eigenvectors[:, kept] * np.sqrt(eigenvalues[kept])


def double_centred(squared_distances: Floats) -> Floats:
    """The inner products about the mean: the first step of classical scaling."""
    centred = squared_distances - squared_distances.mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    return centred / -2


def condensed_distances(points: Floats, measure: Measure) -> Floats:
    """From (sets, objects, axes) to (sets, pairs)."""
    squares = np.vecdot(points, points)
    distances = np.empty((len(points), points.shape[1] * (points.shape[1] - 1) // 2))
    is_pair = ~np.tri(points.shape[1], dtype=bool)
    for x, lengths, out in zip(points, squares, distances, strict=True):  # one set at a time stays in the cache
        if measure == "angle":  # 1 − x·y, for unit vectors
            unit = x * lengths[:, None] ** -0.5
            np.subtract(1, (unit @ unit.T)[is_pair], out=out)
        else:  # −2x·y + |x|² + |y|², as one product
            ones = np.ones(len(x))
            out[:] = (np.column_stack([-2 * x, lengths, ones]) @ np.column_stack([x, ones, lengths]).T)[is_pair]
    np.maximum(distances, 0, out=distances)
    return np.sqrt(distances, out=distances) if measure == "length" else distances
