"""The immutable outcome of an analysis, which every output reads."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._types import Floats, Ints
from ..data.doubts import THIN
from ..scaling.fit import FLAGGED, ScalingFit
from ..settings import Role, Settings
from ..settings.parameters import names_of
from ..trees.tree import Tree
from .adjust import adjusted
from .depth import depth_clusters
from .run import FEW_UNITS, Run, fit_curves

AU_BIAS = (
    "AU ignores that these clusters were picked by looking at the tree, and at k ≥ 3 it passes many clusters "
    "in pure noise. Decide by 'si', and keep AU for groups named in advance with hypotheses."
)


@dataclass(frozen=True)
class Result:
    run: Run
    fit: ScalingFit  # its rows are the clusters, then the hypotheses
    values: pd.DataFrame  # the table, as far as it does not depend on the decision
    hypotheses: pd.DataFrame

    @classmethod
    def of(cls, run: Run, fit: ScalingFit) -> "Result":
        tree, names = run.tree, np.array(run.matrix.names, object)
        values, nodes = fit.table(), slice(tree.node(1), -1)
        if run.worth < FEW_UNITS:
            values["status"] = "few"
        moves, m = run.mean_moves, len(tree.ids)
        table = values.iloc[: len(tree.ids)].assign(members=[tuple(names[tree.members(id)]) for id in tree.ids])
        table.insert(0, "size", tree.sizes[nodes])
        table.insert(1, "height", tree.heights[nodes])
        stated = values.iloc[len(tree.ids) :].drop(columns=["si", "se_si", "p_si"])
        stated.index = pd.Index(list(run.hypotheses), name="hypothesis", dtype=object)
        members = [tuple(names[list(group)]) for group in run.hypotheses.values()]
        known = set(table["members"]) if members else set()
        stated.insert(0, "size", [len(group) for group in members])
        stated.insert(1, "in_tree", [group in known for group in members])
        return cls(
            run,
            fit,
            table.assign(moves=moves[:m]),
            stated.assign(members=pd.Series(members, stated.index, object), moves=moves[m:]),
        )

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
        p = self.values[f"p_{self.settings.by}"].where(self.eligible, 1).to_numpy()
        return self.values.assign(p_adjusted=adjusted(p, self.settings.adjust))

    def pick(self, *, outermost: bool = True, at_most: bool = False) -> list[int]:
        """The ids of the clusters that pass the settings' threshold."""
        settings = self.settings
        support = self.table[settings.by] if settings.adjust is None else 1 - self.table["p_adjusted"]
        passed = support <= settings.threshold if at_most else support >= settings.threshold
        ids = self.table.index[passed & self.eligible].tolist()
        return self.tree.outermost(ids) if outermost else ids

    def labels(self) -> Ints:
        labels = np.full(len(self.names), -1)
        for label, id in enumerate(self.pick()):
            labels[self.tree.members(id)] = label
        return labels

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

    @property
    def au_misleads(self) -> bool:
        return self.settings.by == "au" and self.settings.fit_options.bends

    def count_warnings(self) -> list[str]:
        """What the replicates themselves give reason to say."""
        run, notes = self.run, []
        drawn = run.n_boot * len(run.sizes)
        if run.n_valid.sum() < drawn:
            exact = "constant in them, or with too few shared features"
            cause = "too few features carry it: leave approximate out" if run.settings.approximate else exact
            dropped = ", ".join(map(str, run.sizes[~run.kept]))
            notes.append(
                f"{drawn - run.n_valid.sum():,} of {drawn:,} replicates had an undefined distance and were left "
                f"out, because of {run.culprit_names} ({cause})."
                + (
                    f" The scales with under half of their replicates left were dropped (n′ = {dropped})."
                    if dropped
                    else ""
                )
            )
        if (self.table["p_fit"].isna() & self.table["curvature"].notna()).any():
            notes.append("p_fit is NaN where a model has as many parameters as there are scales: use more scales.")
        if self.settings.tol is not None and self.largest_error > self.settings.tol:
            notes.append(
                f"tol={self.settings.tol:g} was not reached: after {run.n_boot:,} replicates a scale, the largest "
                f"se_si is {self.largest_error:.2g}. Raise n_boot, or call extend."
            )
        depths = None if self.settings.normalize == "thin" else run.matrix.depths
        if depths is not None and (ids := depth_clusters(depths, self.tree, self.pick(outermost=False))):
            notes.append(
                f"Sequencing depth alone would explain the picked cluster{'s' * (len(ids) > 1)} "
                f"{', '.join(map(str, ids[:20]))}, whose libraries are of like depth. Compare the picks under {THIN}."
            )
        return notes

    def warnings(self) -> list[str]:
        matrix = self.run.matrix
        return [
            *matrix.reading,
            *matrix.notes,
            *self.settings.notes,
            *self.count_warnings(),
            *[AU_BIAS] * self.au_misleads,
        ]
