"""The data under the annotated dendrogram. All lengths are in points."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize, to_rgba
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .._types import Floats
from ..errors import listing
from ..presentation.colors import Strip, choose_strips
from ..presentation.wording import Nouns
from ..result.heat import Heat
from ..result.result import Result
from ..trees.tree import Tree
from . import omissions
from .dendrogram import Dendrogram, new_figure
from .gene_tree import draw_gene_tree
from .key import SWATCH, middle_of
from .page import PAGE_WIDTH, Cells, Page
from .parts import Parts
from .placement import branch_lines
from .style import POINTS_A_MM, HeatStyle, Style
from .text import HINTING, fitted, plain_text, printable, theme, width

_PITCH = 1.15  # from row to row, in the size of the names
_TREE = 5  # its width, in font sizes
_SUPPORTED_TREE = 12
_TALLEST = {True: 480, False: 1200}  # points that the cells may grow to for their names' sake: on a page, and not
_MISSING = "#999999"
_GAP = 0.008  # of the width of all the cells
_ALL_GAPS = 0.12
_SLIVER = 1e-9  # of a leaf


class Rows:
    def __init__(self, heat: Heat, parts: Parts, *, tree: bool | Result, were_named: bool) -> None:
        """Features that the user has named get their names however tall that makes the figure."""
        style = parts.style
        self.heat = heat
        self.parts = parts
        self.count = len(heat.features)
        self.strip_titles = parts.short_titles(parts.feature_strips)
        self.strips_room = parts.strip_depth * len(parts.feature_strips)
        self.tree_room = _TREE * parts.font if tree and heat.tree is not None else 0
        self.supported = tree if isinstance(tree, Result) else None
        if self.supported:
            self.tree_room = _SUPPORTED_TREE * parts.font

        self.tallest = style.height or (10_000 if were_named else _TALLEST[style.for_a_page])
        names = []
        if self._name_size(self.tallest):
            names = list(map(printable, heat.names))
        self.plain = plain_text(names)
        self.names = fitted(names, (14 if style.for_a_page else 16) * parts.font, parts.font, self.plain)

    def _name_size(self, height: float) -> float:
        size = min(self.parts.font, height / self.count / _PITCH)
        return size if size >= self.parts.smallest else 0

    def needs(self) -> Cells:
        parts = self.parts
        size = self._name_size(self.tallest)
        return Cells(
            left=self.tree_room + self.strips_room + (1.8 * parts.font if self.heat.rows_title else 0) + 3,
            right=max((HINTING * width(name, size, self.plain) + 2 for name in self.names), default=0),
            bottom=parts.text_room(self.strip_titles, parts.font),
            named_height=self.count * size * _PITCH + 0.01 if size else 0,
        )

    def drop_names_unless_they_fit(self, height: float) -> bool:
        """Returns whether any were dropped."""
        if not self.names or self._name_size(height):
            return False
        self.names = []
        return True

    def label(self, ax: Axes, height: float, ink: str) -> None:
        font = self.parts.font
        ax.yaxis.tick_right()
        ax.tick_params(axis="y", length=0, pad=2, colors=ink)
        ax.set_yticks(range(len(self.names)), self.names, fontsize=self._name_size(height) or font, **self.plain)
        short = f"{self.count:,} rows" if self.heat.rows_title else ""
        title = next(each for each in (self.heat.rows_title, short, "") if HINTING * width(each, font) <= height)
        ax.set_ylabel(title, fontsize=font, color=ink, labelpad=self.tree_room + self.strips_room + 3)

    def draw_sides(self, figure: Figure, page: Page, edge: float, ink: str) -> None:
        """Leftwards from the cells' ``edge``."""
        parts = self.parts
        for column, (title, strip) in enumerate(zip(self.strip_titles, parts.feature_strips, strict=True), 1):
            left = edge - column * parts.strip_depth
            ax = figure.add_axes(page.fractions(left, page.bottom, 0.86 * parts.strip_depth, page.under))
            cells = np.array([[to_rgba(strip.colors[i] or "none")] for i in self.heat.features])
            ax.imshow(cells, aspect="auto", interpolation="none")
            ax.set(frame_on=False, yticks=[])
            ax.set_xticks([0], [title], rotation=90, fontsize=parts.font, color=ink, **parts.plain)
            ax.tick_params(length=0, pad=3)
            ax.grid(False)
        if self.tree_room:
            left = edge - self.strips_room - self.tree_room
            ax = figure.add_axes(page.fractions(left, page.bottom, self.tree_room - 1, page.under), gid="feature-tree")
            if self.supported:
                draw_gene_tree(ax, self.supported, font=parts.font)
            elif self.heat.tree is not None:
                self._draw_tree(ax, Tree.of(self.heat.tree), ink, pitch=page.under / self.count)

    def _draw_tree(self, ax: Axes, tree: Tree, ink: str, pitch: float) -> None:
        lines = branch_lines(tree, drawn=np.ones(2 * self.count - 1, bool))[..., ::-1]
        thickness = float(np.clip(0.16 * pitch, 0.25, 0.5))
        ax.add_collection(LineCollection(list(lines), colors=ink, linewidths=thickness, clip_on=False))
        ax.set(xlim=(tree.heights.max() or 1, 0), ylim=(self.count - 0.5, -0.5), xticks=[], yticks=[], frame_on=False)


