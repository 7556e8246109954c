"""Intervals for the Monte Carlo error of the supports, the choice of model included.

The counts are disturbed by their own sampling noise δ, and every model is fitted again, by one Newton step from its
optimum. With g the change in the gradient of the loss, and C its inverse Hessian:

    β* = β − C·g        loss* = loss + δ·∂loss/∂count − ½ gᵀ·C·g

The models are then weighed anew, and the interval is read from the quantiles of the resulting supports.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.special import ndtr, ndtri

from .._types import Floats, slices
from .ml import count_slopes
from .models import Curves, FitOptions
from .tails import Tails
from .values import SUPPORTS, log_p_si

_DRAWS = 1000
_ROWS = 128
_FURTHEST = 1.96  # beyond the 95 % level the draws are too few, and the noise is scaled up instead


@cache
def _noise(n_scales: int) -> Floats:
    """Fixed standard normal draws (draws, scales), with exactly their means and covariances."""
    words = np.random.PCG64(0).random_raw((_DRAWS // 2, n_scales))
    half = ndtri(((words >> np.uint64(12)) + 0.5) / 2**52)
    if n_scales < len(half) / 2:  # whiten them
        covariance = half.T @ half / len(half)
        half = np.linalg.solve(np.linalg.cholesky(covariance), half.T).T
    return np.vstack([half, -half])


def bounds(
    curves: Sequence[Curves],
    share: Floats,
    n_boot: Floats,
    scales: Floats,
    options: FitOptions,
    errors: float,
    shared: float,
    tails: Tails,
) -> Floats:
    """As (supports, 2, rows), for so many standard errors to either side."""
    tail = ndtr(-min(errors, _FURTHEST))
    n_sources = len(scales) + 1 if shared > 0 else len(scales)
    noise = _noise(n_sources) * max(1, errors / _FURTHEST)
    factor = 1 + shared * noise[:, -1]
    noise = noise[:, : len(scales)]
    spread = np.sqrt(n_boot * share * (1 - share))  # of each count
    out = np.empty((len(SUPPORTS), 2, len(share)))
    for rows in slices(len(share), _ROWS):
        refits = [
            _refitted(each, rows, spread[rows], noise, factor, scales, options, tails.rows(rows)) for each in curves
        ]
        aic = np.array([each for each, _ in refits])
        supports = np.array([each for _, each in refits])
        _, weights = options.weights(aic)
        drawn = (weights[:, None] * supports).sum(axis=0)
        out[:, :, rows] = np.quantile(drawn, [tail, 1 - tail], axis=-1).swapaxes(0, 1)
    return out


def _refitted(
    curves: Curves,
    rows: slice,
    spread: Floats,
    noise: Floats,
    factor: Floats,
    scales: Floats,
    options: FitOptions,
    tails: Tails,
) -> tuple[Floats, Floats]:
    """AIC (rows, draws), but for a term that all models share, and the supports (supports, rows, draws)."""
    model = curves.model
    beta = curves.beta[rows]
    of_loss, of_gradient = count_slopes(model, beta, scales)
    g = (of_gradient * spread[:, :, None]).mT @ noise.T
    step = -curves.covariance[rows] @ g
    aic = curves.aic[rows, None] + 2 * (of_loss * spread) @ noise.T + (g * step).sum(axis=1)

    def psi(scale: float, k: int | None, at: float) -> Floats:
        value, gradient = model.taylor(beta, scale, k, at)
        return factor * (value[:, None] + (gradient[:, None] @ step)[:, 0])

    z_bp = psi(scale=1, k=1, at=1)
    z_au = psi(scale=-1, k=options.k, at=options.expand_at[0])
    t = psi(scale=0, k=options.k, at=options.expand_at[1])
    si = -np.expm1(np.minimum(log_p_si(z_au, -t, tails), 0))
    return aic, np.array([si, tails.upper(-z_au), ndtr(z_bp)])
