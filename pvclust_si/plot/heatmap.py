"""The data under the annotated dendrogram. All lengths are in points."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from ..errors import check_choice
from ..presentation.colors import Strip, ramp
from ..result.heat import Heat
from ..result.result import Result
from .dendrogram import Dendrogram, new_figure
from .page import Page
from .parts import Parts
from .style import Style
from .text import HINTING, fitted, plain_text, printable, theme, width

_MISSING = "#999999"
_NAMED_UP_TO = 60


def plot_heatmap(
    result: Result, style: Style, cmap: str = "RdBu_r", max_features: int = 1000, figure: Figure | None = None
) -> Figure:
    check_choice("cmap", cmap, list(colormaps))
    heat = Heat.of(result, max_features)
    drawing = Dendrogram(result, style)
    parts = drawing.parts
    drawing.in_key = [*parts.strips, *parts.feature_strips, _color_scale(heat, cmap)]
    rows = _Rows(result, heat, parts)

    figure = figure or new_figure()
    tree_ax = drawing.fill(
        figure,
        right=rows.room,
        under=1.3 if style.for_a_page else 0.9,
        least_bottom=parts.text_room(rows.strip_titles, style.font),
    )
    drawing.draw(tree_ax, leaf_labels=False)

    page = drawing.page
    assert page is not None
    height = page.under - 2
    ax = figure.add_axes(page.fractions(page.left, page.bottom, page.across, height), frame_on=False)
    colors = colormaps[cmap].with_extremes(bad=_MISSING)
    ax.imshow(heat.values, cmap=colors, vmin=-heat.limit, vmax=heat.limit, aspect="auto", interpolation="none")
    ax.set_xlim(tree_ax.get_xlim())
    ax.grid(False)
    drawing.label_leaves(ax, page.across)
    ink = theme(tree_ax)["ink"]
    rows.label(ax, height, ink)
    rows.draw_strips(figure, page, height, ink)
    return figure


def _color_scale(heat: Heat, cmap: str) -> Strip:
    return Strip(
        title=heat.values_title,
        colors=[],
        levels={"missing": _MISSING} if np.isnan(heat.values).any() else {},
        gradient=ramp(cmap),
        ends=(f"−{heat.limit:.2g}", f"{heat.limit:.2g}"),
    )


class _Rows:
    """What stands beside the rows: their title, their strips and their names."""

    def __init__(self, result: Result, heat: Heat, parts: Parts) -> None:
        style = parts.style
        self.heat = heat
        self.parts = parts
        self.strip_titles = parts.short_titles(parts.feature_strips)
        self.strips_room = parts.strip_depth * len(parts.feature_strips)
        most_named = min(_NAMED_UP_TO, style.width_mm / 5) if style.width_mm else _NAMED_UP_TO
        names = []
        if len(heat.features) <= most_named:
            names = [printable(result.run.matrix.feature_names[i]) for i in heat.features]
        self.plain = plain_text(names)
        self.size = max(0.85 * parts.font, parts.smallest)
        self.names = fitted(names, (7 if style.for_a_page else 14) * parts.font, self.size, self.plain)
        names_room = max((HINTING * width(name, self.size, self.plain) + 4 for name in self.names), default=0)
        self.room = self.strips_room + names_room

    def label(self, ax: Axes, height: float, ink: str) -> None:
        parts = self.parts
        n_rows = len(self.heat.features)
        size = min(self.size, height / n_rows / 1.2)
        names = self.names if size >= parts.smallest else []
        ax.yaxis.tick_right()
        ax.tick_params(axis="y", length=0, pad=2 + self.strips_room, colors=ink)
        ax.set_yticks(range(len(names)), names, fontsize=max(size, parts.smallest), **self.plain)
        whole = self.heat.rows_title
        for title in (whole, whole.replace(" of ", "\nof "), f"{n_rows:,} rows", ""):
            if HINTING * max(width(line, parts.font) for line in title.split("\n")) <= height:
                ax.set_ylabel(title, fontsize=parts.font, color=ink)
                break

    def draw_strips(self, figure: Figure, page: Page, height: float, ink: str) -> None:
        parts = self.parts
        for column, (title, strip) in enumerate(zip(self.strip_titles, parts.feature_strips, strict=True)):
            left = page.left + page.across + column * parts.strip_depth
            ax = figure.add_axes(page.fractions(left, page.bottom, 0.86 * parts.strip_depth, height))
            cells = np.array([[to_rgba(strip.colors[i] or "none")] for i in self.heat.features])
            ax.imshow(cells, aspect="auto", interpolation="none")
            ax.set(frame_on=False, yticks=[])
            ax.set_xticks([0], [title], rotation=90, fontsize=parts.font, color=ink, **parts.plain)
            ax.tick_params(length=0, pad=3)
            ax.grid(False)
