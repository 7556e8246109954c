"""The data under the annotated dendrogram. All lengths are in points."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .._types import Floats
from ..presentation.colors import Strip
from ..presentation.wording import Nouns
from ..result.heat import Heat
from ..result.result import Result
from . import omissions
from .dendrogram import Dendrogram, new_figure
from .heat_rows import Rows
from .key import SWATCH, middle_of
from .page import Page
from .style import HeatStyle, Style
from .text import theme

_MISSING = "#999999"
_GAP = 0.008  # of the width of all the cells
_ALL_GAPS = 0.12
_SLIVER = 1e-9  # of a leaf


def plot_heatmap(
    result: Result, style: Style, look: HeatStyle, figure: Figure | None = None, tell: omissions.Tell = omissions.log
) -> Figure:
    heat = heat_of(result, style, look)
    colors = ScalarMappable(_limits(heat, look), colormaps[look.cmap].with_extremes(bad=_MISSING))
    style = replace(style, orientation="vertical")
    if style.legend is None:  # beside the cells, unless that would take too much of one column
        style = replace(style, legend="bottom" if style.is_one_column else "right")
    drawing = Dendrogram(result, style, bar_title=heat.values_title)
    drawing.in_key += drawing.parts.feature_strips
    if np.isnan(heat.values).any():
        drawing.in_key.append(Strip(title="cells", colors=[], levels={"missing": _MISSING}, gradient=[]))
    drawing.fit_font(style.width, style.height)

    were_named = look.features is not None
    rows = Rows(result, heat, drawing.parts, with_tree=look.feature_tree, were_named=were_named)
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


def heat_of(result: Result, style: Style, look: HeatStyle) -> Heat:
    return Heat.of(
        result,
        look.max_features,
        features=look.features,
        clustered=look.feature_tree,
        populations=style.populations,
        feature=Nouns.of(result).feature,
    )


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
