"""R pvclust's estimator: a straight line, by weighted least squares on the z-values."""

import numpy as np
from scipy.special import ndtri

from .._types import Bools, Floats
from .ml import log_density
from .models import Curves, Model

MIN_SCALES = 3


def usable(share: Floats) -> Bools:
    """The frequencies far enough from 0 and 1 to give a z-value."""
    return (share > 0.001) & (share < 0.999)


def fit_wls(model: Model, counts: Floats, n_boot: Floats, scales: Floats) -> Curves:
    used = usable(counts / n_boot)
    share = np.where(used, counts / n_boot, 0.5)
    z = ndtri(share)
    inverse_variance = n_boot * np.exp(2 * log_density(z)) / (share * (1 - share))  # of z, by the delta method
    weight = np.where(used, inverse_variance, 0)
    design = model.basis(scales, np.zeros(1))[0] / np.sqrt(scales)[:, None]
    covariance = np.linalg.inv(np.einsum("cs,si,sj->cij", weight, design, design))
    beta = np.einsum("cij,cj->ci", covariance, (weight * z) @ design)
    residual = (weight * (z - beta @ design.T) ** 2).sum(axis=1)
    df = used.sum(axis=1) - float(model.n_params)
    return Curves(model=model, beta=beta, covariance=covariance, deviance=residual, df=df)
