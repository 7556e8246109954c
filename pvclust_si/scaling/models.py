"""The models for ψ(σ²): their Taylor extrapolation, the options of a fit, and the fitted curves."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import binom, chdtrc

from .._types import Floats
from ..errors import check_choice, check_integer

DEFAULT_MODELS = ("poly.1", "poly.2", "poly.3", "sing.3")
_SMALLEST_WEIGHT = 1e-4


@dataclass(frozen=True)
class Model:
    """``poly.k`` or ``sing.k``. The last coefficient of a singular model is its shape."""

    singular: bool
    n_params: int

    @classmethod
    def named(cls, name: object) -> "Model":
        match = re.fullmatch(r"(poly|sing)\.([1-9]\d*)", name) if isinstance(name, str) else None
        if match is None or (match[1] == "sing" and int(match[2]) < 3):
            raise ValueError(f"Unknown model {name!r}: use poly.1, poly.2, … or sing.3, sing.4, …")
        return cls(match[1] == "sing", int(match[2]))

    @property
    def name(self) -> str:
        return f"{'sing' if self.singular else 'poly'}.{self.n_params}"

    @property
    def n_linear(self) -> int:
        """How many coefficients ψ is linear in."""
        return self.n_params - 1 if self.singular else self.n_params

    def basis(self, scales: Floats, shape: Floats) -> Floats:
        """Each linear coefficient's term, as (curves, scales, terms). A shape of 0 gives a polynomial."""
        terms = np.tile(scales[:, None] ** np.arange(self.n_linear), (len(shape), 1, 1))
        terms[:, :, 1:] /= (1 + shape[:, None] * (np.sqrt(scales) - 1))[:, :, None]
        return terms

    def split(self, beta: Floats) -> tuple[Floats, Floats]:
        """The linear coefficients and the shape of each curve."""
        shape = beta[:, -1] if self.singular else np.zeros(len(beta))
        return beta[:, : self.n_linear], shape

    def psi(self, beta: Floats, scales: Floats) -> Floats:
        linear, shape = self.split(beta)
        return np.einsum("csj,cj->cs", self.basis(scales, shape), linear)

    def taylor(self, beta: Floats, scale: float, k: int | None, at: float) -> tuple[Floats, Floats]:
        """ψ's Taylor polynomial with ``k`` terms about ``at``, at ``scale``, and its gradient in β.

        ``k=None`` takes every term of a polynomial, which is the model itself.
        """
        order = np.arange(k or self.n_params)
        linear, shape = self.split(beta)
        # Each quantity below is a power series in σ² − at. The gradient's terms are ψ's derivatives in each β.
        one = (order == 0).astype(float)
        root = _power_series(0.5, at, len(order)) - one  # σ − 1
        inverse = _reciprocal(one + shape[:, None] * root)  # 1 / (1 + λ(σ − 1))
        terms = [np.tile(one, (len(beta), 1))]
        terms += [_product(inverse, _power_series(j, at, len(order))) for j in range(1, self.n_linear)]
        if self.singular:  # ∂ψ/∂λ = −(ψ − β₀) · (σ − 1) / (1 + λ(σ − 1))
            damped = np.einsum("jck,cj->ck", np.array(terms[1:]), linear[:, 1:])
            terms.append(-_product(_product(damped, inverse), root))
        gradient = (np.array(terms) @ (scale - at) ** order).T
        return (gradient[:, : self.n_linear] * linear).sum(axis=1), gradient


# Truncated power series hold their coefficients on the last axis.


def _power_series(power: float, at: float, terms: int) -> Floats:
    """Of x to this power, about x = at."""
    order = np.arange(terms)
    return binom(power, order) * float(at) ** (power - order)


def _product(a: Floats, b: Floats) -> Floats:
    return np.stack([(a[..., : n + 1] * b[..., n::-1]).sum(axis=-1) for n in range(a.shape[-1])], axis=-1)


def _reciprocal(a: Floats) -> Floats:
    """Term by term, from a · out = 1."""
    out = np.zeros_like(a)
    out[:, 0] = 1 / a[:, 0]
    for n in range(1, a.shape[1]):
        out[:, n] = -(out[:, :n] * a[:, n:0:-1]).sum(axis=1) / a[:, 0]
    return out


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


@dataclass(frozen=True)
class FitOptions:
    models: tuple[Model, ...]
    select: str
    k: int | None
    fitting: str
    expand_at: tuple[float, float]

    @classmethod
    def checked(
        cls, models: Any, select: str, k: int | None, fitting: str, expand_at: Any = (1.0, 1.0)
    ) -> "FitOptions":
        check_choice("select", select, ("best", "average"))
        check_choice("fitting", fitting, ("ml", "wls"))
        names = models if isinstance(models, Iterable) and not isinstance(models, str) else [models]
        parsed = tuple(dict.fromkeys(Model.named(name) for name in names))
        if not parsed:
            raise ValueError(f"models is empty: name at least one, such as {DEFAULT_MODELS}.")
        if fitting == "wls":
            parsed = (Model.named("poly.2"),)
        if k is not None:
            k = check_integer("k", k)
        elif any(model.singular for model in parsed):
            raise ValueError(
                "k=None evaluates a model at σ² = −1, where sing models are undefined: "
                "give k a number, or list poly models only."
            )
        points = np.asarray(expand_at)
        if points.shape != (2,) or points.dtype.kind not in "iuf" or not ((points > 0) & (points < np.inf)).all():
            raise ValueError(f"expand_at must be two positive scales, such as (1, 1), not {expand_at!r}.")
        return cls(models=parsed, select=select, k=k, fitting=fitting, expand_at=(float(points[0]), float(points[1])))

    @property
    def min_scales(self) -> int:
        """Three scales give a line and a check of it; a larger model needs one for each parameter."""
        return max(3, *(model.n_params for model in self.models))

    @property
    def bends(self) -> bool:
        """Whether the extrapolation can be more than a straight line."""
        return (self.k is None or self.k >= 3) and any(model.n_params >= 3 for model in self.models)

    def weights(self, aic: Floats) -> tuple[Floats, Floats]:
        """Akaike's weights, and those that the selection gives, with the models on the first axis."""
        akaike = np.exp((aic.min(axis=0) - aic) / 2)
        akaike /= akaike.sum(axis=0)
        if self.select == "average":
            weights = np.where(akaike < _SMALLEST_WEIGHT, 0, akaike)
        else:
            is_best = np.equal.outer(np.arange(len(aic)), aic.argmin(axis=0))
            weights = is_best.astype(float)
        return akaike, weights / weights.sum(axis=0)

    def check_scales(self, count: int, remedy: str) -> None:
        if count < self.min_scales:
            raise ValueError(f"Too few scales: the fit needs {self.min_scales} distinct ones and has {count}. {remedy}")