def plot_heatmap(
    result: Result, style: Style, look: HeatStyle, figure: Figure | None = None, tell: omissions.Tell = omissions.log
) -> Figure:
    if not style.vertical and isinstance(look.feature_tree, Result):  # the same figure, as the other model draws it
        return plot_heatmap(
            look.feature_tree,
            replace(style, orientation="vertical", populations=None, labels=None),
            replace(look, feature_tree=result),
            figure,
            tell,
        )
    heat = heat_of(result, style, look)
    colors = ScalarMappable(_limits(heat, look), colormaps[look.cmap].with_extremes(bad=_MISSING))
    if not style.vertical:
        return _with_the_objects_as_rows(result, style, heat, colors, figure, tell)
    if style.legend is None:  # beside the cells, unless that would take too much of one column
        style = replace(style, legend="bottom" if style.is_one_column else "right")
    drawing = Dendrogram(result, style, bar_title=heat.values_title)
    if (look.features is not None or isinstance(look.feature_tree, Result)) and drawing.parts.feature_strips:
        drawing.parts.feature_strips = _strips_of_all_features(result, style)
    drawing.in_key += drawing.parts.feature_strips
    if np.isnan(heat.values).any():
        drawing.in_key.append(Strip(title="cells", colors=[], levels={"missing": _MISSING}, gradient=[]))
    drawing.fit_font(style.width, style.height)

    were_named = look.features is not None
    rows = Rows(heat, drawing.parts, tree=look.feature_tree, were_named=were_named)
    page = drawing.plan(rows.needs())
    if rows.drop_names_unless_they_fit(page.under):
        page = drawing.plan(rows.needs())
    figure = figure or new_figure()
    tree_ax = drawing.fill(figure, page)
    columns = _Columns(result, with_gaps=look.gaps)
    if look.gaps:
        tree_ax.set_xscale("function", functions=(columns.spread, columns.gathered))
    drawing.draw(tree_ax, leaf_labels=False)

    ink = theme(tree_ax)["ink"]
    ax, left_edge = _draw_cells(figure, page, heat, colors, columns, tree_ax.get_xlim())
    drawing.label_leaves(ax, page.across, columns.spread(np.arange(len(result.names), dtype=float)))
    rows.label(ax, page.under, ink)
    rows.draw_sides(figure, page, left_edge, ink)
    _draw_color_bar(figure, page, colors, heat, ink)
    tell(drawing.omitted if rows.names else [*drawing.omitted, omissions.of_rows(rows.count)])
    return figure


