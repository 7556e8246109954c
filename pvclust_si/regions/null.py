"""The methods that SI is compared with. They resample from a point on H's boundary, so need a projection."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from .._types import Bools, Floats
from ..bootstrap import workers
from ..bootstrap.draws import Draws, resolve_seed
from ..bootstrap.tally import Counters, Tally
from ..errors import check_integer, warn
from ..scaling.ml import log_density
from ..scaling.values import log_p_si, log_p_si_slopes
from .sampling import NormalJob, Predicate, Region, checked_point, hits, selective_region

Projection = Callable[[Floats], ArrayLike]

_OWN_FACTOR = 200
_FEW_HITS = 10


@dataclass(frozen=True)
class NullResult:
    """A p-value without and with selection, their Monte Carlo errors, and the cost in points classified.

    Examples
    --------
    >>> from pvclust_si.regions import et_pvalues
    >>> et_pvalues([2], lambda z: z[:, 0] <= 0, lambda y: [0], n_boot=1000).n_evaluations
    2000
    """

    p: float
    p_selective: float
    se: float
    se_selective: float
    n_evaluations: int
    seed: int


def _projected(project: Projection, point: Floats, name: str) -> Floats:
    if not callable(project):
        raise ValueError(f"{name} must be a function from a point to the nearest point on the boundary.")
    nearest = checked_point(project(point.copy()), f"The result of {name}")
    if nearest.shape != point.shape:
        raise ValueError(f"{name} must return a point of shape {point.shape}, not {nearest.shape}.")
    return nearest


def et_pvalues(
    y: ArrayLike,
    in_h: Predicate,
    project: Projection,
    in_s: Predicate | str | None = None,
    project_s: Projection | None = None,
    *,
    n_boot: int = 100_000,
    random_state: Any = None,
    n_jobs: int | None = None,
) -> NullResult:
    """Efron and Tibshirani's correction (``p``) and its selective form ET-SI (``p_selective``).

    ``project`` maps a point (dim,) to the nearest point on H's boundary. An S with its own predicate needs
    ``project_s`` likewise. The rest is as in `normal_pvalues`. The cost is 2 · n_boot points, or twice that.

    Examples
    --------
    >>> from pvclust_si.regions import et_pvalues
    >>> round(et_pvalues([2], lambda z: z[:, 0] <= 0, lambda y: [0], random_state=0).p, 2)
    0.02
    """
    point = checked_point(y)
    seed = resolve_seed(random_state)
    h = Region("in_h", in_h)
    s = selective_region(in_s, h, lambda region: region.holds_point(point))
    n_boot = check_integer("n_boot", n_boot)
    uses = [(h, point), (h, _projected(project, point, "project"))]
    if s is not None:
        if project_s is None:
            raise ValueError("ET-SI needs project_s, the projection on S's boundary, when in_s is a function.")
        uses += [(s, point), (s, _projected(project_s, point, "project_s"))]
    counts = [hits(NormalJob(*use, np.ones(1), seed, stream), 1, n_boot, n_jobs)[0] for stream, use in enumerate(uses)]
    share = np.array(counts) / n_boot
    if ((share == 0) | (share == 1)).any():
        raise ValueError("All or none of the replicates fell in a region: raise n_boot, and check the projection.")
    z = -ndtri(share)
    errors = np.sqrt(share * (1 - share) / n_boot) / np.exp(log_density(z))
    # Both z-values of Algorithm 1 are linear in those of the bootstraps.
    to_h = np.array([1.0, -2, 0, 0])[: len(z)]
    to_s = np.array([-1.0, 1] if s is None else [0.0, 0, 1, -1])
    z_h = to_h @ z
    z_s = to_s @ z
    p = ndtr(-z_h)
    se = np.exp(log_density(z_h)) * np.linalg.norm(to_h * errors)
    selective = p
    se_selective = se
    if s is not None or in_s is None:
        by_h, by_s = log_p_si_slopes(z_h, z_s)
        selective = np.exp(np.minimum(log_p_si(z_h, z_s), 0))
        se_selective = selective * np.linalg.norm((by_h * to_h + by_s * to_s) * errors)
    return NullResult(
        p=float(p),
        p_selective=float(selective),
        se=float(se),
        se_selective=float(se_selective),
        n_evaluations=len(uses) * n_boot,
        seed=seed,
    )


@dataclass(frozen=True)
class _DoubleJob:
    """Counts the outer replicates in S, those more extreme than y, and those in S and selectively so."""

    h: Region
    selected: Callable[[Floats], Bools]
    project: Projection
    centre: Floats
    observed: tuple[float, float]
    n_inner: int
    seed: int
    batch_size: int = 16

    def _first_step(self, point: Floats, noise: Floats) -> tuple[float, float]:
        """BP, and BP over the chance of selection at the point's projection."""
        bp = float(self.h.holds(point + noise).mean())
        chance = np.mean(self.selected(_projected(self.project, point, "project") + noise))
        return bp, bp / chance if chance else np.inf

    def count(self, scale: int, start: int, stop: int) -> Counters:
        dim = len(self.centre)
        outer = self.centre + Draws(self.seed, 0, start).normals(stop - start, dim)
        inner = Draws(self.seed, 1, start * self.n_inner)
        in_s = self.selected(outer)
        steps = np.array([self._first_step(point, inner.normals(self.n_inner, dim)) for point in outer])
        # In halves, so that a tie counts as half an exceedance.
        halves = 1 + np.sign(np.array(self.observed) - steps).astype(int)
        return {"in_s": 2 * in_s.sum(), "beyond": halves[:, 0].sum(), "beyond_in_s": halves[in_s, 1].sum()}


