"""Sequencing counts, as (genes, samples) → values in which depth matters less.

Size factors and the variance-stabilising transformation are those of Anders and Huber (2010), with each gene's
dispersion estimated as in Love, Huber and Anders (2014).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import gammaln

from .._types import Bools, Floats

MIN_READS = 10  # in all samples together. A gene with fewer is only noise
_LEAST_WHOLE_GENES = 5  # for a median
_TYPICAL_SHARE = 0.05  # of the genes. If fewer have no zero, those are only the most abundant
_SHALLOW = 5  # times fewer reads than the median sample
_THINNING_SEED = 20171102
_LEAST_DISPERSION = 1e-8
_NEARLY_POISSON = 1e-4
_TREND_CELLS = 2**20
_GOLDEN = (np.sqrt(5) - 1) / 2


@dataclass(frozen=True, kw_only=True)
class Reference:
    """A sample whose size factor is 1.

    A size factor is the median ratio to the genes' geometric means, whose logs are ``log_means``. That needs genes
    with no zero, and the others have NaN. Where those are few they are not typical either, and the totals serve:
    ``log_total`` is then the reference's, and ``log_means`` tells what share of a total absent genes would hold.
    """

    log_means: Floats
    log_total: float | None

    @classmethod
    def of(cls, counts: Floats) -> Self:
        whole = counts.all(axis=1)
        if whole.sum() >= max(_LEAST_WHOLE_GENES, _TYPICAL_SHARE * len(counts)):
            log_means = np.full(len(counts), np.nan)
            log_means[whole] = np.log(counts[whole]).mean(axis=1)
            return cls(log_means=log_means, log_total=None)
        totals = counts.sum(axis=0)
        log_total = float(np.log(totals).mean())
        with np.errstate(divide="ignore"):
            return cls(log_means=np.log((counts / totals).mean(axis=1)) + log_total, log_total=log_total)

    @property
    def method(self) -> str:
        return "median-of-ratios size factors" if self.log_total is None else "size factors from the totals"

    def size_factors(self, counts: Floats) -> Floats:
        """Each sample's, from that sample alone. A new one may have NaN for a gene, or 0 where no fitted one had."""
        is_used = ~np.isnan(self.log_means)
        log_means = self.log_means[is_used, None]
        counts = counts[is_used]
        is_absent = np.isnan(counts)
        held_by_the_present = np.sum(np.exp(log_means) * ~is_absent, axis=0)
        with np.errstate(divide="ignore", invalid="ignore"):
            if self.log_total is not None:
                share = np.where(is_absent.any(axis=0), held_by_the_present / np.exp(log_means).sum(), 1)
                return np.exp(np.log(np.nansum(counts, axis=0) / share) - self.log_total)
            log_ratios = np.log(counts) - log_means
            medians = pd.DataFrame(log_ratios).median().to_numpy() if is_absent.any() else np.median(log_ratios, axis=0)
            # A very shallow sample has 0 for most genes, and so for its median.
            return np.where(medians > -np.inf, np.exp(medians), np.nansum(counts, axis=0) / held_by_the_present)


def expressed(counts: Floats) -> Bools:
    return counts.sum(axis=1) >= MIN_READS


def thinned(counts: Floats, factors: Floats, *, target: float) -> Floats:
    """Each read is kept with the chance that brings its sample down to the size factor ``target``."""
    # NumPy promises that this generator, unlike its newer ones, will always give the same numbers.
    generator = np.random.RandomState(_THINNING_SEED)
    return generator.binomial(np.ascontiguousarray(counts, np.int64), target / factors).astype(float)


