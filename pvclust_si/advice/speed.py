"""Warnings about how long a run will take, and about the faster way."""

from collections.abc import Iterator

from ..bootstrap import cost
from ..bootstrap.normal import NormalFeatures
from ..bootstrap.scales import checked_scales
from ..bootstrap.workers import n_workers
from ..data.matrix import Matrix
from ..data.orientation import Orientation
from ..distances.base import Distance, MomentDistance
from ..settings import Settings

_LEAST_TERMS = 100  # with fewer, a sum is too far from normal
_MANY_OBJECTS = 200
_OBJECTS_A_FEATURE = 20
_LONG_SECONDS = 120
_LEAST_GAIN = 3


def _seconds(settings: Settings, n_objects: int, n_features: int) -> float:
    n_replicates = settings.n_boot * len(checked_scales(settings.scales))
    return n_replicates * cost.seconds_each(n_objects, n_features)


def wrong_way_round(matrix: Matrix, orientation: Orientation, settings: Settings) -> Iterator[str]:
    p = len(matrix.names)
    n = len(matrix.feature_names)
    is_meant = orientation.stated and orientation.genes_are_objects
    if p >= max(_MANY_OBJECTS, _OBJECTS_A_FEATURE * n) and not is_meant:
        other = orientation.features
        yield (
            f"Clustering {p:,} {orientation.objects} by only {n} {other} will take roughly "
            f"{cost.in_words(_seconds(settings, p, n))} on one core. To cluster the {n} {other}, as is usual for "
            f"samples, give cluster={other!r} (--cluster {other})."
        )


def _effective_terms(distance: MomentDistance, matrix: Matrix, settings: Settings) -> float:
    independent_share = matrix.n_independent(settings.effective_features) / matrix.n_units
    return NormalFeatures(distance, matrix.blocks).effective_terms() * independent_share


def doubtful_approximation(distance: Distance, matrix: Matrix, settings: Settings) -> Iterator[str]:
    if not settings.approximate or matrix.draws_members or not isinstance(distance, MomentDistance):
        return
    n_terms = _effective_terms(distance, matrix, settings)
    if n_terms < _LEAST_TERMS:
        yield (
            f"In effect only {n_terms:.0f} {matrix.unit} carry some of the distances, and normal replicates need about "
            f"{_LEAST_TERMS}: leave approximate out, or take logarithms if a few large values dominate."
        )


def faster_way(distance: Distance, matrix: Matrix, settings: Settings, n_jobs: int | None) -> Iterator[str]:
    if settings.approximate or matrix.draws_members or not isinstance(distance, MomentDistance):
        return
    exact = _seconds(settings, distance.n_objects, distance.n_features)
    normal = _seconds(settings, distance.n_objects, distance.n_features // cost.NORMAL_GAIN)
    is_long = exact > _LONG_SECONDS * n_workers(n_jobs)
    if is_long and exact > _LEAST_GAIN * normal and _effective_terms(distance, matrix, settings) >= _LEAST_TERMS:
        yield (
            f"This run will take roughly {cost.in_words(exact)} of one core. With approximate=True (--approximate), "
            f"which suits this data, it is about {exact / normal:.0f} times as fast."
        )
