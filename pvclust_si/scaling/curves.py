"""One model's fit to many rows of counts."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from .._types import Floats
from .models import Model


@dataclass(frozen=True)
class Curves:
    """Coefficients (rows, parameters), their covariances, and the fit of each row."""

    model: Model
    beta: Floats
    covariance: Floats
    deviance: Floats
    df: Floats

    @property
    def aic(self) -> Floats:
        return self.deviance - 2 * self.df

    @property
    def p_fit(self) -> Floats:
        """The goodness of fit; NaN where no degree of freedom is left to test it."""
        return np.where(self.df > 0, chdtrc(self.df, np.maximum(self.deviance, 0)), np.nan)

    def standard_error(self, gradient: Floats) -> Floats:
        """The delta method, for a quantity with this gradient in the coefficients."""
        variance = np.einsum("ci,cij,cj->c", gradient, self.covariance, gradient)
        return np.sqrt(np.maximum(variance, 0))
