"""A bound for the strongest clusters, which are missed too seldom for a curve to say how strong they are.

Three misses in 13,000 replicates leave the fit to the ridge, and give about the p-value that 395 misses can. But where
a cluster's region is convex, its signed distance is at least σ·Φ⁻¹(frequency) at every scale.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv, ndtri

from .._types import Bools, Floats
from .tails import NORMAL, Tails

# A flat boundary is the worst case. There SI's p-value is two tails, and AU's is one.
TAILS_AT_A_FLAT_BOUNDARY = {"si": 2, "au": 1}


@dataclass(frozen=True)
class Bound:
    """For each row, the least signed distance t₀ and its Monte Carlo error. It counts only where it ``applies``."""

    applies: Bools
    distance: Floats
    error: Floats
    tails: Tails

    @classmethod
    def of(cls, hits: Floats, n_boot: Floats, scales: Floats, tails: Tails, also: Bools) -> "Bound":
        """It applies to the rows with no miss at any σ² ≤ 1, and ``also`` to these."""
        up_to_one = scales <= 1 + 1e-9
        applies = (hits == n_boot)[:, up_to_one].all(axis=1) & up_to_one.any()
        # The frequency's lower 95 % limit, after Clopper and Pearson.
        frequency = betaincinv(np.maximum(hits, 1e-9), n_boot - hits + 1, 0.05).clip(1e-9)
        z = ndtri(frequency)
        errors = np.sqrt(scales * frequency * (1 - frequency) / n_boot) / NORMAL.density(z)
        distances = np.sqrt(scales) * z
        best = (np.arange(len(hits)), distances.argmax(axis=1))
        if tails.df is not None:
            applies &= ~_is_concave(hits, n_boot, scales, distance=distances[best], at_scale=scales[best[1]])
        return cls(applies=applies | also, distance=distances[best], error=errors[best], tails=tails)

    def p_value(self, support: str, errors: float = 0) -> Floats:
        """1 where it does not apply. ``errors`` moves t₀ by so many of its standard errors."""
        p = TAILS_AT_A_FLAT_BOUNDARY[support] * self.tails.upper(self.distance + errors * self.error)
        return np.where(self.applies, np.minimum(p, 1), 1)

    def standard_error(self, support: str) -> Floats:
        return TAILS_AT_A_FLAT_BOUNDARY[support] * self.tails.density(self.distance) * self.error


def _is_concave(hits: Floats, n_boot: Floats, scales: Floats, *, distance: Floats, at_scale: Floats) -> Bools:
    """Whether a smaller scale than t₀'s own has more misses than a boundary at t₀ allows.

    Then t₀ overstates the distance. That is common in a tree of groups: as σ grows, a small group's mean flies away
    from all the others, and so keeps them together.
    """
    misses = n_boot - hits
    upper_limit = betaincinv(hits + 1, np.maximum(misses, 1), 0.95)
    is_too_near = (misses > 0) & (np.sqrt(scales) * ndtri(upper_limit) < distance[:, None])
    return (is_too_near & (scales < at_scale[:, None])).any(axis=1)