def double_bootstrap_pvalues(
    y: ArrayLike,
    in_h: Predicate,
    project: Projection,
    in_s: Predicate | str | None = None,
    *,
    n_boot: int = 4000,
    n_inner: int = 4000,
    random_state: Any = None,
    n_jobs: int | None = None,
) -> NullResult:
    """The double bootstrap (``p``) and the selective double bootstrap, SDBP (``p_selective``).

    Each of ``n_boot`` outer replicates gets a bootstrap of ``n_inner`` replicates, so the cost is about
    2 · n_boot · n_inner points. The errors are those of the outer level. The rest is as in `et_pvalues`.

    Examples
    --------
    >>> from pvclust_si.regions import double_bootstrap_pvalues
    >>> result = double_bootstrap_pvalues([1], lambda z: z[:, 0] <= 0, lambda y: [0], n_inner=500, random_state=0)
    >>> round(result.p_selective, 1)
    0.3
    """
    point = checked_point(y)
    seed = resolve_seed(random_state)
    h = Region("in_h", in_h)
    s = selective_region(in_s, h, lambda region: region.holds_point(point))
    n_boot = check_integer("n_boot", n_boot)
    n_inner = check_integer("n_inner", n_inner)
    workers.check_n_jobs(n_jobs)

    def selected(points: Floats) -> Bools:
        if s is not None:
            return s.holds(points)
        return ~h.holds(points) if in_s is None else np.ones(len(points), bool)

    # An error in y's own first step would shift every comparison, so it gets many more replicates.
    centre = _projected(project, point, "project")
    own = _OWN_FACTOR * n_inner
    bp = hits(NormalJob(h, point, np.ones(1), seed, 0), 1, own, n_jobs)[0] / own
    chance = hits(NormalJob(Region("in_s", selected), centre, np.ones(1), seed, 1), 1, own, n_jobs)[0] / own
    observed = (bp, bp / max(chance, 1 / own))
    job = _DoubleJob(
        h=h, selected=selected, project=project, centre=centre, observed=observed, n_inner=n_inner, seed=seed
    )
    halves = workers.run(job, Tally.empty(1, in_s=(), beyond=(), beyond_in_s=()), n_boot, n_jobs).sums
    in_s_count, beyond, beyond_in_s = (halves[name][0] / 2 for name in ("in_s", "beyond", "beyond_in_s"))
    if not in_s_count:
        raise ValueError("No replicate about the projection fell in S: raise n_boot, and check the projection.")
    if bp * n_inner < _FEW_HITS:
        warn(f"BP is {bp:.2g}, which {n_inner:,} inner replicates cannot resolve: raise n_inner.")
    p = float(beyond / n_boot)
    selective = float(beyond_in_s / in_s_count)
    return NullResult(
        p=p,
        p_selective=selective,
        se=float(np.sqrt(p * (1 - p) / n_boot)),
        se_selective=float(np.sqrt(selective * (1 - selective) / in_s_count)),
        n_evaluations=2 * own + n_boot * (2 * n_inner + 1),
        seed=seed,
    )