def _strips_of_all_features(result: Result, style: Style) -> list[Strip]:
    """Rows that are asked for by name are counted among all the features."""
    matrix = result.run.matrix if style.annotations is None else result.run.matrix.annotated(style.annotations)
    sides = (matrix.object_annotations, matrix.with_all_features.feature_annotations)
    (_, strips), _ = choose_strips(sides, style.strips, style.group_colors)
    return strips


def heat_of(result: Result, style: Style, look: HeatStyle) -> Heat:
    genes = look.feature_tree if isinstance(look.feature_tree, Result) else None
    heat = Heat.of(
        result,
        look.max_features,
        features=_in_the_order_of(genes, result, look) if genes else look.features,
        clustered=look.feature_tree is True,
        populations=style.populations,
        feature=Nouns.of(result).feature,
        zscore=look.zscore,
    )
    return replace(heat, rows_title=f"{len(genes.names):,} {Nouns.of(result).feature}s") if genes else heat


def _in_the_order_of(genes: Result, result: Result, look: HeatStyle) -> list[str]:
    if look.features is not None:
        raise ValueError("With a fitted feature_tree, the rows are its objects: leave features out.")
    known = set(result.with_all_features.run.matrix.feature_names)
    strange = [name for name in genes.names if name not in known]
    if strange:
        raise ValueError(
            f"feature_tree is a tree of other features than this model has, such as {listing(strange, 4)}: "
            "fit it on the same table, or on this model's prepared_, with the other axis clustered."
        )
    return [genes.names[i] for i in genes.tree.order]


def _with_the_objects_as_rows(
    result: Result, style: Style, heat: Heat, colors: ScalarMappable, figure: Figure | None, tell: omissions.Tell
) -> Figure:
    """The tree is on the left, and the features are the columns, with no tree of their own."""
    is_sized = style.width is not None
    whole_width = style.width or PAGE_WIDTH
    n_columns = len(heat.features)
    cells_width = min(0.55 * whole_width, 22.0 * n_columns)
    tree_width = min(whole_width - cells_width, 0.55 * whole_width)
    style = replace(
        style,
        width_mm=max(40, tree_width / POINTS_A_MM),
        font_size=style.font_size or 7,
        legend=style.legend is None or style.legend,
    )
    drawing = Dendrogram(result, style, bar_title=heat.values_title)
    parts = drawing.parts
    size = min(parts.font, cells_width / n_columns / _PITCH)
    names = list(map(printable, heat.names)) if size >= parts.smallest else []
    plain = plain_text(names)
    names = fitted(names, 14 * parts.font, size, plain)
    page = drawing.plan()
    more_below = max(0, parts.text_room(names, size) - page.bottom)
    if is_sized:
        cells_width = whole_width - page.size[0]
    page = replace(page, right=page.right + cells_width, bottom=page.bottom + more_below)

    figure = figure or new_figure()
    tree_ax = drawing.fill(figure, page)
    drawing.draw(tree_ax, leaf_labels=False)
    ink = theme(tree_ax)["ink"]
    ax = figure.add_axes(page.fractions(page.left + page.across + 1, page.bottom, cells_width - 1, page.axes_height))
    ax.imshow(heat.values.T, cmap=colors.cmap, norm=Normalize(*colors.get_clim()), aspect="auto", interpolation="none")
    ax.set(ylim=tree_ax.get_ylim(), frame_on=False)
    ax.grid(False)
    ax.set_xticks(range(len(names)), names, rotation=90, fontsize=size, color=ink, **plain)
    ax.tick_params(length=0, pad=0)
    drawing.label_leaves(ax, page.axes_height - page.key.height, np.arange(len(result.names), dtype=float))
    _draw_color_bar(figure, page, colors, heat, ink)
    tell(drawing.omitted)
    return figure


