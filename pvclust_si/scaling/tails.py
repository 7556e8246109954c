"""The tails that turn a z-value into a p-value: the normal one, or Student's."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betaln, log_ndtr, ndtr, stdtr

from .._types import Bools, Floats
from .ml import log_density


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
