"""Distances for a batch of feature weights."""

import numpy as np

from .._types import Bools, Floats, Ints
from . import formulas, sums
from .base import MANY_OBJECTS, Distance
from .definitions import Takes, definition_of
from .direct import Direct, Metric, UsersFunction, scipy_metric
from .maximum import Maximum


def make_distance(
    values: Floats,
    metric: str | Metric,
    power: float = 2,
    convention: str = "scipy",
    *,
    positions: Ints | None = None,
    categorical: Bools | None = None,
) -> Distance:
    """Prepare a canonical metric for a matrix (objects, features) in which NaN is a missing cell."""
    if callable(metric):
        return UsersFunction(values, metric, np.arange(values.shape[1]) if positions is None else positions)
    if metric == "mahalanobis":
        raise ValueError(
            "The metric 'mahalanobis' cannot be resampled: a replicate repeats features, which makes their covariance "
            "singular. Use 'seuclidean', or whiten the data yourself and use 'euclidean'."
        )
    definition = definition_of(metric)
    missing = np.isnan(values)
    if definition.takes is Takes.ABUNDANCES and (values < 0).any():
        raise ValueError(f"The metric {metric!r} is for abundances, but some values are negative: do not centre them.")

    # Where a parameter, or the shape of the data, changes how a distance is computed.
    if metric == "gower":
        values = _scaled_to_their_range(values, categorical)
    if metric == "minkowski":
        return Maximum(values) if power == np.inf else sums.SumDistance(values, formulas.minkowski(power, root=power))
    if metric == "canberra" and convention == "r":
        return sums.SumDistance(values, formulas.R_CANBERRA)
    if metric in ("euclidean", "sqeuclidean") and not missing.any():
        kind = sums.GramEuclidean if len(values) >= MANY_OBJECTS else sums.Euclidean
        return kind(values, squared=metric == "sqeuclidean")
    if metric == "binary" and definition.formula and not missing.any():
        return sums.Binary(values, definition.formula)

    if definition.engine:
        return definition.engine(values)
    formula_holds = definition.takes is not Takes.ZEROS_AND_ONES or (missing | (values == 0) | (values == 1)).all()
    if definition.formula and formula_holds:
        return sums.SumDistance(values, definition.formula)

    if missing.any():
        raise ValueError(f"The metric {metric!r} has no rule for missing cells: use missing='complete'.")
    if metric == "seuclidean":
        spread = values.std(axis=0, ddof=1)
        if not spread.all():
            raise ValueError("The metric 'seuclidean' divides each feature by its spread: drop constant features.")
        return make_distance((values - np.median(values, axis=0)) / spread, "euclidean")
    return Direct(values, scipy_metric(metric))


def _scaled_to_their_range(values: Floats, categorical: Bools | None) -> Floats:
    """Gower's scaling. The codes of categories stay a whole step apart."""
    lowest = np.fmin.reduce(values)
    spread = np.fmax.reduce(values) - lowest
    to_scale = spread > 0
    if categorical is not None:
        to_scale &= ~categorical
    return (values - lowest) / np.where(to_scale, spread, 1)
