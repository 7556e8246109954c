"""Algorithm 1 of Terada and Shimodaira (2017), for regions given by predicates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._types import Floats, Ints
from ..bootstrap.draws import resolve_seed
from ..bootstrap.scales import checked_scales, replicate_sizes, weak_theory
from ..errors import check_integer, warn
from ..scaling.fit import FLAGGED, ScalingFit
from ..scaling.models import DEFAULT_MODELS, FitOptions
from ..scaling.values import log_p_si, log_p_si_slopes
from .sampling import DataJob, NormalJob, Predicate, Region, checked_point, hits, selective_region


@dataclass(frozen=True)
class RegionResult:
    """P-values against the hypothesis that the true point lies in H, with their Monte Carlo errors.

    ``signed_distance``, ``curvature`` and ``model`` describe H. ``counts_s`` is None where S needs no replicates.

    Examples
    --------
    >>> from pvclust_si.regions import normal_pvalues
    >>> normal_pvalues([2], lambda z: z[:, 0] <= 0, random_state=0).counts_h.shape
    (13,)
    """

    p_si: float
    p_au: float
    p_bp: float
    se_si: float
    se_au: float
    se_bp: float
    signed_distance: float
    curvature: float
    model: str
    seed: int
    scales: Floats = field(repr=False)
    counts_h: Ints = field(repr=False)
    counts_s: Ints | None = field(repr=False)


def normal_pvalues(
    y: ArrayLike,
    in_h: Predicate,
    in_s: Predicate | str | None = None,
    n_boot: int = 10_000,
    random_state: Any = None,
    *,
    scales: str | Sequence[float] = "wide",
    models: Sequence[str] = DEFAULT_MODELS,
    select: str = "best",
    k: int | None = 3,
    expand_at: tuple[float, float] = (1.0, 1.0),
    n_jobs: int | None = None,
    verbose: bool = False,
) -> RegionResult:
    """Test μ ∈ H from one observation y ~ N(μ, I), given that y fell in S.

    Parameters
    ----------
    y : array of shape (dim,)
    in_h : callable
        Maps points (B, dim) to booleans (B,).
    in_s : callable, None or "all"
        The same for S. None is the complement of H, and "all" the whole space, where SI is AU.
    expand_at : (float, float)
        The scales about which ψ is expanded to reach σ² = −1 and σ² = 0.
    n_boot, random_state, scales, models, select, k, n_jobs, verbose
        As in `PvClust`.

    Examples
    --------
    The file-drawer problem, whose exact answer is Φ̄(2)/Φ̄(1) = 0.143:

    >>> from pvclust_si.regions import normal_pvalues
    >>> result = normal_pvalues([2], lambda z: z[:, 0] <= 0, lambda z: z[:, 0] > 1, 100_000, random_state=0)
    >>> round(result.p_si, 2)
    0.14
    """
    options = FitOptions.checked(models, select, k, "ml", expand_at)
    point = checked_point(y)
    sigma2 = checked_scales(scales)
    seed = resolve_seed(random_state)
    h = Region("in_h", in_h)
    s = selective_region(in_s, h, lambda region: region.holds_point(point))

    def count(region: Region, stream: int) -> Ints:
        return hits(NormalJob(region, point, sigma2, seed, stream), len(sigma2), n_boot, n_jobs, verbose)

    return _infer(count, h, s, in_s is None, n_boot, sigma2, options, seed)


def data_pvalues(
    data: Any,
    in_h: Predicate,
    in_s: Predicate | str | None = None,
    n_boot: int = 1000,
    random_state: Any = None,
    *,
    scales: str | Sequence[float] = "wide",
    models: Sequence[str] = DEFAULT_MODELS,
    select: str = "best",
    k: int | None = 3,
    expand_at: tuple[float, float] = (1.0, 1.0),
    n_jobs: int | None = None,
    verbose: bool = False,
) -> RegionResult:
    """Test a hypothesis about a population by resampling its observations.

    Parameters
    ----------
    data : array or DataFrame
        Independent observations along the first axis.
    in_h, in_s : callable
        Each maps one resampled data set to one boolean. A resample has between n/9 and 9n observations, so the
        answer must not depend on its length: compare a mean with a fixed bound, not a sum or a t statistic.

    The rest is as in `normal_pvalues`.

    Examples
    --------
    >>> import numpy as np
    >>> from pvclust_si.regions import data_pvalues
    >>> values = np.linspace(-0.8, 1.2, 100)
    >>> data_pvalues(values, lambda sample: sample.mean() <= 0, n_boot=200, random_state=0).p_si < 0.05
    True
    """
    options = FitOptions.checked(models, select, k, "ml", expand_at)
    data = data if isinstance(data, pd.DataFrame | pd.Series) else np.asarray(data)
    if not data.ndim or len(data) < 2:
        raise ValueError("data must hold at least two observations along its first axis.")
    seed = resolve_seed(random_state)
    h = Region("in_h", in_h)
    s = selective_region(in_s, h, lambda region: region.holds_sample(data.copy()))
    sizes, notes = replicate_sizes(len(data), checked_scales(scales), "observations")
    for note in [*weak_theory(len(data), "observations"), *notes]:
        warn(note)

    def count(region: Region, stream: int) -> Ints:
        return hits(DataJob(region, data, sizes.tolist(), seed, stream), len(sizes), n_boot, n_jobs, verbose)

    return _infer(count, h, s, in_s is None, n_boot, len(data) / sizes, options, seed)


def _infer(
    count: Callable[[Region, int], Ints],
    h: Region,
    s: Region | None,
    complement: bool,
    n_boot: int,
    scales: Floats,
    options: FitOptions,
    seed: int,
) -> RegionResult:
    options.check_scales(len(scales), "Give more scales, or more observations.")
    total = np.full(len(scales), check_integer("n_boot", n_boot))
    counts_h = count(h, 0)
    counts_s = None
    # A cluster's counts are those of H's complement, so that is what the fit takes.
    fit_h = ScalingFit.of([total - counts_h], total, scales, options)
    row = fit_h.table().iloc[0]
    if not fit_h.fitted[0]:
        warn(f"{'No' if row['au'] else 'Every'} replicate fell in H, so the p-values are only bounds: raise n_boot.")
    # With no selection SI is AU, which also stands until S has been fitted.
    p_si, se_si = row[["p_si", "se_si"] if complement else ["p_au", "se_au"]]
    if complement and row["status"] in FLAGGED:
        warn(_doubt(row["status"]))
    if s is not None:
        # S gets replicates of its own, which makes the errors of the two fits independent.
        counts_s = count(s, 1)
        fit_s = ScalingFit.of([counts_s], total, scales, options)
        status = fit_s.table()["status"].iloc[0]
        if status in FLAGGED:
            warn(_doubt(status))
        if status == "never":
            p_si = 1.0
            se_si = 0.0
        elif fit_s.fitted[0] and fit_h.fitted[0]:
            p_si, se_si = _selective(fit_h, fit_s)
    return RegionResult(
        p_si=float(p_si),
        p_au=float(row["p_au"]),
        p_bp=float(row["p_bp"]),
        se_si=float(se_si),
        se_au=float(row["se_au"]),
        se_bp=float(row["se_bp"]),
        signed_distance=float(row["signed_distance"]),
        curvature=float(row["curvature"]),
        model=row["model"],
        seed=seed,
        scales=scales,
        counts_h=counts_h,
        counts_s=counts_s,
    )


def _doubt(status: str) -> str:
    cause = "the fit puts the observation outside S" if status == "outside" else "under 5% of the replicates fell in S"
    return f"p_si is unreliable: {cause}. S may be too small for the method, or the observation on its edge."


def _selective(fit_h: ScalingFit, fit_s: ScalingFit) -> tuple[float, float]:
    """p_SI and its error, averaged over each pair of a model for H and a model for S."""
    # H's models run down a column, and S's along a row.
    z_h = np.array([each.z_au for each in fit_h.extrapolations])
    se_h = np.array([each.se_z_au for each in fit_h.extrapolations])
    t_s = np.array([each.t for each in fit_s.extrapolations]).T
    se_s = np.array([each.se_t for each in fit_s.extrapolations]).T
    p = np.exp(np.minimum(log_p_si(z_h, -t_s), 0))
    by_h, by_s = log_p_si_slopes(z_h, -t_s)
    error = np.where(t_s > 0, p * np.hypot(by_h * se_h, by_s * se_s), 0)
    weights = fit_h.weights * fit_s.weights.T
    return min(1.0, float((weights * p).sum())), float((weights * error).sum())
