"""From a matrix and its settings to what a run needs: its sizes, its distance, its tree and its job."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.spatial.distance import squareform

from .._types import Floats, Ints
from ..bootstrap.clusters import ClusterJob
from ..bootstrap.normal import NormalFeatures, NormalMembers
from ..bootstrap.replicates import Replicates, Resampled
from ..bootstrap.scales import checked_scales, replicate_sizes
from ..data.matrix import NOMINAL_MEMBERS, Matrix
from ..distances import make_distance
from ..distances.base import Distance, MomentDistance
from ..distances.pairs import pair_objects, undefined_objects
from ..errors import listing, plural
from ..result.run import Run
from ..settings import Settings
from ..trees.matching import Matcher
from ..trees.tree import Tree


def choose_sizes(matrix: Matrix, settings: Settings) -> Ints:
    """Each scale's n′."""
    if (settings.effective_features or 0) > matrix.n_units:
        raise ValueError(
            f"effective_features is {settings.effective_features:g}, but the data cannot be worth more than its "
            f"{matrix.n_units:,} {matrix.unit}."
        )
    n = matrix.scale_base(settings.effective_features)
    sizes, _ = replicate_sizes(n, checked_scales(settings.scales))
    remedy = "check which way it is clustered, or give more scales"
    settings.fit_options.check_scales(len(sizes), f"The data has {n:g} {matrix.unit} ({settings.resampled}): {remedy}.")
    return sizes


def distance_maker(matrix: Matrix, settings: Settings) -> Callable[[Floats], Distance]:
    return partial(
        make_distance,
        metric=settings.distance,
        power=settings.power,
        convention=settings.convention,
        positions=matrix.positions,
        categorical=matrix.categorical,
    )


def distance_of(matrix: Matrix, settings: Settings) -> Distance:
    distance = distance_maker(matrix, settings)(matrix.data("resampling"))
    if settings.approximate and not matrix.draws_members and not isinstance(distance, MomentDistance):
        raise ValueError(
            f"approximate=True needs a distance made of sums over the features, and {settings.metric_name} is none: "
            "leave approximate out, or use one such as correlation, euclidean or manhattan."
        )
    return distance


def squared_distances(distance: Distance, settings: Settings) -> Floats:
    """As a square matrix."""
    observed = distance.observed()
    return squareform(observed if settings.definition.is_a_square else observed**2, checks=False)


def observe_tree(distance: Distance, matrix: Matrix, settings: Settings) -> Tree:
    distances = distance.observed()
    if not np.isfinite(distances).all():
        raise ValueError(_why_undefined(distances, matrix, settings))
    return Tree.of(settings.linkage.observed(distances))


def _why_undefined(distances: Floats, matrix: Matrix, settings: Settings) -> str:
    p = len(matrix.names)
    first_undefined = np.flatnonzero(~np.isfinite(distances))[:1]
    i, j = np.concatenate(pair_objects(p, first_undefined))
    present = ~np.isnan(matrix.data("resampling")[[i, j]])
    shared = int(present.all(axis=0).sum())
    if shared < 2:
        cause = f"they have {shared or 'no'} shared {plural('feature', shared)}"
    else:
        cause = f"on their {shared:,} shared features one of them may be constant, all zero or out of range"
    return (
        f"The {settings.metric_name} distance between {matrix.names[i]!r} and {matrix.names[j]!r} is undefined: "
        f"{cause}. Check or remove {listing(np.array(matrix.names)[undefined_objects(distances, p)])}, "
        "or use another metric."
    )


def replicates_of(matrix: Matrix, settings: Settings, distance: Distance) -> Replicates:
    """The one place where the kind of replicate is chosen."""
    if matrix.members is not None:
        plain = distance_maker(matrix, settings)
        return NormalMembers.of(matrix.members, matrix.data("resampling"), settings.distance, plain, NOMINAL_MEMBERS)
    if settings.approximate and isinstance(distance, MomentDistance):
        return NormalFeatures(distance, matrix.blocks)
    return Resampled(distance, matrix.blocks)


def job_of(run: Run, distance: Distance | None = None) -> ClusterJob:
    replicates = replicates_of(run.matrix, run.settings, distance or distance_of(run.matrix, run.settings))
    matcher = Matcher(run.tree.n_objects, run.targets)
    return ClusterJob(
        replicates=replicates,
        linkage=run.settings.linkage,
        matcher=matcher,
        sizes=run.sizes,
        central_scale=run.central_scale,
        seed=run.seed,
    )
