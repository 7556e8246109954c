"""BP, AU and SI from fitted curves, with their standard errors."""

from dataclasses import dataclass
from typing import get_args

import numpy as np
from scipy.special import ndtr, ndtri_exp

from .._types import Floats, Support
from .ml import log_density
from .models import Curves
from .tails import NORMAL, Tails

SUPPORTS: tuple[Support, ...] = get_args(Support)


def log_p_si(z_h: Floats, z_s: Floats, tails: Tails = NORMAL) -> Floats:
    """log(Φ̄(z_H) / Φ̄(z_H + z_S)), which is positive where the fit puts the observation outside S."""
    return tails.log_upper(z_h) - tails.log_upper(z_h + z_s)


def log_p_si_slopes(z_h: Floats, z_s: Floats, tails: Tails = NORMAL) -> tuple[Floats, Floats]:
    """The derivatives of ``log_p_si`` in its two arguments."""
    at_the_sum = tails.hazard(z_h + z_s)
    return at_the_sum - tails.hazard(z_h), at_the_sum


@dataclass(frozen=True)
class Extrapolation:
    """One model's ψ at σ² = 1, −1 and 0, and SI's log p-value, each with its standard error.

    ``tails`` turns them into AU and SI. BP is a frequency, so its distribution is always the normal one.
    """

    z_bp: Floats
    se_z_bp: Floats
    z_au: Floats
    se_z_au: Floats
    t: Floats
    se_t: Floats
    log_p: Floats
    se_log_p: Floats
    tails: Tails

    @classmethod
    def of(
        cls, curves: Curves, k: int | None, expand_at: tuple[float, float], shared: float, tails: Tails
    ) -> "Extrapolation":
        # Each d_ is a gradient in the coefficients.
        z_bp, d_bp = curves.model.taylor(curves.beta, scale=1, k=1, at=1)
        z_au, d_au = curves.model.taylor(curves.beta, scale=-1, k=k, at=expand_at[0])
        t, d_t = curves.model.taylor(curves.beta, scale=0, k=k, at=expand_at[1])
        by_h, by_s = log_p_si_slopes(z_au, -t, tails)
        d_log_p = by_h[:, None] * d_au - by_s[:, None] * d_t

        def se(gradient: Floats, by_factor: Floats) -> Floats:
            """``by_factor`` is the slope in a factor on all of ψ, whose standard error is ``shared``."""
            return np.hypot(curves.standard_error(gradient), shared * by_factor)

        return cls(
            z_bp=z_bp,
            se_z_bp=se(d_bp, z_bp),
            z_au=z_au,
            se_z_au=se(d_au, z_au),
            t=t,
            se_t=se(d_t, t),
            tails=tails,
            log_p=log_p_si(z_au, -t, tails),
            se_log_p=se(d_log_p, by_h * z_au - by_s * t),
        )

    def values(self) -> dict[str, Floats]:
        log_p = np.minimum(self.log_p, 0)
        return {
            "si": np.abs(np.expm1(log_p)),
            "au": self.tails.upper(-self.z_au),
            "bp": ndtr(self.z_bp),
            "se_si": np.where(self.t > 0, np.exp(log_p) * self.se_log_p, 0),
            "se_au": self.tails.density(self.z_au) * self.se_z_au,
            "se_bp": np.exp(log_density(self.z_bp)) * self.se_z_bp,
            "p_si": np.exp(log_p),
            "p_au": self.tails.upper(self.z_au),
            "p_bp": ndtr(-self.z_bp),
            "signed_distance": self.t,
            "curvature": self.t - self.z_au,
        }

    def shifted(self, errors: float) -> dict[str, Floats]:
        """The supports after a move of so many standard errors on the z scale."""
        # SI is two-sided where the boundary is flat, so its z-value is Φ̄⁻¹(p/2). Unlike Φ⁻¹(SI), that stays
        # finite as SI reaches 0; past that point it is continued along its tangent.
        log_half = np.minimum(self.log_p, 0) - np.log(2)
        z = -ndtri_exp(log_half)
        slope = np.exp(log_half - log_density(z))
        z = z + slope * (errors * self.se_log_p - np.maximum(self.log_p, 0))
        return {
            "si": np.maximum(1 - 2 * ndtr(-z), 0),
            "au": self.tails.upper(-self.z_au - errors * self.se_z_au),
            "bp": ndtr(self.z_bp + errors * self.se_z_bp),
        }
