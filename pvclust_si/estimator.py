"""``PvClust``: the estimator that wires the steps together."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np

from ._signatures import Signatures
from ._types import Floats, Ints, PathLike
from .advice.after import about_the_counts
from .analysis.plan import distance_of, job_of
from .analysis.separation import can_have_populations
from .analysis.steps import analyse, infer
from .data.table import Inputs
from .errors import check_integer
from .export.answer import Answer
from .export.summary import html_lines, html_summary, text_summary
from .fitted.outputs import Outputs
from .fitted.parameters import Refitting
from .fitted.questions import Questions
from .presentation.console import printable_here
from .result.result import Result
from .result.run import fit_curves
from .settings import Parameters, Settings
from .settings.parameters import DECLARED, R_DEFAULTS
from .sources import open_result, with_sheet
from .store import pickles


class PvClust(Signatures, Refitting, Questions, Outputs):  # type: ignore[misc]  # the first spells out **params
    """Hierarchical clustering with BP, AU and SI values for every cluster, by multiscale bootstrap.

    Parameters
    ----------
    metric : str or callable, default 'correlation'
        Measure distances by correlation, spearman, euclidean, manhattan, binary, braycurtis, or another of R's or
        SciPy's names. In Python it may also be a function.
    method : str, default 'average'
        Join clusters by average, single, complete, weighted, ward, centroid or median linkage, or by R's ward.D,
        ward.D2 or mcquitty.
    cluster : {'rows', 'columns'}, default 'rows'
        Cluster the rows or the columns. A table of genes × samples usually wants columns.
    n_boot : int, default 1000
        Draw this many replicates at each scale. With tol, it is the most that are drawn.
    scales : {'wide', 'narrow'} or sequence of float, default 'wide'
        Resample at the paper's 13 sizes (wide), at R pvclust's 10 (narrow), or at these values of σ² = n/n′.
    models : sequence of str, default ('poly.1', 'poly.2', 'poly.3', 'sing.3')
        Try these curves for how a cluster's frequency changes with the scale.
    select : {'best', 'average'}, default 'best'
        Take the model of lowest AIC, or average by Akaike weights.
    k : int or None, default 3
        How many terms the extrapolation uses; none uses a poly model as it is. To get k groups, use cut.
    fitting : {'ml', 'wls'}, default 'ml'
        Fit by maximum likelihood (ml), or by R pvclust's least squares (wls), which always uses poly.2.
    missing : {'pairwise', 'complete', 'raise'}, default 'pairwise'
        Use the features that each pair shares, drop incomplete features first, or refuse missing cells.
    ties : {'random', 'first'}, default 'random'
        Break tied distances at random, or by the first pair as R does, which lets row order pass for support.
    by : {'si', 'au', 'bp'}, default 'si'
        Pick and box clusters by this support.
    threshold : float, default 0.95
        Pick the clusters whose support is at least this.
    include_flagged : bool, default False
        Let clusters with a flagged status be picked.
    tol : float or None, default None
        Draw in rounds until every unflagged cluster's se_si is at most this.
    checkpoint : path or None, default None
        Save progress in this file, and resume from it.
    n_jobs : int or None, default None
        Use this many cores; −1 is all of them, as on the command line. The result does not depend on it.
    random_state : int, NumPy generator or None, default None
        Start the random numbers from this seed. Without one, a new one is drawn and reported.
    verbose : bool, default False
        Say what is clustered, and show a progress bar.
    power : float, default 2.0
        Use this power in the minkowski metric.
    convention : {'scipy', 'r'}, default 'scipy'
        Give ward, centroid, median and canberra the meaning that they have in SciPy, or in R.
    genes : {'rows', 'columns'} or None, default None
        Say where the genes are, for the steps below. By default they are the rows, or an AnnData's variables.
    normalize : {'thin', 'vst', 'proportions'} or None, default None
        Thin counts to one depth and stabilise their variance (thin), only stabilise it (vst), or take proportions.
    log2 : bool, default False
        Take log2(x + 1).
    top : int or None, default None
        Keep this many of the most variable genes.
    center : bool, default False
        Subtract each gene's mean.
    standardize : bool, default False
        Subtract each gene's mean, and divide by its standard deviation.
    max_objects : int, default 10000
        Refuse more objects than this, which usually means that the matrix is the wrong way round.
    slack : {0, 0.1, 0.2, 0.3}, default 0.0
        Count a cluster as found even if this share of its members moves: 0, 0.1, 0.2 or 0.3.
    adjust : {'holm', 'bh'} or None, default None
        Limit the share of the picks that are false (bh), or the chance that any of them is (holm).
    effective_features : float or None, default None
        Treat the features, or blocks, as only this many independent ones.
    approximate : bool, default False
        Draw normal replicates instead of resampling the features: many times faster for thousands of features.
    resample : {'features', 'members'} or None, default None
        With groupby, resample the groups' members (the default) or the features.

    Examples
    --------
    >>> from pvclust_si import PvClust, load_lung
    >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung())
    >>> int(model.find(["fetal_lung", "314-99_normal"])["size"])
    6
    """

    _is_from_auto = False  # whose model shows the populations first

    @classmethod
    def r_compatible(cls, **params: Any) -> Self:
        """A model with R pvclust's defaults, estimator and meanings of names. ``params`` override them.

        Examples
        --------
        >>> from pvclust_si import PvClust
        >>> PvClust.r_compatible(n_boot=500).cluster
        'columns'
        """
        return cls().set_params(**R_DEFAULTS | params)

    def fit(
        self,
        X: Any,
        y: Any = None,
        *,
        hypotheses: Mapping[str, Iterable[Any]] | None = None,
        groups: Any = None,
        blocks: Any = None,
        groupby: Any = None,
        layer: str | None = None,
        use_rep: str | None = None,
        subsample: int | None = None,
        remove: str | Sequence[str] | None = None,
    ) -> Self:
        """Cluster, resample, count and fit.

        Parameters
        ----------
        X : array, DataFrame, sparse matrix, AnnData or polars frame
            It is never changed. NaN is a missing cell.
        y : ignored
        hypotheses : mapping from a name to objects' names, optional
            Groups stated before looking at the tree. Their AU and BP go to ``hypotheses_``.
        groups : mapping, Series, DataFrame or the path of a sample sheet, optional
            Annotations by name, which the figures show as colour strips.
        blocks : int, or sequence or mapping by name, optional
            A label for each thing that is resampled. Those with equal labels are drawn together: the probes of a
            gene, or with ``groupby`` the cells of a donor. A number makes runs of so many neighbouring features.
        groupby : sequence or mapping by name, optional
            A label for each row (or column, if those are clustered). The groups' means are then the objects.
        layer, use_rep : str, optional
            For AnnData: a layer, or a key of ``obsm`` such as "X_pca", instead of X. There ``groups``, ``blocks`` and
            ``groupby`` may name columns of ``obs`` or ``var``.
        subsample : int, optional
            Cluster only a seeded sample of so many objects. ``samples()`` places the rest in its populations.
        remove : str or list of str, optional
            Titles of ``groups``, such as a batch, a donor or a measurement, whose effect is taken out of each gene
            after the logarithms and before ``top``. Whatever is confounded with them goes too.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_leukaemia
        >>> data, patients = load_leukaemia()
        >>> model = PvClust(n_boot=100, genes="columns", top=500, center=True, slack=0.2, random_state=0)
        >>> model.fit(data, groups=patients).pick()["size"].tolist()
        [33, 95]
        """
        inputs = Inputs(
            data=X,
            annotations=groups,
            hypotheses=hypotheses,
            blocks=blocks,
            groupby=groupby,
            layer=layer,
            use_rep=use_rep,
            subsample=subsample,
            remove=remove,
        )
        return self._fit(with_sheet(inputs))

    def _fit(self, inputs: Inputs) -> Self:
        settings = Settings(**{name: getattr(self, name) for name in DECLARED})
        result = analyse(inputs, settings, self._execution())
        return self._adopt(result, about_the_counts(result))

    def fit_predict(self, X: Any, y: Any = None, **fit_params: Any) -> Ints:
        """Fit, and return ``labels_``.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.fit_predict(load_lung()[:8]).shape
        (8,)
        """
        return self.fit(X, y, **fit_params).labels_

    def extend(self, n_boot: int) -> Self:
        """Add ``n_boot`` replicates at each scale. The counts are exactly those of one longer run.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.extend(50).n_boot_
        150
        """
        run = self._current().run
        total = run.n_boot + check_integer("n_boot", n_boot)
        run = replace(run, settings=run.settings.changed(n_boot=total))
        execution = replace(self._execution(), random_state=run.seed)
        result = infer(run, distance_of(run.matrix, run.settings), tol=None, execution=execution)
        self.n_boot = total
        return self._adopt(result, about_the_counts(result))

    def replicate_trees(self, scale: float = 1.0, n_boot: int | None = None) -> Floats:
        """The counted replicates' trees at the scale nearest ``scale``, as (trees, p − 1, 4) linkage matrices.

        They are drawn again from the seed, so nothing is stored. ``n_boot`` takes only the first so many
        replicates. Those with an undefined distance are left out.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.replicate_trees(n_boot=5).shape
        (5, 19, 4)
        """
        result = self._current()
        run = result.run
        stop = run.n_boot if n_boot is None else min(check_integer("n_boot", n_boot), run.n_boot)
        nearest = int(np.flatnonzero(run.kept)[np.abs(result.scales - scale).argmin()])
        with job_of(run) as job:
            return job.trees(nearest, 0, stop)[0]

    def __getstate__(self) -> dict[str, Any]:
        return pickles.state_of(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        attributes, run = pickles.read_state(state)
        vars(self).update(vars(Parameters()) | attributes)
        if run is not None:
            self._result = Result.of(run, fit_curves(run))

    def __sklearn_is_fitted__(self) -> bool:
        return "_result" in vars(self)

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags

        return Tags("clusterer", TargetTags(required=False), input_tags=InputTags(sparse=True, allow_nan=True))

    def _to_summarise(self) -> tuple[Result, list[str]]:
        """The result under the present decision, and what is pending. A wrong parameter must not break ``repr``."""
        pending = self._pending(self._result.run)
        try:
            return self._current(), pending
        except ValueError as error:
            return self._result, [*pending, f"Pending: the results below have the earlier decision. {error}"]

    def _answer(self, result: Result) -> list[str]:
        """That of ``auto``, in full."""
        if not self._is_from_auto or not can_have_populations(result):
            return []
        return Answer(result=result, design=self._design_if_any(result), found=self._populations(result)).lines()

    def _about_the_sheet(self, result: Result) -> list[str]:
        return Answer(result=result, design=self._design_if_any(result), found=None).about_the_sheet()

    def __repr__(self) -> str:
        lines = [self._call_text()]
        if self.__sklearn_is_fitted__():
            result, pending = self._to_summarise()
            lines += [*pending, *(self._answer(result) or [*self._about_the_sheet(result), text_summary(result)])]
        return printable_here("\n".join(lines))

    def _repr_html_(self) -> str | None:
        if not self.__sklearn_is_fitted__():
            return None
        result, pending = self._to_summarise()
        answer = self._answer(result) or self._about_the_sheet(result)
        return (html_lines(answer) if answer else "") + html_summary(self._call_text(), pending, result)


def load(path: PathLike) -> PvClust:
    """Open a result written by ``PvClust.save``, or the command line's output folder. Nothing in it is executed.

    With the extra "r", it also opens a result of R's pvclust from an ``.rds`` or ``.RData`` file.

    Examples
    --------
    >>> from pvclust_si import PvClust, load, load_lung
    >>> PvClust(n_boot=20).fit(load_lung()).save("lung.pvclust")
    >>> load("lung.pvclust").n_boot_
    20
    """
    result = open_result(path)
    model = PvClust(**result.settings.as_params(), random_state=result.run.known_seed)
    model._result = result
    return model
