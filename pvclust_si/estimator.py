"""``PvClust``: the estimator that wires the steps together."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np

from . import r
from ._examples import with_a_model
from ._types import Floats, Ints, PathLike
from .advice.after import about_the_counts
from .advice.before import about_the_settings
from .analysis.plan import distance_of, job_of
from .analysis.steps import Check, analyse, infer
from .data.inputs import Inputs
from .errors import check_integer, listing, warn
from .export.summary import html_summary, text_summary
from .fitted.outputs import Outputs
from .fitted.parameters import Configurable
from .fitted.questions import Questions
from .presentation.console import printable_here
from .result.result import Result
from .result.run import fit_curves
from .settings import Parameters, Settings
from .settings.parameters import DECLARED, REFITTABLE, check_names, documented
from .settings.r_names import R_DEFAULTS
from .store import pickles, saved


@with_a_model
class PvClust(Configurable, Questions, Outputs):
    """Hierarchical clustering with BP, AU and SI values for every cluster, by multiscale bootstrap.

    Parameters
    ----------
    {parameters}

    Examples
    --------
    >>> from pvclust_si import PvClust, load_lung
    >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung())
    >>> int(model.find(["fetal_lung", "314-99_normal"])["size"])
    6
    """

    __doc__ = (__doc__ or "").replace("{parameters}", documented())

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
        blocks : int, or sequence or mapping by name, optional
            A label for each thing that is resampled. Those with equal labels are drawn together: the probes of a
            gene, or with ``groupby`` the cells of a donor. A number makes runs of so many neighbouring features.
        groupby : sequence or mapping by name, optional
            A label for each row (or column, if those are clustered). The groups' means are then the objects.
        layer, use_rep : str, optional
            For AnnData: a layer, or a key of ``obsm`` such as "X_pca", instead of X. There ``groups``, ``blocks`` and
            ``groupby`` may name columns of ``obs`` or ``var``.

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
            hypotheses=hypotheses,
            annotations=groups,
            blocks=blocks,
            groupby=groupby,
            layer=layer,
            use_rep=use_rep,
        )
        return self._fit(inputs)

    def _fit(self, inputs: Inputs, check: Check = None) -> Self:
        settings = Settings(**{name: getattr(self, name) for name in DECLARED})
        result = analyse(inputs, settings, self._execution(), check)
        return self._adopt(result, about_the_counts(result))

    def fit_predict(self, X: Any, y: Any = None, **fit_params: Any) -> Ints:
        """Fit, and return ``labels_``.

        Examples
        --------
        >>> model.fit_predict(load_lung()[:8]).shape
        (8,)
        """
        return self.fit(X, y, **fit_params).labels_

    def extend(self, n_boot: int) -> Self:
        """Add ``n_boot`` replicates at each scale. The counts are exactly those of one longer run.

        Examples
        --------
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

    def refit(self, **params: Any) -> Self:
        """A new model from the same counts, with no resampling.

        It takes ``models``, ``select``, ``k``, ``fitting``, ``slack``, ``by``, ``threshold``,
        ``include_flagged`` and ``adjust``.

        Examples
        --------
        >>> model.refit(slack=0.2, adjust="holm").table_.columns[-1]
        'p_adjusted'
        """
        check_names(params)
        fixed = params.keys() - set(REFITTABLE)
        if fixed:
            raise ValueError(
                f"Changing {listing(sorted(fixed))} needs new replicates, so call fit. "
                f"refit takes {listing(REFITTABLE)}."
            )
        has_slack = self._current().settings.changed(**params).slack > 0
        result = self._with_near_matches() if has_slack else self._current()
        result = result.changed(**params)
        warnings = about_the_settings(result.settings) if "k" in params else ()
        return self._twin(result, warnings)

    def _twin(self, result: Result, warnings: Iterable[str] = ()) -> Self:
        """A new model of the same class, which holds this result and has its settings."""
        model = type(self)(**self.get_params())
        vars(model).update(result.settings.as_params())
        return model._adopt(result, warnings)

    def _with_annotations(self, annotations: Any) -> Self:
        return self._twin(self._current().with_annotations(annotations))

    def replicate_trees(self, scale: float = 1.0, n_boot: int | None = None) -> Floats:
        """The counted replicates' trees at the scale nearest ``scale``, as (trees, p − 1, 4) linkage matrices.

        They are drawn again from the seed, so nothing is stored. ``n_boot`` takes only the first so many
        replicates. Those with an undefined distance are left out.

        Examples
        --------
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

    def __repr__(self) -> str:
        lines = [self._call_text()]
        if self.__sklearn_is_fitted__():
            result, pending = self._to_summarise()
            lines += [*pending, text_summary(result)]
        return printable_here("\n".join(lines))

    def _repr_html_(self) -> str | None:
        if not self.__sklearn_is_fitted__():
            return None
        result, pending = self._to_summarise()
        return html_summary(self._call_text(), pending, result)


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
    is_from_r = r.is_file_of_r(path)
    run = r.read_run(path) if is_from_r else saved.read_run(path)
    model = PvClust(**run.settings.as_params(), random_state=run.known_seed)
    model._result = Result.of(run, fit_curves(run))
    if is_from_r:  # the warnings of our own results were given when those were made
        for note in run.matrix.notes:
            warn(note)
    return model
