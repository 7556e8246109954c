"""The data under the annotated dendrogram."""

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from ..errors import check_choice
from ..export.colors import Strip, ramp
from ..result.heat import Heat
from ..result.result import Result
from .dendrogram import Dendrogram, new_figure
from .style import Style
from .text import HINTING, fitted, plain_text, printable, theme, width

_MISSING = "#999999"
_NAMED_UP_TO = 60


def plot_heatmap(
    result: Result, style: Style, cmap: str = "RdBu_r", max_features: int = 1000, figure: Figure | None = None
) -> Figure:
    check_choice("cmap", cmap, list(colormaps))
    heat, drawing, font = Heat.of(result, max_features), Dendrogram(result, style), style.font
    rows, sides = heat.features, drawing.feature_strips
    scale = Strip(heat.values_title, [], {}, ramp(cmap), (f"−{heat.limit:.2g}", f"{heat.limit:.2g}"))
    if np.isnan(heat.values).any():
        scale.levels["missing"] = _MISSING
    drawing.in_key = [*drawing.strips, *sides, scale]
    named = len(rows) <= (min(_NAMED_UP_TO, style.width_mm / 5) if style.width_mm else _NAMED_UP_TO)
    names = [printable(result.run.matrix.feature_names[i]) for i in rows] * named
    plain, titles, side = plain_text(names), drawing.short_titles(sides), 1.25 * font
    names = fitted(names, (7 if style.for_a_page else 14) * font, small := max(0.85 * font, drawing.smallest), plain)
    right = side * len(sides) + max((HINTING * width(name, small, plain) + 4 for name in names), default=0)
    figure = figure or new_figure()
    tree_ax = drawing.fill(
        figure, right=right, below=1.3 if style.for_a_page else 0.9, least_bottom=drawing.text_room(titles, font)
    )
    drawing.draw(tree_ax, leaf_labels=False)

    page, box, ink = figure.get_size_inches() * 72, tree_ax.get_position(), theme(tree_ax)["ink"]
    height = box.y0 - drawing.bottom - 2 / page[1]
    ax = figure.add_axes((box.x0, drawing.bottom, box.width, height), frame_on=False)
    colors = colormaps[cmap].with_extremes(bad=_MISSING)
    ax.imshow(heat.values, cmap=colors, vmin=-heat.limit, vmax=heat.limit, aspect="auto", interpolation="none")
    ax.set_xlim(tree_ax.get_xlim())
    drawing.label_leaves(ax, box.width * page[0])
    size = min(small, height * page[1] / len(rows) / 1.2)
    names *= bool(size >= drawing.smallest)
    ax.yaxis.tick_right()
    ax.tick_params(axis="y", length=0, pad=2 + side * len(sides), colors=ink)
    ax.set_yticks(range(len(names)), names, fontsize=max(size, drawing.smallest), **plain)
    lines = (heat.rows_title, heat.rows_title.replace(" of ", "\nof "), f"{len(rows):,} rows", "")
    fits = (each for each in lines if HINTING * max(width(line, font) for line in each.split("\n")) <= height * page[1])
    ax.set_ylabel(next(fits), fontsize=font, color=ink)
    ax.grid(False)
    for column, (title, strip) in enumerate(zip(titles, sides, strict=True)):
        strip_ax = figure.add_axes((box.x1 + column * side / page[0], drawing.bottom, 0.86 * side / page[0], height))
        cells = np.array([[to_rgba(strip.colors[i] or "none")] for i in rows])
        strip_ax.imshow(cells, aspect="auto", interpolation="none")
        strip_ax.set(frame_on=False, yticks=[])
        strip_ax.set_xticks([0], [title], rotation=90, fontsize=font, color=ink, **drawing.plain)
        strip_ax.tick_params(length=0, pad=3)
        strip_ax.grid(False)
    return figure
