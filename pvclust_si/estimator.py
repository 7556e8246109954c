"""``PvClust``: the estimator that wires the steps together."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np

from . import analysis
from ._params import Params
from ._types import Floats, Ints, PathLike
from .bootstrap.workers import check_n_jobs
from .distances.direct import Metric
from .errors import check_integer, listing, warn
from .export.summary import html_summary, text_summary
from .fitted import FittedModel
from .result.result import Result
from .scaling.options import DEFAULT_MODELS
from .settings import REFITTABLE, Settings
from .store import saved

R_DEFAULTS = {"cluster": "columns", "scales": "narrow", "fitting": "wls", "ties": "first", "convention": "r"}


class PvClust(Params, FittedModel):
    """Hierarchical clustering with BP, AU and SI values for every cluster, by multiscale bootstrap.

    Parameters
    ----------
    metric : str or callable
        "correlation", "abscor", "uncentered", "spearman", "euclidean", "sqeuclidean", "manhattan",
        "minkowski", "maximum", "canberra", "binary", "braycurtis", or any metric of SciPy's ``pdist``.
        A callable maps a resampled array (objects, features) to condensed or square distances.
    method : str
        "average", "single", "complete", "weighted", "ward", "centroid", "median"; or R's "ward.D",
        "ward.D2", "mcquitty".
    cluster : {"rows", "columns"}
        Which are the objects. The others are the features, and are resampled.
    n_boot : int
        Replicates a scale; with ``tol``, the ceiling.
    scales : {"wide", "narrow"} or sequence of float
        The paper's 13 scales, R pvclust's 10, or values of σ² = n/n′.
    models : sequence of str
        Candidate scaling curves, "poly.k" and "sing.k".
    select : {"best", "average"}
        Take the model of lowest AIC, or average by Akaike weights.
    k : int or None
        Terms of the Taylor extrapolation. None evaluates the model itself, for poly models only.
    fitting : {"ml", "wls"}
        Maximum likelihood, or R pvclust's least squares, which fits "poly.2" whatever ``models`` is.
    missing : {"pairwise", "complete", "raise"}
        Use the features that each pair shares, drop incomplete features first, or refuse missing cells.
    ties : {"random", "first"}
        Which of equally close pairs merges in a replicate. "first" lets row order pass for support.
    by : {"si", "au", "bp"}
    threshold : float
    include_flagged : bool
        The decision behind ``labels_``, ``pick`` and the boxes.
    tol : float, optional
        Draw in rounds until every unflagged cluster's ``se_si`` is at most this.
    checkpoint : path, optional
        Save progress there, and resume from it.
    n_jobs : int, optional
        Workers, as in joblib: None is one and −1 is all cores. The counts do not depend on it.
    random_state : int or NumPy generator, optional
    verbose : bool
        Say what is clustered, and show a progress bar.
    power : float
        The power of the "minkowski" metric.
    convention : {"scipy", "r"}
        Whose meaning "ward", "centroid", "median" and "canberra" have.
    log2 : bool
    top : int, optional
    center, standardize : bool
        Preparation, in this order: log2(x + 1), keep the most variable rows, centre or standardise each row.
    max_objects : int
        Refuse more objects than this, which usually means that the matrix is the wrong way round.

    Examples
    --------
    >>> from pvclust_si import load_lung
    >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung())
    >>> int(model.find(["fetal_lung", "314-99_normal"])["size"])
    6
    """

    def __init__(
        self,
        metric: str | Metric = "correlation",
        method: str = "average",
        *,
        cluster: str = "rows",
        n_boot: int = 1000,
        scales: str | Sequence[float] | Floats = "wide",
        models: Sequence[str] = DEFAULT_MODELS,
        select: str = "best",
        k: int | None = 3,
        fitting: str = "ml",
        missing: str = "pairwise",
        ties: str = "random",
        by: str = "si",
        threshold: float = 0.95,
        include_flagged: bool = False,
        tol: float | None = None,
        checkpoint: PathLike | None = None,
        n_jobs: int | None = None,
        random_state: int | np.random.Generator | np.random.RandomState | None = None,
        verbose: bool = False,
        power: float = 2.0,
        convention: str = "scipy",
        log2: bool = False,
        top: int | None = None,
        center: bool = False,
        standardize: bool = False,
        max_objects: int = 10_000,
    ) -> None:
        self.metric = metric
        self.method = method
        self.cluster = cluster
        self.n_boot = n_boot
        self.scales = scales
        self.models = models
        self.select = select
        self.k = k
        self.fitting = fitting
        self.missing = missing
        self.ties = ties
        self.by = by
        self.threshold = threshold
        self.include_flagged = include_flagged
        self.tol = tol
        self.checkpoint = checkpoint
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose
        self.power = power
        self.convention = convention
        self.log2 = log2
        self.top = top
        self.center = center
        self.standardize = standardize
        self.max_objects = max_objects

    @classmethod
    def r_compatible(cls, **params: Any) -> Self:
        """A model with R pvclust's defaults, estimator and meanings of names. ``params`` override them."""
        return cls().set_params(**R_DEFAULTS | params)

    def fit(
        self, X: Any, y: Any = None, *, hypotheses: Mapping[str, Iterable[Any]] | None = None, groups: Any = None
    ) -> Self:
        """Cluster, resample, count and fit.

        Parameters
        ----------
        X : array, DataFrame, sparse matrix, AnnData or polars frame
            It is never changed. NaN is a missing cell.
        y : ignored
        hypotheses : mapping from a name to objects' names, optional
            Groups stated before looking at the tree. Their AU and BP go to ``hypotheses_``.
        groups : mapping, Series or DataFrame, optional
            Annotations by name, which the figures show as colour strips.
        """
        settings = Settings.of(self.get_params())
        check_n_jobs(self.n_jobs)
        run, distance = analysis.plan(X, settings, hypotheses, groups, self.random_state)
        for note in run.matrix.notes:
            warn(note)
        result = analysis.resample(
            run,
            distance,
            settings.tol,
            self.checkpoint,
            seed_given=self.random_state is not None,
            n_jobs=self.n_jobs,
            verbose=self.verbose,
        )
        return self._adopt(result, result.count_warnings())

    def fit_predict(self, X: Any, y: Any = None, **fit_params: Any) -> Ints:
        """Fit, and return ``labels_``."""
        return self.fit(X, y, **fit_params).labels_

    def extend(self, n_boot: int) -> Self:
        """Add ``n_boot`` replicates a scale. The counts are exactly those of one longer run."""
        run = self._decided().run
        check_n_jobs(self.n_jobs)
        total = run.n_boot + check_integer("n_boot", n_boot)
        run = replace(run, settings=replace(run.settings, n_boot=total))
        result = analysis.resample(
            run,
            analysis.distance_of(run.matrix, run.settings),
            None,
            self.checkpoint,
            seed_given=True,
            n_jobs=self.n_jobs,
            verbose=self.verbose,
        )
        self.n_boot = total
        return self._adopt(result, result.count_warnings())

    def refit(self, **params: Any) -> Self:
        """A new model from the same counts, with no resampling.

        It takes ``models``, ``select``, ``k``, ``fitting``, ``by``, ``threshold`` and ``include_flagged``.
        """
        self._check_names(params)
        if fixed := params.keys() - set(REFITTABLE):
            raise ValueError(
                f"Changing {listing(sorted(fixed))} needs new replicates, so call fit. "
                f"refit takes {listing(REFITTABLE)}."
            )
        result = self._decided().changed(**params)
        return type(self)(**self.get_params() | result.settings.as_params())._adopt(result, [])

    def replicate_trees(self, scale: float = 1.0, n_boot: int | None = None) -> Floats:
        """The counted replicates' trees at the scale nearest ``scale``, as (trees, p − 1, 4) linkage matrices.

        They are drawn again from the seed, so nothing is stored. ``n_boot`` takes only the first so many
        replicates. Those with an undefined distance are left out.
        """
        result = self._decided()
        run = result.run
        stop = run.n_boot if n_boot is None else min(check_integer("n_boot", n_boot), run.n_boot)
        nearest = int(np.flatnonzero(run.kept)[np.abs(result.scales - scale).argmin()])
        return analysis.job_of(run, analysis.distance_of(run.matrix, run.settings)).trees(nearest, 0, stop)[0]

    def __sklearn_is_fitted__(self) -> bool:
        return "_result" in vars(self)

    def __repr__(self) -> str:
        fitted = self.__sklearn_is_fitted__()
        return self._call_text() + (f"\n{text_summary(self._result)}" if fitted else "")

    def _repr_html_(self) -> str | None:
        return html_summary(self._call_text(), self._result) if self.__sklearn_is_fitted__() else None


def load(path: PathLike) -> PvClust:
    """Open a result written by ``PvClust.save``. Nothing in the file is executed."""
    result = Result.of(saved.read_run(path))
    model = PvClust(**result.settings.as_params(), random_state=result.run.seed)
    model._result = result
    return model