def shallow(factors: Floats) -> Bools:
    """The samples that stand apart at the bottom, and would cost a typical one most of its reads."""
    ordered = np.sort(factors)
    typical = np.median(factors)
    lowest_quarter = ordered[: max(1, len(factors) // 4)]
    next_deeper = ordered[1 : len(lowest_quarter) + 1]
    deepest_below_a_gap = lowest_quarter[next_deeper > 2 * lowest_quarter].max(initial=0)
    return (factors <= deepest_below_a_gap) | (factors < typical / _SHALLOW)


def stabilised(counts: Floats, factors: Floats, trend: Floats) -> Floats:
    """∫ dq/√v(q) for the variance v(q) = (1 + b)·q + a·q², scaled and shifted to become log2(q) at large q."""
    a, b = trend
    q = counts / factors
    return np.log2((1 + b + 2 * a * q + 2 * np.sqrt(a * q * (1 + b + a * q))) / (4 * a))


def _dispersions(counts: Floats, factors: Floats) -> Floats:
    """Each gene's maximum of the negative binomial likelihood, with Cox and Reid's adjustment for its one mean."""
    mean = np.maximum((counts / factors).mean(axis=1, keepdims=True) * factors, 0.5)

    def likelihood(log_dispersion: Floats) -> Floats:
        r = np.exp(-log_dispersion)[:, None]
        terms = gammaln(counts + r) - gammaln(r) - counts * np.log(mean + r) - r * np.log1p(mean / r)
        return terms.sum(axis=1) - np.log((mean * r / (mean + r)).sum(axis=1)) / 2

    # A golden-section search, for all genes at once. Below its lower end the likelihood is flat to rounding.
    start = np.log(1e-6)
    end = np.log(max(10, counts.shape[1]))
    low = np.full(len(counts), start)
    high = np.full(len(counts), end)
    inner = low + _GOLDEN * (high - low)
    best = likelihood(inner)
    for _ in range(22):
        trial = low + high - inner
        found = likelihood(trial)
        better = found > best
        worse = np.where(better, inner, trial)
        inner = np.where(better, trial, inner)
        best = np.maximum(found, best)
        # The worse of the two points becomes the end of the bracket on its side.
        low = np.where(worse < inner, worse, low)
        high = np.where(worse < inner, high, worse)
    return np.where(inner < start + 1, _LEAST_DISPERSION, np.exp(inner))


def dispersion_trend(counts: Floats, factors: Floats) -> tuple[float, float]:
    """Dispersion = a + b/mean, by a gamma regression that leaves out the genes far from it."""
    from scipy.optimize import nnls  # a slow import, which most runs do not need

    order = np.argsort(counts.sum(axis=1), kind="stable")
    # Of a large table, genes spread evenly over the range of means are enough: at least 500 of them.
    step = max(1, min(counts.size // _TREND_CELLS, len(counts) // 500))
    counts = counts[order[::step]]
    mean = (counts / factors).mean(axis=1)
    variance = (counts / factors).var(axis=1, ddof=1)
    dispersion = _dispersions(counts, factors)
    # A gene that varies no more than Poisson counts would says nothing about the trend.
    beyond = (variance > mean * np.mean(1 / factors)) & (dispersion > _LEAST_DISPERSION)
    dispersion = dispersion[beyond]
    mean = mean[beyond]
    design = np.column_stack([np.ones(len(mean)), 1 / mean])
    coefficients = np.array([0.1, 1])
    for _ in range(100):
        fitted = design @ coefficients
        used = (dispersion > 1e-4 * fitted) & (dispersion < 15 * fitted)
        if used.sum() < 3:
            break
        before = coefficients
        # A gamma regression is least squares on relative errors.
        coefficients, _ = nnls(design[used] / fitted[used, None], (dispersion / fitted)[used])
        coefficients[0] = max(coefficients[0], _NEARLY_POISSON)
        if np.allclose(before, coefficients, rtol=1e-6, atol=0):
            break
    # With no gene beyond Poisson's variance, a tiny dispersion makes the transformation a square root.
    return (float(coefficients[0]), float(coefficients[1])) if used.sum() >= 3 else (_NEARLY_POISSON, 0.0)
