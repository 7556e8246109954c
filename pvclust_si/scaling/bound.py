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
        applies = also | ((hits == n_boot)[:, up_to_one].all(axis=1) & up_to_one.any())
        # The frequency's lower 95 % limit, after Clopper and Pearson.
        frequency = betaincinv(np.maximum(hits, 1e-9), n_boot - hits + 1, 0.05).clip(1e-9)
        z = ndtri(frequency)
        errors = np.sqrt(scales * frequency * (1 - frequency) / n_boot) / NORMAL.density(z)
        distances = np.sqrt(scales) * z
        best = (np.arange(len(hits)), distances.argmax(axis=1))
        return cls(applies=applies, distance=distances[best], error=errors[best], tails=tails)

    def p_value(self, support: str, errors: float = 0) -> Floats:
        """1 where it does not apply. ``errors`` moves t₀ by so many of its standard errors."""
        p = TAILS_AT_A_FLAT_BOUNDARY[support] * self.tails.upper(self.distance + errors * self.error)
        return np.where(self.applies, np.minimum(p, 1), 1)

    def standard_error(self, support: str) -> Floats:
        return TAILS_AT_A_FLAT_BOUNDARY[support] * self.tails.density(self.distance) * self.error