def _limits(heat: Heat, look: HeatStyle) -> Normalize:
    low = -heat.limit if look.vmin is None else look.vmin
    high = heat.limit if look.vmax is None else look.vmax
    if low >= high:
        raise ValueError(f"The colours would run from {low:.3g} to {high:.3g}: give vmin and vmax, around 0.")
    return Normalize(low, high)


class _Columns:
    """Where the leaves stand, once a gap has opened at each end of each pick. ``edges`` part the blocks of cells."""

    def __init__(self, result: Result, *, with_gaps: bool) -> None:
        p = len(result.names)
        spans = [result.tree.span(id) for id in result.boxed()] if with_gaps else []
        self.edges = sorted({0, p, *(span.start for span in spans), *(span.stop for span in spans)})
        inner = np.array(self.edges[1:-1]) - 0.5
        gap = p * min(_GAP, _ALL_GAPS / max(len(inner), 1))
        # Each gap opens within a sliver between two leaves, so whatever ends at a leaf's edge stays on its side.
        self.before = np.concatenate([[-p], np.add.outer(inner, [-_SLIVER, _SLIVER]).ravel(), [2 * p]])
        self.after = self.before + gap * np.repeat(np.arange(len(inner) + 1), 2)

    def spread(self, along: Floats) -> Floats:
        return along + np.interp(along, self.before, self.after - self.before)

    def gathered(self, along: Floats) -> Floats:
        return along + np.interp(along, self.after, self.before - self.after)


def _draw_cells(
    figure: Figure, page: Page, heat: Heat, colors: ScalarMappable, columns: _Columns, limits: tuple[float, float]
) -> tuple[Axes, float]:
    """On Axes that end where the cells do. Also returns their left edge."""
    n_rows, p = heat.values.shape
    ends = columns.spread(np.array([-0.5, p - 0.5]))
    left, right = np.interp(ends, columns.spread(np.array(limits)), [page.left, page.left + page.across])
    ax = figure.add_axes(page.fractions(left, page.bottom, right - left, page.under), frame_on=False)
    for start, stop in pairwise(columns.edges):
        first = float(columns.spread(np.array(start))) - 0.5
        ax.imshow(
            heat.values[:, start:stop],
            cmap=colors.cmap,
            norm=Normalize(*colors.get_clim()),
            extent=(first, first + stop - start, n_rows - 0.5, -0.5),
            aspect="auto",
            interpolation="none",
        )
    ax.set_xlim(*ends)
    ax.grid(False)
    return ax, left


def _draw_color_bar(figure: Figure, page: Page, colors: ScalarMappable, heat: Heat, ink: str) -> None:
    if page.key.bar is None:
        return
    x, line, length = page.key.bar
    font = page.key.font
    corner_x, corner_y = page.key_corner
    middle = page.size[1] - page.top + corner_y + middle_of(line, font)
    box = page.fractions(page.left + corner_x + x, middle - SWATCH * font / 2, length, SWATCH * font)
    low, high = colors.get_clim()
    # A pointed end says that some values lie beyond it.
    beyond = (bool((heat.values < low).any()), bool((heat.values > high).any()))
    extend = {(True, True): "both", (True, False): "min", (False, True): "max", (False, False): "neither"}[beyond]
    ax = figure.add_axes(box, gid="color-bar")
    are_short = 0.1 < high - low < 1000
    locator = MaxNLocator(4 if are_short else 2, steps=[1, 2, 5, 10])
    ticks = [tick for tick in locator.tick_values(low, high) if low <= tick <= high]
    bar = figure.colorbar(colors, cax=ax, orientation="horizontal", extend=extend)
    bar.set_ticks(ticks, labels=[f"{tick:.3g}".replace("-", "−") for tick in ticks])
    ax.tick_params(labelsize=font, length=0.3 * font, pad=0.15 * font, width=0.5, colors=ink)
    ax.spines["outline"].set(linewidth=0.4, edgecolor=ink)
