"""BP, AU and SI from fitted curves, under normal or Student's tails, and their adjustment for many clusters."""

from dataclasses import dataclass
from typing import get_args

import numpy as np
from scipy.special import betaln, log_ndtr, ndtr, ndtri_exp, stdtr

from .._types import Bools, Floats, Support
from .ml import log_density
from .models import Curves

SUPPORTS: tuple[Support, ...] = get_args(Support)


@dataclass(frozen=True)
class Tails:
    """``df`` has each row's degrees of freedom, or is None for the normal. In ``z``, the rows are the first axis."""

    df: Floats | None = None

    def rows(self, some: Bools | slice) -> "Tails":
        return self if self.df is None else Tails(self.df[some])

    def _df_for(self, z: Floats) -> Floats:
        assert self.df is not None
        return self.df.reshape(-1, *[1] * (z.ndim - 1))

    def upper(self, z: Floats) -> Floats:
        return ndtr(-z) if self.df is None else stdtr(self._df_for(z), -z)

    def log_upper(self, z: Floats) -> Floats:
        if self.df is None:
            return log_ndtr(-z)
        # Student's tail is never below the normal one, which therefore stands in where it underflows.
        tail = self.upper(z)
        with np.errstate(divide="ignore"):
            return np.where(tail > 1e-300, np.log(tail), log_ndtr(-z))

    def log_density(self, z: Floats) -> Floats:
        if self.df is None:
            return log_density(z)
        df = self._df_for(z)
        return -(df + 1) / 2 * np.log1p(z * z / df) - np.log(df) / 2 - betaln(df / 2, 0.5)

    def density(self, z: Floats) -> Floats:
        return np.exp(self.log_density(z))

    def hazard(self, z: Floats) -> Floats:
        """The density over the upper tail."""
        if self.df is None:
            return np.exp(self.log_density(z) - self.log_upper(z))
        return self.density(z) / np.maximum(self.upper(z), 1e-300)


NORMAL = Tails()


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


def adjusted(p: Floats, method: str) -> Floats:
    """Holm's step-down bound on any false pick, or Benjamini and Hochberg's on the false share of the picks."""
    if method == "bh":
        from scipy.stats import false_discovery_control  # a slow import, which most runs do not need

        return false_discovery_control(p)
    order = np.argsort(p, kind="stable")
    n_not_yet_rejected = np.arange(len(p), 0, -1)
    holm = np.empty(len(p))
    holm[order] = np.maximum.accumulate(n_not_yet_rejected * p[order])
    return np.minimum(holm, 1)
