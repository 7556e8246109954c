"""What to say before the wait."""

import joblib

from .bootstrap import cost
from .bootstrap.normal import NormalFeatures
from .bootstrap.scales import checked_scales
from .data.matrix import Matrix
from .distances.base import Distance, MomentDistance
from .settings import Settings

LEAST_CARRYING = 100
_MANY_OBJECTS, _OBJECTS_A_FEATURE = 200, 20
_LONG_SECONDS, _WORTH_SAYING = 120, 3


def _seconds(settings: Settings, n_objects: int, n_features: int) -> float:
    return settings.n_boot * len(checked_scales(settings.scales)) * cost.seconds_each(n_objects, n_features)


def wrong_way_round(matrix: Matrix, settings: Settings) -> list[str]:
    p, n = len(matrix.names), len(matrix.feature_names)
    if p < max(_MANY_OBJECTS, _OBJECTS_A_FEATURE * n) or settings.genes == settings.cluster:
        return []
    seconds = _seconds(settings, p, n)
    return [
        f"Clustering {p:,} {settings.cluster} by only {n} {settings.resampled} will take roughly "
        f"{cost.in_words(seconds)} on one core. To cluster the {n} {settings.resampled}, as is usual for samples, give "
        f"cluster={settings.resampled!r} (--cluster {settings.resampled})."
    ]


def _carrying(distance: MomentDistance, matrix: Matrix, settings: Settings) -> float:
    worth = settings.effective_features or matrix.n_units
    return NormalFeatures(distance, matrix.blocks).carrying() * worth / matrix.n_units


def doubtful_approximation(distance: Distance, matrix: Matrix, settings: Settings) -> list[str]:
    if not settings.approximate or matrix.draws_members or not isinstance(distance, MomentDistance):
        return []
    return [
        f"In effect only {(carrying := _carrying(distance, matrix, settings)):.0f} {matrix.unit} carry some of the "
        f"distances, and normal replicates need about {LEAST_CARRYING}: leave approximate out, or take logarithms if a "
        "few large values dominate."
    ] * (carrying < LEAST_CARRYING)


def faster_way(distance: Distance, matrix: Matrix, settings: Settings, n_jobs: int | None) -> list[str]:
    if matrix.draws_members:
        return []
    p, n = distance.n_objects, distance.n_features
    exact, normal = (_seconds(settings, p, each) for each in (n, n // cost.NORMAL_GAIN))
    if (
        settings.approximate
        or exact < max(_LONG_SECONDS, _WORTH_SAYING * normal)
        or not isinstance(distance, MomentDistance)
    ):
        return []
    if (
        exact < _LONG_SECONDS * joblib.effective_n_jobs(n_jobs)
        or _carrying(distance, matrix, settings) < LEAST_CARRYING
    ):
        return []
    return [
        f"This run will take roughly {cost.in_words(exact)} of one core. With approximate=True (--approximate), which "
        f"suits this data, it is about {exact / normal:.0f} times as fast."
    ]
