"""Penalised maximum likelihood, by Newton steps on all rows of counts at once."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtri, xlogy

from .._types import Floats, Ints
from .models import Curves, Model

_SHAPE_GRID = np.linspace(0, 1, 11)
_HELD_WITHIN = 0.01
_MAX_STEPS = 100


def log_density(z: Floats) -> Floats:
    """The logarithm of the standard normal density."""
    return -0.5 * (z * z + np.log(2 * np.pi))


def _ridge(n_params: int) -> Floats:
    """The penalty that keeps nearly constant counts from diverging, as in the paper's numbers."""
    return np.where(np.arange(n_params) == 0, 0.1, 1.0)


@dataclass(frozen=True)
class _Problem:
    """``hits`` and ``misses`` are (rows, scales). In ``einsum``, c counts the rows, s the scales and j the terms."""

    model: Model
    hits: Floats
    misses: Floats
    scales: Floats

    def rows(self, index: Ints) -> "_Problem":
        return _Problem(self.model, self.hits[index], self.misses[index], self.scales)

    def design(self, shape: Floats) -> Floats:
        return self.model.basis(self.scales, shape) / np.sqrt(self.scales)[:, None]

    def likelihood(self, design: Floats, beta: Floats) -> tuple[Floats, Floats, Floats]:
        """The penalised loss, and the first two derivatives of the likelihood part in each z = ψ/σ."""
        z = np.einsum("csj,cj->cs", design, beta)
        log_hit, log_miss, up, down = _probit(z)
        penalty = beta**2 @ _ridge(beta.shape[1])
        loss = penalty - (self.hits * log_hit + self.misses * log_miss).sum(axis=1)
        slope = self.misses * down - self.hits * up
        bend = self.hits * up * (up + z) + self.misses * down * (down - z)
        return loss, slope, bend


