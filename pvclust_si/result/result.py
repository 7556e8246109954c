"""The immutable outcome of an analysis, which every output reads."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._types import Floats
from ..scaling.adjustment import adjusted
from ..scaling.fit import FLAGGED, ScalingFit
from ..scaling.values import SUPPORTS
from ..settings import Role, Settings
from ..settings.parameters import names_of
from ..trees.tree import Tree
from .outliers import Outliers, find_outliers
from .run import Run, fit_curves


@dataclass(frozen=True)
class Result:
    run: Run
    fit: ScalingFit  # its rows are the clusters, then the hypotheses
    values: pd.DataFrame  # the table, as far as it does not depend on the decision
    hypotheses: pd.DataFrame
    memo: dict[str, Any] = field(default_factory=dict)  # what no decision changes, and is dear to work out

    @classmethod
    def of(cls, run: Run, fit: ScalingFit) -> "Result":
        values = fit.table()
        values.loc[run.rests_on_few, "status"] = "few"
        names = np.array(run.matrix.names, object)
        values["members"] = [tuple(names[members]) for members in run.targets]
        values["moves"] = run.mean_moves
        values.insert(0, "size", [len(members) for members in values["members"]])

        n_clusters = len(run.tree.ids)
        clusters = values.iloc[:n_clusters].copy()
        clusters.insert(1, "height", run.tree.linkage[:-1, 2])

        # A hypothesis was not selected by the tree, so it has no SI.
        hypotheses = values.iloc[n_clusters:].drop(columns=["si", "se_si", "p_si"])
        hypotheses.index = pd.Index(list(run.hypotheses), name="hypothesis", dtype=object)
        in_tree = set(clusters["members"]) if run.hypotheses else set()
        hypotheses.insert(1, "in_tree", [members in in_tree for members in hypotheses["members"]])
        return cls(run=run, fit=fit, values=clusters, hypotheses=hypotheses)

    def changed(self, **settings: Any) -> "Result":
        """The same counts under other settings of the fit or of the decision."""
        run = replace(self.run, settings=self.settings.changed(**settings))
        same_fit = settings.keys() <= set(names_of(Role.DECISION))
        return replace(self, run=run) if same_fit else Result.of(run, fit_curves(run))

    @property
    def settings(self) -> Settings:
        return self.run.settings

    @property
    def tree(self) -> Tree:
        return self.run.tree

    @property
    def names(self) -> tuple[str, ...]:
        return self.run.matrix.names

    @property
    def scales(self) -> Floats:
        return self.fit.scales

    @property
    def flagged(self) -> pd.Series:
        return self.values["status"].isin(FLAGGED)

    @property
    def eligible(self) -> pd.Series:
        return self.settings.include_flagged | ~self.flagged

    @cached_property
    def table(self) -> pd.DataFrame:
        if self.settings.adjust is None:
            return self.values
        p = np.where(self.eligible, self.p_to_adjust(self.settings.by), 1)
        return self.values.assign(p_adjusted=adjusted(p, self.settings.adjust))

    @cached_property
    def exported(self) -> pd.DataFrame:
        """The table as users get it, which says what it holds even when it travels alone."""
        if "exact" not in self.memo:
            self.memo["exact"] = (self.changed(slack=0) if self.settings.slack else self).values[list(SUPPORTS)]
        table = self.table.assign(picked=self.table.index.isin(self.pick()), slack=float(self.settings.slack))
        return table.join(self.memo["exact"].add_suffix("_exact"))

    @cached_property
    def with_all_features(self) -> "Result":
        """The same tree, over the genes that ``top`` left out too. It serves markers and heatmaps, and nothing else."""
        matrix = self.run.matrix.with_all_features
        return self if matrix is self.run.matrix else replace(self, run=replace(self.run, matrix=matrix))

    def p_to_adjust(self, support: str) -> Floats:
        """An adjustment needs p-values far below the level, which the curves cannot give the strongest clusters."""
        p = self.values[f"p_{support}"].to_numpy()
        if support != "si":
            return p
        return np.minimum(p, self.fit.bound.p_value("si")[: len(p)])

    @property
    def brief_columns(self) -> list[str]:
        """Those of the table that a decision rests on."""
        columns = [*SUPPORTS, "status"]
        return [*columns, "p_adjusted"] if self.settings.adjust else columns

    def pick(self, *, outermost: bool = True, at_most: bool = False) -> list[int]:
        """The ids of the clusters that pass the settings' threshold."""
        settings = self.settings
        support = self.table[settings.by] if settings.adjust is None else 1 - self.table["p_adjusted"]
        passed = support <= settings.threshold if at_most else support >= settings.threshold
        ids = self.table.index[passed & self.eligible].tolist()
        return self.tree.outermost(ids) if outermost else ids

    @cached_property
    def outliers(self) -> Outliers | None:
        return find_outliers(self.tree, self.pick(outermost=False))

    def inner_picks(self) -> list[int]:
        """Those that a pick of all but the outliers would hide."""
        return self.outliers.inside if self.outliers else []

    def boxed(self) -> list[int]:
        """What the summary lists, and the figures box."""
        return self.pick() + self.inner_picks()

    def conf_int(self, level: float) -> pd.DataFrame:
        return self.fit.conf_int(level).iloc[: len(self.table)]

    def row_of(self, id: int | str) -> int:
        """The fit's row for a cluster's id or a hypothesis's name."""
        if isinstance(id, str) and id in self.hypotheses.index:
            return len(self.table) + 1 + self.hypotheses.index.get_loc(id)
        if isinstance(id, str) or id not in self.table.index:
            raise ValueError(f"There is no cluster {id!r}: ids run from 1 to {len(self.table)}.")
        return int(id)

    @property
    def largest_error(self) -> float:
        """The largest ``se_si`` of an unflagged cluster."""
        return float(np.max(self.table["se_si"].to_numpy(), where=~self.flagged.to_numpy(), initial=0))

    def with_annotations(self, given: Any) -> "Result":
        return replace(self, run=replace(self.run, matrix=self.run.matrix.annotated(given)))
