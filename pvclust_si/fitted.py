"""What a fitted ``PvClust`` offers: its attributes, queries, figures and files, all read from one result."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from ._types import Floats, Ints, PathLike
from .errors import NotFittedError, listing, warn
from .export import csv, newick, report
from .result.result import AU_BIAS, Result
from .scaling.values import SUPPORTS
from .settings.parameters import DECISION, names_of
from .store import saved
from .store.atomic import write_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class FittedModel:
    _result: Result
    _warned_of_au = False

    def _adopt(self, result: Result, warnings: Iterable[str]) -> Self:
        # The result is stored first, so that a warning raised as an error does not lose it.
        self._result = result
        for message in warnings:
            warn(message)
        self._deciding()
        return self

    def _decided(self, **given: Any) -> Result:
        """The result under the model's decision, or under the parts of one that are given."""
        if "_result" not in vars(self):
            raise NotFittedError("This PvClust is not fitted yet: call fit first.")
        decision = {
            name: getattr(self, name) if given.get(name) is None else given[name] for name in names_of(DECISION)
        }
        return self._result.changed(**decision)

    def _deciding(self, **given: Any) -> Result:
        result = self._decided(**given)
        if result.au_misleads and not self._warned_of_au:
            self._warned_of_au = True
            warn(AU_BIAS)
        return result

    @property
    def table_(self) -> pd.DataFrame:
        """One row for each cluster, indexed by id 1 … p − 2 in merge order."""
        return self._decided().table.copy()

    @property
    def hypotheses_(self) -> pd.DataFrame:
        """AU and BP of the groups that were named in advance."""
        return self._decided().hypotheses.copy()

    @property
    def counts_(self) -> Ints:
        """How many replicates held each cluster, as (clusters, scales)."""
        run = self._decided().run
        return run.counts[: len(run.tree.ids)]

    @property
    def scales_(self) -> Floats:
        """Each scale's σ² = n/n′."""
        return self._decided().scales.copy()

    @property
    def sizes_(self) -> Ints:
        """Each scale's n′."""
        run = self._decided().run
        return run.sizes[run.kept]

    @property
    def n_valid_(self) -> Ints:
        """Each scale's replicates in which all distances were defined."""
        run = self._decided().run
        return run.n_valid[run.kept]

    @property
    def n_boot_(self) -> int:
        """The replicates drawn at each scale."""
        return self._decided().run.n_boot

    @property
    def seed_(self) -> int:
        """The ``random_state`` that repeats this run."""
        return self._decided().run.seed

    @property
    def linkage_(self) -> Floats:
        """The tree, in SciPy's format."""
        return self._decided().tree.linkage.copy()

    @property
    def names_(self) -> list[str]:
        """The objects' names, as text; their positions if the data had none."""
        return list(self._decided().names)

    @property
    def n_features_in_(self) -> int:
        """The columns of ``X``, as scikit-learn counts features: before preparation, whichever are clustered."""
        return self._decided().run.matrix.n_columns

    @property
    def labels_(self) -> Ints:
        """Flat clusters 0, 1, … in the order of ``pick()``; −1 outside all of them."""
        return self._deciding().labels()

    @property
    def preparation_(self) -> list[str]:
        """What was done to the data before resampling."""
        return list(self._decided().run.matrix.preparation)

    @property
    def warnings_(self) -> list[str]:
        """The run's warnings."""
        return self._decided().warnings()

    def pick(
        self,
        by: str | None = None,
        threshold: float | None = None,
        outermost: bool = True,
        include_flagged: bool | None = None,
        *,
        at_most: bool = False,
    ) -> pd.DataFrame:
        """The rows of ``table_`` whose support is at least the threshold, or with ``at_most`` at most that.

        Arguments left at None take the model's values. ``outermost`` leaves out clusters inside a picked one.
        """
        result = self._deciding(by=by, threshold=threshold, include_flagged=include_flagged)
        return result.table.loc[result.pick(outermost=outermost, at_most=at_most)]

    def find(self, objects: Iterable[Any]) -> pd.Series:
        """The row of the smallest cluster that holds these objects. Its ``name`` is the cluster's id."""
        result = self._decided()
        positions = result.run.matrix.positions(objects)
        id = result.tree.smallest_holding(positions)
        if id is None:
            raise ValueError(
                f"Only the root holds {listing(result.names[i] for i in positions)} together, and the root is no "
                "cluster. To test them as a group, pass them to fit as hypotheses."
            )
        return result.table.loc[id]

    def conf_int(self, level: float = 0.95) -> pd.DataFrame:
        """Intervals for the Monte Carlo error of each support, built on the z scale and so inside [0, 1].

        They take the chosen model as given, and so cover less than ``level`` where the choice is close.
        """
        return self._decided().conf_int(level)

    def model_table(self, id: int | str) -> pd.DataFrame:
        """A cluster's or hypothesis's candidate models: coefficients, errors, AIC, Akaike weight and values."""
        result = self._decided()
        return result.fit.model_table(result.row_of(id))

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        values: Sequence[str] = SUPPORTS,
        ids: bool = True,
        by: str | None = None,
        threshold: float | None = None,
        include_flagged: bool | None = None,
        boxes: bool = True,
        compare: str | None = None,
        orientation: str = "vertical",
        labels: Sequence[str] | Mapping[str, str] | None = None,
        leaf_colors: Sequence[Any] | Mapping[str, Any] | None = None,
        groups: Any = None,
    ) -> "Axes":
        """Draw the annotated dendrogram, on ``ax`` or on a new figure sized to the tree.

        Parameters
        ----------
        values : sequence of {"si", "au", "bp"}
            The supports to print at each branch, in percent.
        ids : bool
            Print each cluster's id.
        by, threshold, include_flagged
            The decision behind the solid boxes; the model's by default.
        boxes : bool
        compare : {"si", "au", "bp"}, optional
            Add dotted boxes for this support, flagged clusters included.
        orientation : {"vertical", "horizontal"}
        labels, leaf_colors : sequence in the order of ``names_``, or mapping by name
        groups : mapping, Series or DataFrame, optional
            Colour strips, instead of those given to ``fit``.
        """
        from .plot.dendrogram import Style, plot_dendrogram

        result = self._deciding(by=by, threshold=threshold, include_flagged=include_flagged)
        return plot_dendrogram(result, Style(values, ids, boxes, compare, orientation, labels, leaf_colors, groups), ax)

    def plot_heatmap(self, *, groups: Any = None, cmap: str = "RdBu_r", max_features: int = 1000) -> "Figure":
        """Draw the data under the annotated dendrogram: its most variable features, each centred."""
        from .plot.heatmap import plot_heatmap

        return plot_heatmap(self._deciding(), groups, cmap, max_features)

    def plot_fit(self, id: int | str, ax: "Axes | None" = None) -> "Axes":
        """Draw one cluster's ψ against σ², the models, and the extrapolations: the paper's Figure 2."""
        from .plot.diagnostics import plot_fit

        return plot_fit(self._decided(), id, ax)

    def plot_geometry(self, ax: "Axes | None" = None, *, threshold: float | None = None) -> "Axes":
        """Draw signed distance against curvature, with the three supports' contours: the paper's Figure 3."""
        from .plot.diagnostics import plot_geometry

        return plot_geometry(self._decided(threshold=threshold), ax)

    def plot_errors(self, ax: "Axes | None" = None, *, by: str | None = None) -> "Axes":
        """Draw each cluster's standard error against its support."""
        from .plot.diagnostics import plot_errors

        return plot_errors(self._decided(by=by), ax)

    def to_csv(self, path: PathLike) -> None:
        """Write ``table_`` at full precision. ``members`` is a JSON list."""
        write_text(path, csv.table_text(self._decided().table))

    def to_newick(self, path: PathLike | None = None) -> str:
        """The tree with branch lengths and supports, in Newick format; also written to ``path`` if given."""
        text = newick.newick_text(self._decided())
        if path is not None:
            write_text(path, text + "\n")
        return text

    def to_html(self, path: PathLike) -> None:
        """Write the interactive report: one file that works offline."""
        write_text(path, report.report_text(self._deciding()))

    def save(self, path: PathLike, *, data: bool = True) -> None:
        """Write the result to one file, for ``load``.

        ``data=False`` leaves out the matrix, which only ``extend``, ``replicate_trees`` and the heatmap need.
        """
        saved.write_run(path, self._decided().run, data=data)
