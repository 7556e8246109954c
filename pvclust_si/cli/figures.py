"""The figures of the output folder."""

from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields, replace
from functools import partial
from pathlib import Path

from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure

from ..data.matrix import Matrix
from ..errors import check_choice, check_integer, listing, warn
from ..plot import diagnostics, omissions
from ..plot.dendrogram import plot_dendrogram
from ..plot.files import FORMATS, save_figure
from ..plot.heatmap import plot_heatmap
from ..plot.separation import plot_separation
from ..plot.style import HeatStyle, Style
from ..presentation.colors import choose_strips
from ..result.heat import MARKERS, rows_named
from ..result.populations import Populations
from ..result.result import Result
from ..store.atomic import write_text
from .arguments import PLOTS, given

_CAPTIONS = "captions.txt"
FIGURE_FILES = (
    *(f"{name}.{kind}" for name in ("dendrogram", *PLOTS, "curves", "separation") for kind in FORMATS),
    _CAPTIONS,
)
_USUAL_FORMATS = ("png", "pdf", "svg")
_SETS_DRAWN = 6


class Figures:
    """Making one checks the options. ``omitted`` has, by figure, what found no room."""

    def __init__(self, args: Namespace) -> None:
        self.style = Style(**given(args, (field.name for field in fields(Style))))
        self.places_the_key = "legend" in args
        of_the_heatmap = given(args, (field.name for field in fields(HeatStyle)))
        self.heat_style = HeatStyle(**of_the_heatmap)
        self.plots = [check_choice("plot", name, PLOTS) for name in getattr(args, "plots", ())]
        if of_the_heatmap:
            self.plots.append("heatmap")
        self.curves = getattr(args, "curves", ())
        self.formats = [check_choice("format", kind, FORMATS) for kind in getattr(args, "formats", _USUAL_FORMATS)]
        self.dpi = check_integer("--dpi", getattr(args, "dpi", 300), minimum=30)
        self.omitted: dict[str, Sequence[omissions.Omission]] = {}

    def check_matrix(self, matrix: Matrix) -> None:
        style = self.style
        choose_strips((matrix.object_annotations, matrix.feature_annotations), style.strips, style.group_colors)
        if style.labels:
            check_choice("annotation", style.labels, list(matrix.object_annotations))
        if style.leaf_colors:
            matrix.find(list(style.leaf_colors))
            to_rgba_array(list(style.leaf_colors.values()))
        if self.heat_style.features not in (None, MARKERS):
            rows_named(matrix, self.heat_style.features)

    def mark(self, populations: Populations) -> None:
        self.style = replace(self.style, populations=populations)

    def write(self, result: Result, folder: Path) -> list[str]:
        """Returns the names of the files."""
        written = []
        for name, draw in self._drawings(result):
            figure = Figure()
            draw(figure)
            for kind in self.formats:
                save_figure(figure, folder / f"{name}.{kind}", dpi=self.dpi)
                figure.set_layout_engine("none")  # the first format's layout serves the others
                written.append(f"{name}.{kind}")
        captions = [f"{name}: {omissions.caption(each)}\n" for name, each in self.omitted.items() if each]
        if captions or (folder / _CAPTIONS).exists():  # an earlier run's would no longer be true
            write_text(folder / _CAPTIONS, "".join(captions))
            written.append(_CAPTIONS)
        return written

    def notes(self) -> list[str]:
        return [f"{name}: {omissions.note(each)}" for name, each in self.omitted.items() if each]

    def _teller(self, name: str) -> omissions.Tell:
        return partial(self.omitted.__setitem__, name)

    def _drawings(self, result: Result) -> Iterator[tuple[str, Callable[[Figure], object]]]:
        yield "dendrogram", partial(plot_dendrogram, result, self.style, None, tell=self._teller("dendrogram"))
        if "heatmap" in self.plots:
            style = self.style if self.places_the_key else replace(self.style, legend=None)
            yield "heatmap", partial(plot_heatmap, result, style, self.heat_style, tell=self._teller("heatmap"))
        found = self.style.populations
        if found is not None and found.verdicts:
            # The splits come first, and then the gradients, which a warning points to.
            rows = found.table().sort_values(["separate", "gradient"], ascending=False, kind="stable").index
            yield "separation", partial(plot_separation, found, sorted(rows[:_SETS_DRAWN]))
        if "geometry" in self.plots:
            yield "geometry", lambda figure: diagnostics.plot_geometry(result, diagnostics.sized_axes(figure))
        if "errors" in self.plots:
            yield "errors", lambda figure: diagnostics.plot_errors(result, diagnostics.sized_axes(figure))
        ids = [id for id in self.curves if id in result.table.index and result.fit.position(id) is not None]
        without = [id for id in self.curves if id not in ids]
        if without:
            warn(f"No curve was drawn for {listing(without)}: there is no such cluster, or its counts are constant.")
        if ids:
            yield "curves", partial(diagnostics.plot_fits, result, ids)
