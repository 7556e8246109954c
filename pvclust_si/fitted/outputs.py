"""The figures and files of a fitted model."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

from .. import r
from .._types import PathLike, Support
from ..analysis.separation import can_have_populations, space_for
from ..errors import several
from ..export import anndata, csv, newick, report, workbook
from ..presentation.marks import Marks
from ..result.populations import Found
from ..result.result import Result
from ..scaling.values import SUPPORTS
from ..store import saved
from ..store.atomic import replacing, write_text
from .attributes import Attributes
from .populations import Populations
from .separation import Separation

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Outputs(Attributes):
    def _bars(self, separation: object, populations: object, result: Result) -> Found | None:
        """From those two arguments of a figure or the report. Its own decision does not change the populations."""
        if populations and separation is not None:
            raise ValueError("The bars show populations or separation, and not both: leave one out.")
        if populations is True:
            return self._populations(self._current())
        name, given = ("populations", populations) if populations else ("separation", separation)
        if given is None:
            return None
        if not isinstance(given, Populations | Separation) or not given._found.is_of(result):
            raise ValueError(f"{name} must be what this model's own {name}() returned.")
        return given._found

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        values: Sequence[Support] | Support = SUPPORTS,
        ids: bool = True,
        by: Support | None = None,
        threshold: float | None = None,
        include_flagged: bool | None = None,
        boxes: bool = True,
        compare: Support | None = None,
        orientation: Literal["vertical", "horizontal"] = "vertical",
        labels: Sequence[str] | Mapping[str, str] | str | bool | None = None,
        leaf_colors: Sequence[Any] | Mapping[str, Any] | None = None,
        groups: Any = None,
        strips: Sequence[str] | None = None,
        group_colors: Mapping[str, Any] | None = None,
        style: Literal["numbers", "compact"] = "numbers",
        collapse: float | None = None,
        width_mm: float | None = None,
        height_mm: float | None = None,
        font_size: float | None = None,
        title: str | None = None,
        separation: Separation | None = None,
        legend: Literal["top", "right", "bottom"] | bool = "top",
        populations: Populations | bool = False,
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
            ``labels`` may also be the title of an annotation, or False for none.
        groups : mapping, Series or DataFrame, optional
            Annotations, instead of those given to ``fit``.
        strips : sequence of str, optional
            Which annotations get a colour strip. By default all but columns of ids.
        group_colors : mapping, optional
            By annotation: a mapping from label to colour, a list of colours, or the name of a colour map.
        style : {"numbers", "compact"}
            Print every cluster's values; or mark the supported clusters, and number only the picked ones.
        collapse : float, optional
            Dissolve the clusters whose deciding support is below this, and the flagged ones.
        width_mm, height_mm : float, optional
            The size of the figure. Text that has no room at 5 points is left out, and a note on standard error gives
            a sentence for the caption.
        font_size : float, optional
            In points.
        title : str, optional
        separation : optional
            What ``separation()`` returned, for bars as those of ``populations``.
        legend : {"top", "right", "bottom", False}
            Where the key goes. On your own ``ax``, "right" and "bottom" are outside it.
        populations : bool, or what ``populations()`` returned
            Mark the major populations by a row of bars under the leaves, and the finer ones by a second.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> ax = model.plot(width_mm=89, style="compact", title="Lung")
        """
        from ..plot.dendrogram import plot_dendrogram
        from ..plot.style import Style

        result = self._current_for_picks(by=by, threshold=threshold, include_flagged=include_flagged)
        look = Style(
            values=several(values),
            ids=ids,
            boxes=boxes,
            compare=compare,
            orientation=orientation,
            leaf_colors=leaf_colors,
            labels=labels,
            annotations=groups,
            strips=strips,
            group_colors=group_colors,
            style=style,
            collapse=collapse,
            width_mm=width_mm,
            height_mm=height_mm,
            font_size=font_size,
            title=title,
            legend=legend,
            populations=self._bars(separation, populations, result),
        )
        return plot_dendrogram(result, look, ax)

    def plot_heatmap(
        self,
        *,
        groups: Any = None,
        cmap: str = "RdBu_r",
        max_features: int = 1000,
        labels: Sequence[str] | Mapping[str, str] | str | bool | None = None,
        strips: Sequence[str] | None = None,
        group_colors: Mapping[str, Any] | None = None,
        style: Literal["numbers", "compact"] = "numbers",
        collapse: float | None = None,
        width_mm: float | None = None,
        height_mm: float | None = None,
        font_size: float | None = None,
        title: str | None = None,
        separation: Separation | None = None,
        legend: Literal["top", "right", "bottom"] | bool | None = None,
        features: Sequence[str] | str | None = None,
        feature_tree: bool | Self = False,
        gaps: bool = False,
        vmin: float | None = None,
        vmax: float | None = None,
        populations: Populations | bool = False,
        zscore: bool = False,
        orientation: Literal["vertical", "horizontal"] = "vertical",
    ) -> "Figure":
        """Draw the data under the annotated dendrogram, with each gene centred. Rows are named if they have room.

        The arguments that are not listed here are those of ``plot``.

        Parameters
        ----------
        cmap : str
            The name of a matplotlib colour map.
        max_features : int
            Without ``features``, so many of the most variable are drawn.
        legend : {"top", "right", "bottom", False}, optional
            By default the key is on the right, or at the bottom of a figure up to 120 mm wide.
        features : sequence of names, or "markers", optional
            The rows, in this order, of any gene of the table. "markers" takes about 40: those of the
            populations that are drawn, or else of the picks.
        feature_tree : bool, or a fitted model of the features
            A model gives the rows, and its tree is drawn with its supports and modules. True orders the rows by Ward's
            clustering, whose tree has no supports.
        zscore : bool
            Also divide each gene by its standard deviation.
        orientation : {"vertical", "horizontal"}
            With "horizontal" the objects are the rows, as suits a tree of genes.
        gaps : bool
            Leave a gap on each side of each pick.
        vmin, vmax : float, optional
            The centred values at the ends of the colour bar. By default it spans 98 % of the cells.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> figure = model.plot_heatmap(width_mm=183, max_features=100)
        """
        from ..plot.heatmap import plot_heatmap
        from ..plot.style import HeatStyle, Style

        result = self._current_for_picks()
        if not isinstance(feature_tree, Attributes) and feature_tree not in (True, False, None):
            raise ValueError("feature_tree must be True, False, or a fitted PvClust of the features.")
        look = Style(
            orientation=orientation,
            labels=labels,
            annotations=groups,
            strips=strips,
            group_colors=group_colors,
            style=style,
            collapse=collapse,
            width_mm=width_mm,
            height_mm=height_mm,
            font_size=font_size,
            title=title,
            legend=legend,
            populations=self._bars(separation, populations, result),
        )
        cells = HeatStyle(
            cmap=cmap,
            max_features=max_features,
            features=features,
            feature_tree=feature_tree._current() if isinstance(feature_tree, Attributes) else bool(feature_tree),
            zscore=zscore,
            gaps=gaps,
            vmin=vmin,
            vmax=vmax,
        )
        return plot_heatmap(result, look, cells)

    def plot_map(
        self,
        color: str | None = None,
        ax: "Axes | None" = None,
        *,
        group_colors: Mapping[str, Any] | None = None,
        shape: str | Literal[False] | None = None,
    ) -> "Axes":
        """Draw the objects on the first two principal axes of the space that was clustered.

        ``color`` is the title of an annotation, or "populations". ``shape`` is a second title, or False for none. By
        default they are the columns that matter most in ``design()``; if none does, the populations give the colours.
        Odd objects get a cross, and points are named where there is room.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> ax = model.plot_map()
        """
        from ..plot.map import plot_map
        from ..plot.style import Style

        result = self._current()
        design = self._design_if_any(result) if color is None else None
        marks = Marks.chosen(result.run.matrix.object_annotations, design, color=color, shape=shape)
        found = self._populations(result) if marks.color is None and can_have_populations(result) else None
        places = found.map if found else space_for(result, result.run.matrix.data("the map")).map()
        return plot_map(result, places, Style(populations=found, group_colors=group_colors), marks, ax)

    def plot_fit(self, id: int | str, ax: "Axes | None" = None) -> "Axes":
        """Draw one cluster's ψ against σ², the models, and the extrapolations: the paper's Figure 2.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> ax = model.plot_fit(10)
        """
        from ..plot.diagnostics import plot_fit

        return plot_fit(self._current(), id, ax)

    def plot_geometry(self, ax: "Axes | None" = None, *, threshold: float | None = None) -> "Axes":
        """Draw signed distance against curvature, with the three supports' contours: the paper's Figure 3.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> ax = model.plot_geometry(threshold=0.9)
        """
        from ..plot.diagnostics import plot_geometry

        return plot_geometry(self._current(threshold=threshold), ax)

    def plot_errors(self, ax: "Axes | None" = None, *, by: Support | None = None) -> "Axes":
        """Draw each cluster's standard error against its support.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> ax = model.plot_errors(by="bp")
        """
        from ..plot.diagnostics import plot_errors

        return plot_errors(self._current(by=by), ax)

    def to_csv(self, path: PathLike) -> None:
        """Write ``table_`` at full precision. ``members`` is a JSON list. A name that ends in .tsv gets tabs.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.to_csv("clusters.csv")
        """
        write_text(path, csv.table_text(self._current().exported, sep=csv.separator_for(path)))

    def to_excel(self, path: PathLike) -> None:
        """Write the supplementary table as an xlsx workbook. It needs the extra "excel".

        Its sheets are the clusters, their members, the samples, the design and the markers. The first explains
        each column, and holds the methods paragraph.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.to_excel("clusters.xlsx")
        """
        if Path(path).suffix.lower() != ".xlsx":
            raise ValueError(
                f"to_excel writes an xlsx workbook, and {os.fspath(path)} is named otherwise: end it in .xlsx."
            )
        result = self._current_for_picks()
        found = self._populations(result) if can_have_populations(result) else None
        content = workbook.workbook_bytes(result, found, self._design_if_any(result))
        with replacing(path) as file:
            file.write(content)

    def to_newick(
        self, path: PathLike | None = None, *, style: Literal["comments", "nhx", "plain"] = "comments"
    ) -> str:
        """The tree with branch lengths and supports, in Newick format; also written to ``path`` if given.

        ``style`` is "comments" for DendroPy, "nhx" for ETE, or "plain" for ape and the rest.
        The last two have no quotes, and put "_" for what a name cannot hold without them.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.to_newick(style="nhx").count("&&NHX")
        18
        """
        text = newick.newick_text(self._current(), style)
        if path is not None:
            write_text(path, text + "\n")
        return text

    def to_rds(self, path: PathLike) -> None:
        """Write an object of R's class ``pvclust``, for ``readRDS``. It needs the extra "r".

        R's functions do not know our flags, so ``pvpick`` and ``pvrect`` agree with ``include_flagged=True``.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.to_rds("result.rds")
        """
        r.write_result(path, self._current())

    def to_html(
        self,
        path: PathLike,
        *,
        labels: Sequence[str] | Mapping[str, str] | str | None = None,
        strips: Sequence[str] | None = None,
        group_colors: Mapping[str, Any] | None = None,
        title: str | None = None,
        separation: Separation | None = None,
        populations: Populations | bool = False,
    ) -> None:
        """Write the interactive report: one file that works offline. The other arguments are those of ``plot``.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.to_html("report.html", title="Lung")
        """
        result = self._current_for_picks()
        found = self._bars(separation, populations, result)
        text = report.report_text(
            result,
            labels=labels,
            strips=strips,
            colors=group_colors,
            title=title,
            populations=found,
            design=self._design_if_any(result),
            command=repr(self),
        )
        write_text(path, text)

    def annotate(self, adata: Any, *, populations: Populations | bool = False) -> None:
        """Write the tree and its ``supports`` into ``adata.uns["dendrogram_<groupby>"]``, for scanpy's plots.

        The column of the groups becomes categorical, without unused categories, as those plots need. Without
        ``groupby``, the tree goes to ``uns["pvclust"]``, and each object's picked cluster to the column "pvclust".
        ``populations`` adds the columns "pvclust_major", "pvclust_label" and "pvclust_odd".

        Examples
        --------
        >>> from anndata import AnnData
        >>> from pvclust_si import PvClust, load_leukaemia
        >>> data, patients = load_leukaemia()
        >>> adata = AnnData(data, patients.assign(kind=patients["lineage"] + patients["sex"].fillna("M")))
        >>> PvClust(n_boot=10).fit(adata, groupby="kind").annotate(adata)
        >>> list(adata.uns)
        ['dendrogram_kind']
        """
        result = self._current_for_picks()
        anndata.annotate(result, adata, self._bars(None, populations, result))

    def save(self, path: PathLike, *, data: bool = True) -> None:
        """Write the result to one file, for ``load``.

        ``data=False`` leaves out the matrix, which ``extend``, ``replicate_trees``, ``markers``, ``sensitivity`` and
        the heatmap need.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.save("lung.pvclust")
        """
        saved.write_run(path, self._current().run, data=data)
