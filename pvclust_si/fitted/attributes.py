"""The attributes of a fitted model."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Self

import pandas as pd

from .._types import Floats, Ints
from ..advice.after import AU_BIAS, all_warnings, au_misleads
from ..analysis.design import can_have_a_design, find_design
from ..analysis.separation import find_populations
from ..analysis.steps import Execution, with_near_matches
from ..errors import NotFittedError, warn
from ..result import wandering
from ..result.design import Design
from ..result.division import Division
from ..result.populations import Found
from ..result.result import Result
from ..settings.parameters import DECISION, EXECUTION, names_of


class Attributes:
    _result: Result
    _found: Found | None = None  # the populations, once they have been asked for
    _known_design: Design | None = None  # likewise
    _warned_of_au = False
    _shows_progress = True  # of a long test for populations

    def _adopt(self, result: Result, warnings: Iterable[str]) -> Self:
        # The result is stored first, so that a warning raised as an error does not lose it.
        self._result = result
        for message in warnings:
            warn(message)
        self._current_for_picks()
        return self

    def _current(self, **given: Any) -> Result:
        """The result under the model's present decision, or under the parts of one that are given."""
        if "_result" not in vars(self):
            raise NotFittedError("This PvClust is not fitted yet: call fit first.")
        decision = {name: getattr(self, name) for name in names_of(DECISION)}
        decision |= {name: value for name, value in given.items() if value is not None}
        return self._result.changed(**decision)

    def _current_for_picks(self, **given: Any) -> Result:
        """The same, for an answer that shows picks: it warns, once, if they rest on AU."""
        result = self._current(**given)
        if au_misleads(result) and not self._warned_of_au:
            self._warned_of_au = True
            warn(AU_BIAS)
        return result

    def _execution(self) -> Execution:
        return Execution.among({name: getattr(self, name) for name in names_of(EXECUTION)})

    def _populations(self, result: Result) -> Found:
        """They do not depend on the replicates, or on the decision but for its level."""
        found = self._found
        is_of_this_data = found is not None and found.result.run.matrix is result.run.matrix
        if found is None or not is_of_this_data or found.result.settings.threshold != result.settings.threshold:
            found = find_populations(result, self._execution().n_jobs, show_progress=self._shows_progress)
            self._found = found
        return replace(found, result=result)

    def _design(self, result: Result) -> Design:
        """Its shares and p-values depend on neither the replicates nor the decision."""
        known = self._known_design
        if known is None or known.result.run.matrix is not result.run.matrix:
            known = self._known_design = find_design(result)
        return replace(known, result=result)

    def _design_if_any(self, result: Result) -> Design | None:
        return self._design(result) if can_have_a_design(result) else None

    def _with_near_matches(self) -> Result:
        self._result = with_near_matches(self._current(), self._execution())
        return self._result

    @property
    def table_(self) -> pd.DataFrame:
        """One row for each cluster, indexed by id 1 … p − 2 in merge order.

        ``picked`` marks those of ``pick()``. ``slack`` is that of the supports, and ``si_exact``, ``au_exact`` and
        ``bp_exact`` are the supports without any, as the paper has them.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.table_.loc[1, "members"]
        ('232-97_SCC', '232-97_node')
        """
        return self._current().exported.copy()

    @property
    def hypotheses_(self) -> pd.DataFrame:
        """AU and BP of the groups that were named in advance.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.fit(load_lung()[:20], hypotheses={"pair": model.names_[:2]}).hypotheses_["in_tree"].tolist()
        [False]
        """
        return self._current().hypotheses.copy()

    @property
    def counts_(self) -> Ints:
        """How many replicates held each cluster, within the slack, as (clusters, scales).

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.counts_.shape
        (18, 13)
        """
        run = self._current().run
        return run.counts[: len(run.tree.ids)]

    @property
    def scales_(self) -> Floats:
        """Each scale's σ² = n/n′.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.scales_[[0, 6, 12]].round(2).tolist()
        [0.11, 1.0, 9.07]
        """
        return self._current().scales.copy()

    @property
    def sizes_(self) -> Ints:
        """Each scale's n′.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.sizes_[[0, 6, 12]].tolist()
        [8244, 916, 101]
        """
        run = self._current().run
        return run.sizes[run.kept]

    @property
    def n_valid_(self) -> Ints:
        """Each scale's replicates in which all distances were defined.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> int(model.n_valid_.min())
        100
        """
        run = self._current().run
        return run.n_valid[run.kept]

    @property
    def n_boot_(self) -> int:
        """The replicates drawn at each scale.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.n_boot_
        100
        """
        return self._current().run.n_boot

    @property
    def seed_(self) -> int | None:
        """The ``random_state`` that repeats this run. None for a result from R.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.seed_
        0
        """
        return self._current().run.known_seed

    @property
    def linkage_(self) -> Floats:
        """The tree, in SciPy's format.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.linkage_.shape
        (19, 4)
        """
        return self._current().tree.linkage.copy()

    @property
    def names_(self) -> list[str]:
        """The objects' names, as text; their positions if the data had none.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.names_[0]
        'fetal_lung'
        """
        return list(self._current().names)

    @property
    def n_features_in_(self) -> int:
        """The columns of ``X``, as scikit-learn counts features: before preparation, whichever are clustered.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.n_features_in_
        916
        """
        return self._current().run.matrix.n_columns

    @property
    def labels_(self) -> Ints:
        """Flat clusters 0, 1, … in the order of ``pick()``; −1 outside all of them.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.labels_.tolist()
        [-1, 0, 0, -1, -1, 1, -1, 2, 3, 2, -1, -1, -1, 1, 3, 3, -1, 2, -1, -1]
        """
        return Division.of_picks(self._current_for_picks()).codes

    @property
    def instability_(self) -> pd.Series:
        """By object: the largest share of replicates in which it leaves or joins a firm cluster.

        A cluster is firm if its SI is at least 0.95 with slack 0.3. An object in none is judged by every cluster.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.instability_.idxmax()
        '161-96_Adeno'
        """
        return wandering.instability(self._with_near_matches())

    @property
    def preparation_(self) -> list[str]:
        """What was done to the data before resampling.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.set_params(genes="columns", top=500).fit(load_lung()[:20]).preparation_
        ['the 500 most variable of 916 columns were kept']
        """
        return list(self._current().run.matrix.preparation)

    @property
    def prepared_(self) -> pd.DataFrame:
        """What was clustered, as objects × features.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> PvClust(n_boot=10, genes="columns", top=500).fit(load_lung()[:20]).prepared_.shape
        (20, 500)
        """
        matrix = self._current().run.matrix
        index = pd.Index(matrix.names, name="name")
        return pd.DataFrame(matrix.data("prepared_"), index=index, columns=list(matrix.feature_names), copy=True)

    @property
    def warnings_(self) -> list[str]:
        """The run's warnings.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.warnings_
        []
        """
        return all_warnings(self._current())