def _probit(z: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """log Φ(z) and log Φ̄(z); then how fast the first goes up with z, and the second down: φ/Φ and φ/Φ̄."""
    log_hit = log_ndtr(z)
    log_miss = log_ndtr(-z)
    density = log_density(z)
    return log_hit, log_miss, np.exp(density - log_hit), np.exp(density - log_miss)


def fit_ml(model: Model, counts: Floats, n_boot: Floats, scales: Floats) -> Curves:
    problem = _Problem(model, counts, n_boot - counts, scales)
    shape = _search_shape(problem) if model.singular else np.zeros(len(counts))
    held = np.minimum(shape, 1 - shape) < _HELD_WITHIN
    shape = np.where(held, np.round(shape), shape)
    beta, loss = _fit_linear(problem, shape)
    hessian = _derivatives(problem, beta, shape)[1]
    if model.singular:
        beta = np.column_stack([beta, shape])
        # A shape that is held at a bound is no parameter: cut it loose for the inverse, and give it no variance.
        hessian[held, -1, :] = hessian[held, :, -1] = 0
        hessian[held, -1, -1] = 1
    covariance = np.linalg.inv(hessian)
    if model.singular:
        covariance[held, -1, -1] = 0
    saturated = -(xlogy(counts, counts / n_boot) + xlogy(problem.misses, problem.misses / n_boot)).sum(axis=1)
    df = np.full(len(counts), float(len(scales) - model.n_params))
    return Curves(model=model, beta=beta, covariance=covariance, deviance=2 * (loss - saturated), df=df)


def _hessian(jacobian: Floats, weight: Floats) -> Floats:
    return (jacobian * weight[:, :, None]).mT @ jacobian + np.diag(2 * _ridge(jacobian.shape[2]))


def _solve(matrix: Floats, vector: Floats) -> Floats:
    return np.linalg.solve(matrix, vector[:, :, None])[:, :, 0]


def _least_squares_start(problem: _Problem, design: Floats) -> Floats:
    total = problem.hits + problem.misses
    share = (problem.hits + 0.5) / (total + 1)
    z = ndtri(share)
    weight = total * np.exp(2 * log_density(z)) / (share * (1 - share))
    return _solve(_hessian(design, weight), np.einsum("csj,cs->cj", design, weight * z))


def _fit_linear(problem: _Problem, shape: Floats, start: Floats | None = None) -> tuple[Floats, Floats]:
    """Coefficients and loss at a fixed shape: a probit regression, so the loss is convex."""
    design = problem.design(shape)
    beta = _least_squares_start(problem, design) if start is None else start.copy()
    loss, slope, weight = problem.likelihood(design, beta)
    stride = np.ones(len(beta))
    rows: Ints = np.arange(len(beta))  # those that have not converged
    for _ in range(10 * _MAX_STEPS):
        gradient = np.einsum("csj,cs->cj", design[rows], slope[rows]) + 2 * _ridge(beta.shape[1]) * beta[rows]
        step = _solve(_hessian(design[rows], weight[rows]), gradient)
        # A gain below the loss's own rounding cannot be checked, and there the full step is safe.
        done = (step * gradient).sum(axis=1) < 1e-12 * (1 + loss[rows])
        beta[rows[done]] -= step[done]
        rows = rows[~done]
        step = step[~done]
        if not len(rows):
            return beta, loss + shape**2
        trial = beta[rows] - stride[rows, None] * step
        trial_loss, trial_slope, trial_weight = problem.rows(rows).likelihood(design[rows], trial)
        better = trial_loss <= loss[rows]
        improved = rows[better]
        beta[improved] = trial[better]
        loss[improved] = trial_loss[better]
        slope[improved] = trial_slope[better]
        weight[improved] = trial_weight[better]
        # A row whose loss rose stays where it was, and tries half the step.
        stride[rows] = np.where(better, 1, stride[rows] / 2)
    raise ValueError(f"The fit of {problem.model.name} did not converge: use models with fewer parameters.")


def _derivatives(problem: _Problem, beta: Floats, shape: Floats) -> tuple[Floats, Floats]:
    """The loss's slope in the shape, and its Hessian in all of the model's parameters."""
    design = problem.design(shape)
    _, slope, weight = problem.likelihood(design, beta)
    if not problem.model.singular:
        return np.zeros(len(beta)), _hessian(design, weight)
    rate, z_shape = _shape_slopes(design, beta, shape, problem.scales)
    hessian = _hessian(np.dstack([design, z_shape]), weight)
    # z is not linear in the shape, so the Hessian also has the slope times z's second derivatives.
    mixed = np.einsum("cs,csj->cj", slope * rate, design[:, :, 1:])
    hessian[:, 1:-1, -1] += mixed
    hessian[:, -1, 1:-1] += mixed
    hessian[:, -1, -1] += 2 * (slope * rate * z_shape).sum(axis=1)
    return (slope * z_shape).sum(axis=1) + 2 * shape, hessian


def count_slopes(model: Model, beta: Floats, scales: Floats) -> tuple[Floats, Floats]:
    """How the loss (rows, scales) and its gradient (rows, scales, parameters) change with a miss turned into a hit."""
    linear, shape = model.split(beta)
    jacobian = model.basis(scales, shape) / np.sqrt(scales)[:, None]
    z = np.einsum("csj,cj->cs", jacobian, linear)
    if model.singular:
        jacobian = np.dstack([jacobian, _shape_slopes(jacobian, linear, shape, scales)[1]])
    log_hit, log_miss, up, down = _probit(z)
    return log_miss - log_hit, -(up + down)[:, :, None] * jacobian


def _shape_slopes(design: Floats, beta: Floats, shape: Floats, scales: Floats) -> tuple[Floats, Floats]:
    """The slope in the shape of each damped term, relative to itself, and that of z."""
    root = np.sqrt(scales) - 1
    rate = -root / (1 + shape[:, None] * root)
    return rate, rate * np.einsum("csj,cj->cs", design[:, :, 1:], beta[:, 1:])


def _search_shape(problem: _Problem) -> Floats:
    """Minimise the profile loss: a grid finds the valley, and bracketed Newton steps its floor."""
    rows: Ints = np.arange(len(problem.hits))
    points = len(_SHAPE_GRID)
    beta, loss = _fit_linear(problem.rows(rows.repeat(points)), np.tile(_SHAPE_GRID, len(rows)))
    best = loss.reshape(-1, points).argmin(axis=1)
    beta = beta[rows * points + best]
    shape = _SHAPE_GRID[best]
    low = _SHAPE_GRID[np.maximum(best - 1, 0)]
    high = _SHAPE_GRID[np.minimum(best + 1, points - 1)]
    for _ in range(_MAX_STEPS):
        now = shape[rows]
        slope, hessian = _derivatives(problem.rows(rows), beta, now)
        low = np.where(slope < 0, now, low)
        high = np.where(slope < 0, high, now)
        newton = now - slope * np.linalg.inv(hessian)[:, -1, -1]
        in_bracket = (low <= newton) & (newton <= high)
        shape[rows] = np.where(in_bracket, newton, (low + high) / 2)
        moving = np.abs(shape[rows] - now) > 1e-8
        rows = rows[moving]
        low = low[moving]
        high = high[moving]
        if not len(rows):
            break
        beta = _fit_linear(problem.rows(rows), shape[rows], beta[moving])[0]
    return shape
