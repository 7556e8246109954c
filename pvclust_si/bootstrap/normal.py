"""Normal replicates: the paper's model Y* ~ N(y, σ²I), drawn directly in the moments.

    Δ = M(e), with e standard normal        a replicate's moments = M(1) + σ·Δ

M is the costly step, so one batch of K such Δ serves every scale, each through a random rotation of its own. Within a
scale the replicates stay independent; what the scales share is ``Run.shared_error``. K follows from the data's shape
alone, and batch b holds the replicates bK … bK + K − 1, so the counts do not depend on how a run is divided.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .._types import Bools, Floats, Ints, ceil_div
from ..distances.base import Distance, MomentDistance, Moments, Scratch
from ..distances.definitions import definition_of
from ..distances.profiles import Members, corrected_distances
from . import cost
from .draws import Draws

_LARGEST_BATCH = 125
_SMALLEST_BATCH = 8
_BATCH_CELLS = 2**26
SHARED = 0  # the key of the stream behind Δ, which is no replicate size


def batch_for(cells: int) -> int:
    return int(np.clip(_BATCH_CELLS // cells, _SMALLEST_BATCH, _LARGEST_BATCH))


class Normal(ABC):
    shares_scales = True

    @property
    @abstractmethod
    def batch_size(self) -> int: ...

    @abstractmethod
    def sigma(self, size: int) -> float: ...

    @abstractmethod
    def deviations(self, seed: int, number: int, scratch: Scratch) -> Moments:
        """A batch's Δ, and as one more replicate M(1)."""

    @abstractmethod
    def finish(self, moments: Moments, scratch: Scratch) -> Floats: ...

    def distances(self, seed: int, size: int, start: int, stop: int, scratch: Scratch) -> Iterator[Floats]:
        k = self.batch_size
        for number in range(start // k, ceil_div(stop, k)):
            make = partial(self.deviations, seed, number, scratch)
            deviations = scratch.kept("deviations", make, version=number)
            first = number * k
            wanted = slice(max(start - first, 0), stop - first)
            rotation = _rotation(Draws(seed, size, number), k)[wanted]
            # Each row of the mix makes one replicate: σ times its rotated Δ, plus M(1).
            mix = np.column_stack([self.sigma(size) * rotation, np.ones(len(rotation))])
            with np.errstate(all="ignore"):
                moments = tuple(_mixed(mix, key, moment, scratch) for key, moment in enumerate(deviations))
                distances = self.finish(moments, scratch)
            yield distances


def _rotation(draws: Draws, k: int) -> Floats:
    """Uniform among the orthogonal matrices. The signs make it unique, whatever the library's convention."""
    q, r = np.linalg.qr(draws.normals(1, k * k).reshape(k, k))
    return q * np.sign(r.diagonal())


def _mixed(mix: Floats, key: int, moment: Floats, scratch: Scratch) -> Floats:
    """``mix`` times the replicates of a moment, laid out in memory as the moment is."""
    if moment.flags.c_contiguous:
        out = scratch.array(("mixed", key), (len(mix), moment[0].size))
        return np.matmul(mix, moment.reshape(len(moment), -1), out=out).reshape(-1, *moment.shape[1:])
    out = scratch.array(("mixed", key), (moment[0].size, len(mix)))
    np.matmul(np.moveaxis(moment, 0, -1).reshape(-1, len(moment)), mix.T, out=out)
    return np.moveaxis(out.reshape(*moment.shape[1:], -1), -1, 0)


@dataclass(frozen=True)
class NormalFeatures(Normal):
    """Stands for drawing n′ of the n features or blocks: centred over them, e has the covariance of those draws."""

    distance: MomentDistance
    blocks: Ints | None = None

    @property
    def batch_size(self) -> int:
        cells_of_moments = 2 * self.distance.n_arrays * self.distance.n_pairs  # Δ, and its mix
        return batch_for(max(self.distance.n_features, cells_of_moments))

    @property
    def floor(self) -> float:
        return self.distance.floor

    @property
    def seconds_each(self) -> float:
        return cost.seconds_each(self.distance.n_objects, self.distance.n_features // cost.NORMAL_GAIN)

    @property
    def _n_units(self) -> int:
        return self.distance.n_features if self.blocks is None else int(self.blocks.max()) + 1

    def sigma(self, size: int) -> float:
        return float(np.sqrt(self._n_units / size))

    def deviations(self, seed: int, number: int, scratch: Scratch) -> Moments:
        weights = scratch.array("weights", (self.batch_size + 1, self.distance.n_features))
        n = self._n_units
        draws = Draws(seed, SHARED, number * self.batch_size)
        for row in weights[:-1]:
            e = draws.normals(1, n)[0]
            by_feature = e if self.blocks is None else e[self.blocks]
            np.subtract(by_feature, e.mean(), out=row)
        weights[-1] = 1
        return self.distance.moments(weights, scratch)

    def finish(self, moments: Moments, scratch: Scratch) -> Floats:
        return self.distance.finish(moments, scratch)

    def effective_terms(self) -> float:
        """Among how many features or blocks, in effect, the most lopsided of the sums is shared: (Σt)² / Σt²."""
        counts = []
        terms: Any
        for terms in self.distance.shares():
            if self.blocks is not None:
                terms = np.bincount(self.blocks, terms)
            if terms.any():
                terms = terms / terms.max()  # so that the squares cannot overflow
                counts.append(terms.sum() ** 2 / (terms @ terms))
        return float(min(counts, default=self._n_units))


@dataclass(frozen=True)
class NormalMembers(Normal):
    """Of the groups' members: mean*_g = mean_g + σ · Σ_b e_b · c_gb, with one normal e_b for each block.

    ``metric`` names one that allows for noisy means, or else is a function from the profiles to their distance.
    """

    members: Members
    means: Floats  # of the members' sums, before any centring
    profiles: Floats  # with 0 where no member has the feature
    present: Bools | None  # None if every group has every feature
    noise: Floats
    metric: str | Callable[[Floats], Distance]
    nominal: int  # the n of σ² = n/n′

    @classmethod
    def of(
        cls, members: Members, profiles: Floats, metric: object, plain: Callable[[Floats], Distance], nominal: int
    ) -> "NormalMembers":
        means = members.means()
        present = ~np.isnan(profiles)
        profiles = np.nan_to_num(profiles)
        if metric in ("euclidean", "sqeuclidean"):  # about their middle, so that no digits are lost
            profiles = profiles - profiles.mean(axis=0)
        return cls(
            members=members,
            means=means,
            profiles=profiles,
            present=None if present.all() else present,
            noise=members.noise(means, centred=metric in ("correlation", "abscor")),
            metric=str(metric) if definition_of(metric).allows_for_noisy_means else plain,
            nominal=nominal,
        )

    @property
    def floor(self) -> float:
        return 1e-14 if self.metric in ("correlation", "abscor", "uncentered") else Distance.floor

    @property
    def batch_size(self) -> int:
        return batch_for(4 * self.profiles.size)

    @property
    def seconds_each(self) -> float:
        return 3e-11 * self.members.sums.size + 5e-11 * self.batch_size * self.profiles.size

    def sigma(self, size: int) -> float:
        return float(np.sqrt(self.nominal / size))

    def deviations(self, seed: int, number: int, scratch: Scratch) -> Moments:
        members = self.members
        k = self.batch_size
        draws = Draws(seed, SHARED, number * members.n_blocks)
        out = np.zeros((k + 1, *self.profiles.shape))
        # Blocks that lie in one group each are numbered in the units' order, and drawn as they are needed.
        shared = draws.normals(members.n_blocks, k) if members.n_blocks < len(members.block) else None
        factors = members.factors
        for group, units, sums in members.chunks():
            e = draws.normals(sums.shape[0], k) if shared is None else shared[members.block[units]]
            # Σ e·(sum − count·mean), in two parts so that sparse sums stay sparse.
            of_sums = (sums.T @ e).T
            of_mean = np.outer(members.counts[units] @ e, self.means[group])
            out[:k, group] += factors[group] * (of_sums - of_mean)
        out[:k] = members.recentred(out[:k])
        out[k] = self.profiles
        if self.metric in ("correlation", "abscor"):
            out -= out.mean(axis=2, keepdims=True)
        return (out,)

    def finish(self, moments: Moments, scratch: Scratch) -> Floats:
        if isinstance(self.metric, str):
            return corrected_distances(moments[0], self.noise, self.metric, self.present)
        lowest = 0 if self.profiles.min() >= 0 else -np.inf  # abundances stay abundances
        replicates = np.maximum(moments[0], lowest)
        if self.present is not None:
            replicates[:, ~self.present] = np.nan
        return np.array([self.metric(profiles).observed() for profiles in replicates])
