"""The figures and files of a fitted model."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from .._types import PathLike
from ..export import anndata, csv, newick, report
from ..scaling.values import SUPPORTS
from ..store import saved
from ..store.atomic import write_text
from .attributes import Attributes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Outputs(Attributes):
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
        from ..plot.dendrogram import Style, plot_dendrogram

        result = self._deciding(by=by, threshold=threshold, include_flagged=include_flagged)
        return plot_dendrogram(result, Style(values, ids, boxes, compare, orientation, labels, leaf_colors, groups), ax)

    def plot_heatmap(self, *, groups: Any = None, cmap: str = "RdBu_r", max_features: int = 1000) -> "Figure":
        """Draw the data under the annotated dendrogram: its most variable features, each centred."""
        from ..plot.heatmap import plot_heatmap

        return plot_heatmap(self._deciding(), groups, cmap, max_features)

    def plot_fit(self, id: int | str, ax: "Axes | None" = None) -> "Axes":
        """Draw one cluster's ψ against σ², the models, and the extrapolations: the paper's Figure 2."""
        from ..plot.diagnostics import plot_fit

        return plot_fit(self._decided(), id, ax)

    def plot_geometry(self, ax: "Axes | None" = None, *, threshold: float | None = None) -> "Axes":
        """Draw signed distance against curvature, with the three supports' contours: the paper's Figure 3."""
        from ..plot.diagnostics import plot_geometry

        return plot_geometry(self._decided(threshold=threshold), ax)

    def plot_errors(self, ax: "Axes | None" = None, *, by: str | None = None) -> "Axes":
        """Draw each cluster's standard error against its support."""
        from ..plot.diagnostics import plot_errors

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

    def annotate(self, adata: Any) -> None:
        """Write the tree and its ``supports`` into ``adata.uns["dendrogram_<groupby>"]``, for scanpy's plots.

        The column of the groups becomes categorical, without unused categories, as those plots need. Without
        ``groupby``, the tree goes to ``uns["pvclust"]``, and each object's picked cluster to the column "pvclust".
        """
        anndata.annotate(self._deciding(), adata)

    def save(self, path: PathLike, *, data: bool = True) -> None:
        """Write the result to one file, for ``load``.

        ``data=False`` leaves out the matrix, which only ``extend``, ``replicate_trees`` and the heatmap need.
        """
        saved.write_run(path, self._decided().run, data=data)
