"""Replicates of the groups' members: mean*_g = mean_g + σ · Σ_b e_b · c_gb, with one normal e_b for each block."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._types import Bools, Floats
from ..distances.base import Distance, Moments, Scratch
from ..distances.definitions import definition_of
from ..distances.profiles import Members, corrected_distances
from .draws import Draws
from .normal import SHARED, Normal, batch_for


@dataclass(frozen=True)
class NormalMembers(Normal):
    """``metric`` names one that allows for noisy means, or else is a function from the profiles to their distance."""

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
