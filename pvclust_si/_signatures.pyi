"""Written by `make manual`, from settings/parameters.py and the signatures of fit and read_matrix. Do not edit."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, Self

import numpy as np

from ._types import Floats, PathLike, Support
from .distances.direct import Metric
from .estimator import PvClust

class Signatures:
    def __init__(
        self,
        metric: str | Metric = "correlation",
        method: str = "average",
        *,
        cluster: Literal["rows", "columns"] = "rows",
        n_boot: int = 1000,
        scales: Literal["wide", "narrow"] | Sequence[float] | Floats = "wide",
        models: Sequence[str] = ("poly.1", "poly.2", "poly.3", "sing.3"),
        select: Literal["best", "average"] = "best",
        k: int | None = 3,
        fitting: Literal["ml", "wls"] = "ml",
        missing: Literal["pairwise", "complete", "raise"] = "pairwise",
        ties: Literal["random", "first"] = "random",
        by: Support = "si",
        threshold: float = 0.95,
        include_flagged: bool = False,
        tol: float | None = None,
        checkpoint: PathLike | None = None,
        n_jobs: int | None = None,
        random_state: int | np.random.Generator | np.random.RandomState | None = None,
        verbose: bool = False,
        power: float = 2.0,
        convention: Literal["scipy", "r"] = "scipy",
        genes: Literal["rows", "columns"] | None = None,
        normalize: Literal["thin", "vst", "proportions"] | None = None,
        log2: bool = False,
        top: int | None = None,
        center: bool = False,
        standardize: bool = False,
        max_objects: int = 10000,
        slack: float = 0.0,
        adjust: Literal["holm", "bh"] | None = None,
        effective_features: float | None = None,
        approximate: bool = False,
        resample: Literal["features", "members"] | None = None,
    ) -> None: ...
    def refit(
        self,
        *,
        models: Sequence[str] = ...,
        select: Literal["best", "average"] = ...,
        k: int | None = ...,
        fitting: Literal["ml", "wls"] = ...,
        by: Support = ...,
        threshold: float = ...,
        include_flagged: bool = ...,
        slack: float = ...,
        adjust: Literal["holm", "bh"] | None = ...,
    ) -> Self:
        """A new model from the same counts, with no resampling.

        It takes ``models``, ``select``, ``k``, ``fitting``, ``slack``, ``by``, ``threshold``,
        ``include_flagged`` and ``adjust``.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> "p_adjusted" in model.refit(slack=0.2, adjust="holm").table_
        True
        """

def auto(
    X: Any,
    groups: Any = None,
    *,
    metric: str | Metric = ...,
    method: str = ...,
    cluster: Literal["rows", "columns"] = ...,
    n_boot: int = ...,
    scales: Literal["wide", "narrow"] | Sequence[float] | Floats = ...,
    models: Sequence[str] = ...,
    select: Literal["best", "average"] = ...,
    k: int | None = ...,
    fitting: Literal["ml", "wls"] = ...,
    missing: Literal["pairwise", "complete", "raise"] = ...,
    ties: Literal["random", "first"] = ...,
    by: Support = ...,
    threshold: float = ...,
    include_flagged: bool = ...,
    tol: float | None = ...,
    checkpoint: PathLike | None = ...,
    n_jobs: int | None = ...,
    random_state: int | np.random.Generator | np.random.RandomState | None = ...,
    verbose: bool = ...,
    power: float = ...,
    convention: Literal["scipy", "r"] = ...,
    genes: Literal["rows", "columns"] | None = ...,
    normalize: Literal["thin", "vst", "proportions"] | None = ...,
    log2: bool = ...,
    top: int | None = ...,
    center: bool = ...,
    standardize: bool = ...,
    max_objects: int = ...,
    slack: float = ...,
    adjust: Literal["holm", "bh"] | None = ...,
    effective_features: float | None = ...,
    approximate: bool = ...,
    resample: Literal["features", "members"] | None = ...,
    hypotheses: Mapping[str, Iterable[Any]] | None = ...,
    blocks: Any = ...,
    groupby: Any = ...,
    layer: str | None = ...,
    use_rep: str | None = ...,
    subsample: int | None = ...,
    remove: str | Sequence[str] | None = ...,
    sep: str | None = ...,
    decimal: str | None = ...,
    encoding: str | None = ...,
    header: int | bool | None = ...,
    skip: Iterable[int] = ...,
    comment: str | None = ...,
    names: str | int | bool | None = ...,
    drop: Iterable[str | int] = ...,
    keep: Iterable[str | int] = ...,
    na_values: Iterable[str] = ...,
    sheet: str | int | None = ...,
    max_bytes: int = ...,
    samples: str | Iterable[str] | None = ...,
    blank: float | None = ...,
    long: Iterable[str] | None = ...,
) -> PvClust:
    """Look at the data, choose the options that ``params`` leave open, say why, and fit.

    It then prints the answer, and the explicit call that repeats the run. The choices may improve in later
    releases; that call will keep giving the same result. ``verbose=False`` prints nothing.

    Parameters
    ----------
    X : path, or anything that ``PvClust.fit`` takes
    groups : path of a sample sheet, or anything that ``PvClust.fit`` takes
    params : any
        Parameters of ``PvClust`` and arguments of its ``fit``; with a path, also options of ``read_matrix``.

    Examples
    --------
    >>> from pvclust_si import auto, load_leukaemia
    >>> auto(load_leukaemia()[0], verbose=False).pick()["size"].tolist()
    [33, 95]
    """
