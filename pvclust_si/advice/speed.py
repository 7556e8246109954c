"""Warnings about how long a run will take, and about the faster way."""

from collections.abc import Callable, Iterator
from functools import cache

from ..bootstrap import cost
from ..bootstrap.normal import NormalFeatures
from ..bootstrap.scales import checked_scales
from ..bootstrap.workers import n_workers
from ..data.matrix import Matrix
from ..distances.base import Distance, MomentDistance
from ..errors import warn
from ..kernel.library import in_use, is_turned_off
from ..settings import Settings

_LEAST_TERMS = 100  # with fewer, a sum is too far from normal
_MANY_OBJECTS = 200  # a smaller tree is done before a warning could help
_OBJECTS_A_FEATURE = 20  # as genes outnumber samples
_A_MINUTE = 60  # nobody needs to be told of a shorter wait
_LONG_SECONDS = 120  # from which an approximation is worth a mention
_LEAST_GAIN = 3  # times as fast: well beyond the error of our estimate


def _seconds(settings: Settings, n_objects: int, n_features: int) -> float:
    n_replicates = settings.n_boot * len(checked_scales(settings.scales))
    return n_replicates * cost.seconds_each(n_objects, n_features)


def long_run(
    matrix: Matrix, settings: Settings, n_jobs: int | None, other_axis_is_likely: Callable[[], bool]
) -> Iterator[str]:
    p = len(matrix.names)
    n = len(matrix.feature_names)
    is_normal = settings.approximate or matrix.draws_members
    seconds = _seconds(settings, p, n // cost.NORMAL_GAIN if is_normal else n)
    if matrix.n_missing and not is_normal:
        seconds *= cost.COST_OF_GAPS
    is_long = seconds > _A_MINUTE and seconds > _A_MINUTE * n_workers(n_jobs)  # the second may ask a Dask scheduler
    is_lopsided = p >= max(_MANY_OBJECTS, _OBJECTS_A_FEATURE * n)
    if not is_long and not is_lopsided:
        return
    objects = "groups" if matrix.grouping else settings.cluster
    other = settings.resampled
    at_most = "at most " if settings.tol else ""
    wait = f"will take {at_most}roughly {cost.in_words(seconds / n_workers(n_jobs))}"
    if other_axis_is_likely():
        yield (
            f"Clustering {p:,} {objects} by only {n:,} {other} {wait}. The samples seem to be the {other}: give "
            f"cluster={other!r} (--cluster {other}), or let auto choose (pvclust-si auto FILE)."
        )
    elif is_long:
        yield (
            f"Clustering {p:,} {objects} {wait}. For a first look, lower n_boot (--n-boot); more cores (n_jobs) help "
            "too, and checkpoint (--checkpoint) makes the run resumable."
        )


def mention_the_kernel(matrix: Matrix, settings: Settings) -> None:
    """It is about this machine and not the data, so no result records it."""
    is_long = _seconds(settings, len(matrix.names), len(matrix.feature_names)) > _A_MINUTE
    if is_long and not matrix.draws_members and in_use() is None:
        _say_that_the_kernel_is_absent(is_turned_off())


@cache  # once is enough
def _say_that_the_kernel_is_absent(by_choice: bool) -> None:
    remedy = "unset PVCLUST_SI_KERNEL" if by_choice else "install pvclust-si again where there is a C++ compiler"
    warn(f"The compiled kernel would make this long run two to four times as fast, with the same result: {remedy}.")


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
            f"With approximate=True (--approximate), which suits this data, "
            f"the run is about {exact / normal:.0f} times as fast."
        )
