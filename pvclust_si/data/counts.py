"""Sequencing counts, as (genes, samples) → values in which depth matters less.

Size factors and the variance-stabilising transformation are those of Anders and Huber (2010), with each gene's
dispersion estimated as in Love, Huber and Anders (2014).
"""

import numpy as np
from scipy.special import gammaln

from .._types import Bools, Floats

MIN_READS = 10  # in all samples together. A gene with fewer is only noise
BY_TOTALS = "size factors from the totals"
_LEAST_WHOLE_GENES = 5  # for a median
_TYPICAL_SHARE = 0.05  # of the genes. If fewer have no zero, those are only the most abundant
_SHALLOW = 5  # times fewer reads than the median sample
_THINNING_SEED = 20171102
_LEAST_DISPERSION = 1e-8
_NEARLY_POISSON = 1e-4
_TREND_CELLS = 2**20
_GOLDEN = (np.sqrt(5) - 1) / 2


def size_factors(counts: Floats) -> tuple[Floats, str]:
    """Each sample's median ratio to the genes' geometric means, and how they were found.

    That needs genes with no zero. Where those are few they are not typical either, and the totals serve.
    """
    whole = _whole_genes(counts)
    if not whole.any():
        logs = np.log(counts.sum(axis=0))
        return np.exp(logs - logs.mean()), BY_TOTALS
    logs = np.log(counts[whole])
    return np.exp(np.median(logs - logs.mean(axis=1, keepdims=True), axis=0)), "median-of-ratios size factors"


def _whole_genes(counts: Floats) -> Bools:
    """Those with no zero, if they are enough."""
    whole = counts.all(axis=1)
    return whole & (whole.sum() >= max(_LEAST_WHOLE_GENES, _TYPICAL_SHARE * len(counts)))


def reference_sample(counts: Floats, factors: Floats) -> Floats:
    """A sample whose size factor is 1. If medians of ratios gave those, it has NaN for the genes with a zero."""
    whole = _whole_genes(counts)
    if not whole.any():
        return (counts / factors).mean(axis=1)
    return np.where(whole, np.exp(np.log(counts.clip(1)).mean(axis=1)), np.nan)


def size_factor(sample: Floats, reference: Floats, *, by_totals: bool) -> float:
    """Of one new sample, which may lack some genes."""
    known = ~np.isnan(sample + reference)
    median = 0 if by_totals else np.median(sample[known] / reference[known])
    return float(median or sample[known].sum() / reference[known].sum())


def expressed(counts: Floats) -> Bools:
    return counts.sum(axis=1) >= MIN_READS


def thinned(counts: Floats, factors: Floats, target: float | None = None) -> Floats:
    """Each read is kept with the chance that brings its sample down to the ``target``, or else to the shallowest."""
    # NumPy promises that this generator, unlike its newer ones, will always give the same numbers.
    generator = np.random.RandomState(_THINNING_SEED)
    return generator.binomial(np.ascontiguousarray(counts, np.int64), (target or factors.min()) / factors).astype(float)


def shallow(factors: Floats) -> Bools:
    """The samples that stand apart at the bottom, and would cost a typical one most of its reads."""
    ordered = np.sort(factors)
    typical = np.median(factors)
    lowest_quarter = ordered[: max(1, len(factors) // 4)]
    next_deeper = ordered[1 : len(lowest_quarter) + 1]
    deepest_below_a_gap = lowest_quarter[next_deeper > 2 * lowest_quarter].max(initial=0)
    return (factors <= deepest_below_a_gap) | (factors < typical / _SHALLOW)


def stabilised(counts: Floats, factors: Floats, trend: Floats | None = None) -> Floats:
    """∫ dq/√v(q) for the variance v(q) = (1 + b)·q + a·q², scaled and shifted to become log2(q) at large q."""
    a, b = dispersion_trend(counts, factors) if trend is None else trend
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
