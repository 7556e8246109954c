"""The figures of the output folder."""

from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure

from ..analysis.separation import space_for
from ..data.matrix import Matrix
from ..errors import check_choice, check_integer, listing, warn
from ..export.answer import about_the_subsample
from ..export.folder import FIGURES
from ..plot import captions, diagnostics, omissions
from ..plot.dendrogram import plot_dendrogram
from ..plot.files import FORMATS, save_figure
from ..plot.heatmap import heat_of, plot_heatmap
from ..plot.map import plot_map
from ..plot.separation import plot_separation, rows_to_draw
from ..plot.style import HeatStyle, Style
from ..presentation.colors import choose_strips
from ..presentation.marks import Marks
from ..result.design import Design
from ..result.heat import MARKERS, USUAL_MARKERS, has_markers, rows_named
from ..result.populations import Found
from ..result.result import Result
from ..store.atomic import write_text
from .arguments import PLOTS, given

_CAPTIONS = "captions.txt"
FIGURE_FILES = tuple(f"{name}.{kind}" for name in FIGURES for kind in FORMATS)
_USUAL_FORMATS = ("png", "pdf", "svg")
_OF_THE_STYLE = (
    *("values", "ids", "boxes", "compare", "orientation", "labels", "leaf_colors", "strips", "group_colors"),
    *("style", "collapse", "width_mm", "height_mm", "font_size", "title", "legend"),
)
_OF_THE_HEATMAP = ("cmap", "max_features", "features", "feature_tree", "zscore", "gaps", "vmin", "vmax")
Draw = Callable[[Figure], object]


class Drawing(NamedTuple):
    name: str
    draw: Draw
    caption: Sequence[str]


class Figures:
    """Making one checks the options. ``omitted`` has, by figure, what found no room."""

    def __init__(self, args: Namespace) -> None:
        self.style = Style(**given(args, _OF_THE_STYLE))
        self.places_the_key = "legend" in args
        of_the_heatmap = given(args, _OF_THE_HEATMAP)
        self.heat_style = HeatStyle(**of_the_heatmap)
        self.plots = [check_choice("plot", name, PLOTS) for name in getattr(args, "plots", ())]
        if of_the_heatmap or "modules" in args:
            self.plots.append("heatmap")
        self.map_color = getattr(args, "map_color", None)
        self.map_shape = getattr(args, "map_shape", None)
        if self.map_color or self.map_shape:
            self.plots.append("map")
        self.design: Design | None = None
        self.genes: Result | None = None  # the tree of ``--modules``
        self.curves = getattr(args, "curves", ())
        self.formats = [check_choice("format", kind, FORMATS) for kind in getattr(args, "formats", _USUAL_FORMATS)]
        self.dpi = check_integer("--dpi", getattr(args, "dpi", 300), minimum=30)
        self.tested: Found | None = None
        self.omitted: dict[str, Sequence[omissions.Omission]] = {}

    def check_matrix(self, matrix: Matrix) -> None:
        style = self.style
        choose_strips((matrix.object_annotations, matrix.feature_annotations), style.strips, style.group_colors)
        marks = Marks.chosen(matrix.object_annotations, None, color=self.map_color, shape=self.map_shape)
        if marks.color:
            check_choice("annotation", marks.color, list(matrix.object_annotations))
        if style.labels:
            check_choice("annotation", style.labels, list(matrix.object_annotations))
        if style.leaf_colors:
            matrix.find(list(style.leaf_colors))
            to_rgba_array(list(style.leaf_colors.values()))
        if self.heat_style.features not in (None, MARKERS):
            rows_named(matrix.with_all_features, self.heat_style.features)

    def mark(self, populations: Found | None, separation: Found | None, design: Design | None) -> None:
        """Where both tests ran, the first gives the bars, and the second the picture of the gaps."""
        self.style = replace(self.style, populations=populations or separation)
        self.tested = separation or populations
        self.design = design
        if populations:
            self.plots.append("map")

    def drawings(self, result: Result) -> list[Drawing]:
        return [Drawing(name, draw, list(caption)) for name, draw, caption in self._drawings(result)]

    def write(self, drawings: list[Drawing], folder: Path) -> dict[str, Sequence[omissions.Omission]]:
        """Returns what found no room."""
        for name, draw, _ in drawings:
            figure = Figure()
            draw(figure)
            for kind in self.formats:
                save_figure(figure, folder / f"{name}.{kind}", dpi=self.dpi)
                figure.set_layout_engine("none")  # the first format's layout serves the others
        return self.omitted

    def files(self, drawings: list[Drawing]) -> list[str]:
        return [*(f"{each.name}.{kind}" for each in drawings for kind in self.formats), _CAPTIONS]

    def write_captions(self, result: Result, drawings: list[Drawing], folder: Path) -> None:
        """Once all the figures are drawn."""
        paragraphs = []
        for name, _, sentences in drawings:
            omitted = [each.caption for each in self.omitted.get(name, ())]
            paragraphs.append(f"{name}: {' '.join([*sentences, *omitted, *about_the_subsample(result)])}\n")
        write_text(folder / _CAPTIONS, "\n".join(paragraphs))

    def notes(self) -> list[str]:
        return [f"{name}: {omissions.note(each)}" for name, each in self.omitted.items() if each]

    def _teller(self, name: str) -> omissions.Tell:
        return partial(self.omitted.__setitem__, name)

    def _drawings(self, result: Result) -> Iterator[tuple[str, Draw, Iterable[str]]]:
        style = self.style
        found = style.populations
        draw: Draw = partial(plot_dendrogram, result, style, None, tell=self._teller("dendrogram"))
        yield "dendrogram", draw, captions.of_dendrogram(result, style)
        if "heatmap" in self.plots:
            yield self._heatmap(result)
        if "map" in self.plots:
            places = found.map if found else space_for(result, result.run.matrix.data("the map")).map()
            annotations = result.run.matrix.object_annotations
            marks = Marks.chosen(annotations, self.design, color=self.map_color, shape=self.map_shape)
            yield "map", partial(plot_map, result, places, style, marks, None), captions.of_map(result, style, marks)
        if self.tested is not None and self.tested.verdicts:
            draw = partial(plot_separation, self.tested, rows_to_draw(self.tested))
            yield "separation", draw, captions.of_separation(result)
        for name, draw in self._diagnostics(result):
            yield name, draw, [captions.OF_THE_FIT[name]]

    def _heatmap(self, result: Result) -> tuple[str, Draw, Iterable[str]]:
        style = self.style if self.places_the_key else replace(self.style, legend=None)
        style = replace(style, orientation="vertical")
        look = self.heat_style
        if self.genes is not None:
            look = replace(look, features=None, feature_tree=self.genes, zscore=True)
        if look.features == MARKERS and not has_markers(result, style.populations):  # which shows only after the run
            look = replace(look, features=None, max_features=min(look.max_features, USUAL_MARKERS))
        draw = partial(plot_heatmap, result, style, look, tell=self._teller("heatmap"))
        return "heatmap", draw, captions.of_heatmap(result, style, heat_of(result, style, look), self.genes)

    def _diagnostics(self, result: Result) -> Iterator[tuple[str, Draw]]:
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
