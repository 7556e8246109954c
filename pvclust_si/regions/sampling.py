"""Counting how often replicates fall in a region, with the clustering code's seeds and workers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._types import Bools, Floats, Ints
from ..bootstrap import workers
from ..bootstrap.draws import Draws
from ..bootstrap.tally import Counters, Job, Tally

Predicate = Callable[[Any], ArrayLike]
WHOLE_SPACE = "all"
_BATCH_CELLS = 2**18


@dataclass(frozen=True)
class Region:
    """A user's predicate, checked at every call."""

    name: str
    predicate: Predicate

    def __post_init__(self) -> None:
        if not callable(self.predicate):
            also = f", None or {WHOLE_SPACE!r}" if self.name == "in_s" else ""
            raise ValueError(f"{self.name} must be a function{also}, not {self.predicate!r}.")

    def holds(self, points: Floats) -> Bools:
        rule = f"map points of shape (B, dim) to booleans of shape (B,), but for {points.shape} it"
        return self._checked(self.predicate(points), (len(points),), rule)

    def holds_point(self, point: Floats) -> bool:
        # Never a square array, so that a predicate that mixes up the axes shows it.
        return bool(self.holds(np.tile(point, (3 if len(point) == 2 else 2, 1)))[0])

    def holds_sample(self, sample: Any) -> bool:
        return bool(self._checked(self.predicate(sample), (), "map one resampled data set to one boolean, but it"))

    def _checked(self, returned: ArrayLike, shape: tuple[int, ...], rule: str) -> Bools:
        answer = np.asarray(returned)
        if answer.shape != shape or answer.dtype != bool:
            raise ValueError(f"{self.name} must {rule} returned {answer.dtype} of shape {answer.shape}.")
        return answer


def checked_point(y: ArrayLike, name: str = "y") -> Floats:
    point = np.atleast_1d(np.asarray(y))
    if point.ndim != 1 or not point.size or point.dtype.kind not in "iuf" or not np.isfinite(point).all():
        raise ValueError(f"{name} must be one point: a vector of finite numbers, not {y!r}.")
    return point.astype(float)


def selective_region(in_s: Predicate | str | None, h: Region, holds: Callable[[Region], bool]) -> Region | None:
    """S where it has a predicate of its own, once the observation is known to lie in it."""
    inside_h = holds(h)
    s = None if in_s is None or (isinstance(in_s, str) and in_s == WHOLE_SPACE) else Region("in_s", in_s)  # type: ignore[arg-type]
    if (in_s is None and inside_h) or (s is not None and not holds(s)):
        which = ", which is the complement of H" if in_s is None else ""
        raise ValueError(
            f"The observation lies outside S{which}, so the hypothesis "
            "was not selected and has no selective p-value. "
            f"For inference without selection, pass in_s={WHOLE_SPACE!r}."
        )
    return s


@dataclass(frozen=True)
class NormalJob:
    """Draws from N(centre, σ²I). ``stream`` keeps the replicates of different uses independent."""

    region: Region
    centre: Floats
    scales: Floats
    seed: int
    stream: int

    @property
    def batch_size(self) -> int:
        return max(1, min(2**14, _BATCH_CELLS // len(self.centre)))

    def count(self, scale: int, start: int, stop: int) -> Counters:
        bits_of_scale = int(np.float64(self.scales[scale]).view(np.int64))
        key = bits_of_scale + (self.stream << 64)
        draws = Draws(self.seed, key, start)
        sigma = np.sqrt(self.scales[scale])
        hits = 0
        for at in range(start, stop, self.batch_size):
            noise = draws.normals(min(self.batch_size, stop - at), len(self.centre))
            hits += int(self.region.holds(self.centre + sigma * noise).sum())
        return {"hits": hits}


@dataclass(frozen=True)
class DataJob:
    """Resamples the rows of an array or a DataFrame."""

    region: Region
    data: Any
    sizes: Sequence[int]
    seed: int
    stream: int
    batch_size: int = 64

    def count(self, scale: int, start: int, stop: int) -> Counters:
        size = self.sizes[scale]
        draws = Draws(self.seed, size + (self.stream << 64), start)
        samples = (self.data.take(draws.indices(1, len(self.data), size)[0], axis=0) for _ in range(start, stop))
        return {"hits": sum(map(self.region.holds_sample, samples))}


def hits(job: Job, n_scales: int, n_boot: int, n_jobs: int | None, verbose: bool = False) -> Ints:
    workers.check_n_jobs(n_jobs)
    return workers.run(job, Tally.empty(n_scales, hits=()), n_boot, n_jobs, verbose).sums["hits"]
