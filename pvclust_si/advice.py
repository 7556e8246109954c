"""What to say before the wait."""

from dataclasses import replace

import joblib

from .bootstrap import cost
from .bootstrap.normal import NormalFeatures
from .bootstrap.scales import checked_scales, replicate_sizes, weak_theory
from .data.doubts import about_heights
from .data.matrix import Matrix
from .distances.base import Distance, MomentDistance
from .errors import warn
from .result.run import FEW_UNITS
from .settings import Settings
from .trees.tree import Tree

_LEAST_CARRYING = 100
_MANY_OBJECTS, _OBJECTS_A_FEATURE = 200, 20
_LONG_SECONDS, _WORTH_SAYING = 120, 3


def before_the_wait(matrix: Matrix, settings: Settings) -> Matrix:
    for note in [*settings.notes, *matrix.notes]:
        warn(note)
    return _said(matrix, [*_wrong_way_round(matrix, settings), *_too_few(matrix, settings)])


def about_the_distance(matrix: Matrix, distance: Distance, settings: Settings, n_jobs: int | None) -> Matrix:
    if matrix.draws_members or not isinstance(distance, MomentDistance):
        return matrix
    if settings.approximate:
        return _said(matrix, _doubtful_approximation(distance, matrix, settings))
    for note in _faster_way(distance, matrix, settings, n_jobs):  # which is of no use once the run is done
        warn(note)
    return matrix


def about_the_tree(matrix: Matrix, tree: Tree) -> Matrix:
    return _said(matrix, about_heights(tree.linkage[:, 2]))


def _said(matrix: Matrix, notes: list[str]) -> Matrix:
    """Warn now, and keep the warnings for the result."""
    for note in notes:
        warn(note)
    return replace(matrix, notes=(*matrix.notes, *notes))


def _too_few(matrix: Matrix, settings: Settings) -> list[str]:
    worth = matrix.worth(settings.effective_features)
    unit = "effective " * bool(settings.effective_features) + matrix.unit
    if worth >= FEW_UNITS:
        n = matrix.scale_base(settings.effective_features)
        return [*weak_theory(worth, unit), *replicate_sizes(n, checked_scales(settings.scales), matrix.unit)[1]]
    remedy = (
        "add more" + "; or leave blocks out, and claim the result for these donors only" * (matrix.unit == "blocks")
        if matrix.draws_members
        else "check which way the data is clustered, measure more, or use a method that resamples the objects, "
        "such as R's clusterboot"
    )
    return [
        f"With {worth:g} {unit}, pure noise can get high supports, so every cluster has the status 'few' and none is "
        f"picked. The method needs at least {FEW_UNITS} independent {matrix.unit}: {remedy}."
    ]


def _seconds(settings: Settings, n_objects: int, n_features: int) -> float:
    return settings.n_boot * len(checked_scales(settings.scales)) * cost.seconds_each(n_objects, n_features)


def _wrong_way_round(matrix: Matrix, settings: Settings) -> list[str]:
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
    worth = matrix.worth(settings.effective_features)
    return NormalFeatures(distance, matrix.blocks).effective_terms() * worth / matrix.n_units


def _doubtful_approximation(distance: MomentDistance, matrix: Matrix, settings: Settings) -> list[str]:
    if (carrying := _carrying(distance, matrix, settings)) >= _LEAST_CARRYING:
        return []
    return [
        f"In effect only {carrying:.0f} {matrix.unit} carry some of the distances, and normal replicates need about "
        f"{_LEAST_CARRYING}: leave approximate out, or take logarithms if a few large values dominate."
    ]


def _faster_way(distance: MomentDistance, matrix: Matrix, settings: Settings, n_jobs: int | None) -> list[str]:
    p, n = distance.n_objects, distance.n_features
    exact, normal = (_seconds(settings, p, each) for each in (n, n // cost.NORMAL_GAIN))
    long = exact > max(_LONG_SECONDS, _WORTH_SAYING * normal) and exact > _LONG_SECONDS * joblib.effective_n_jobs(
        n_jobs
    )
    if not long or _carrying(distance, matrix, settings) < _LEAST_CARRYING:
        return []
    return [
        f"This run will take roughly {cost.in_words(exact)} of one core. With approximate=True (--approximate), which "
        f"suits this data, it is about {exact / normal:.0f} times as fast."
    ]
