"""The objects on their first two principal axes. All lengths are in points."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.transforms import Bbox

from .._types import Floats
from ..presentation.colors import Strip, choose_strips, population_bars
from ..presentation.marks import Marks
from ..presentation.shortening import shortened
from ..result.populations import Found
from ..result.result import Result
from ..separation.space import Map
from .branches import odd_mark
from .dendrogram import new_figure
from .style import POINTS_A_MM, Style
from .text import HINTING, plain_text, printable, theme, width

FONT = 7
_SIZE_MM = (140, 100)
_ALL_NAMED_UP_TO = 60  # objects. Among more, names would hide the picture, and only the odd ones get theirs
_SHAPES = ("o", "^", "s", "P", "v", "*")
_NO_SHAPE = "."
_UNKNOWN = "#BBBBBB"


def plot_map(
    result: Result, found: Map, style: Style, marks: Marks, ax: Axes | None = None, figure: Figure | None = None
) -> Axes:
    strip = _colors(result, style, marks.color)
    of_shapes = result.run.matrix.object_annotations[marks.shape] if marks.shape else (None,) * len(result.names)
    shapes = dict(zip(dict.fromkeys(filter(None, of_shapes)), _SHAPES, strict=False))
    if ax is None:
        figure = figure or new_figure()
        figure.set_size_inches(np.array(_SIZE_MM) * POINTS_A_MM / 72)
        figure.set_layout_engine("constrained")
        ax = figure.add_subplot()
    ink = theme(ax)["ink"]
    names = shortened(list(map(printable, result.names)), limit=28)
    plain = plain_text([*names, printable(strip.title), *map(printable, [*strip.levels, *shapes, marks.shape or ""])])
    draw_points(
        ax,
        found,
        [each or _UNKNOWN for each in strip.colors],
        [shapes.get(each or "", _NO_SHAPE if shapes else "o") for each in of_shapes],
    )

    levels = strip.levels or dict(zip(strip.ends, strip.gradient[:: max(len(strip.gradient) - 1, 1)], strict=False))
    key = [Line2D([], [], marker="o", linestyle="", color=each, markersize=4) for each in levels.values()]
    labels = shortened(list(map(printable, levels)), limit=28) if levels else []
    if marks.shape:
        key += [Line2D([], [], linestyle="") for _ in range(2)]  # a space, and the second title
        key += [Line2D([], [], marker=each, linestyle="", color="#777777", markersize=4) for each in shapes.values()]
        labels += ["", *shortened(list(map(printable, [marks.shape, *shapes])), limit=28)]
    odd = list(result.run.matrix.odd_ones)
    if odd:
        key += ax.plot(*found.places[odd].T, linestyle="", markersize=6, gid="odd", **odd_mark(result, ink))
        labels.append(str(key[-1].get_label()))
    if key:
        place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1), "alignment": "left"}
        legend = ax.legend(key, labels, title=printable(strip.title), frameon=False, handletextpad=0.2, **place)
        for text in (*legend.get_texts(), legend.get_title()):
            text.set(size=FONT, color=ink, **plain)
    if style.title:
        ax.set_title(printable(style.title), size=FONT + 2, loc="left", color=ink, **plain)
    others = [i for i in range(len(names)) if i not in odd] if len(names) <= _ALL_NAMED_UP_TO else []
    _name_points(ax, found.places, {i: names[i] for i in odd + others}, {"color": ink, **plain})
    return ax


def _colors(result: Result, style: Style, color: str | None) -> Strip:
    if color is not None:
        annotations = result.run.matrix.object_annotations
        (strips,), _ = choose_strips([annotations], None, style.group_colors)  # in the colours of the other figures
        (by_itself,), _ = choose_strips([annotations], [color], style.group_colors)
        return next(strip for strip in strips + by_itself if strip.title == color)
    if style.populations is None:
        return Strip(title="", colors=[None] * len(result.names), levels={}, gradient=[])
    return _finest_colors(style.populations)


def _finest_colors(found: Found) -> Strip:
    strips = [strip for _, strip in population_bars(found).values()]
    colors = [finer or major for major, finer in zip(strips[0].colors, strips[-1].colors, strict=True)]
    levels = {label: color for strip in strips for label, color in strip.levels.items() if color in colors}
    return Strip(title=strips[0].title, colors=colors, levels=levels, gradient=[])


def draw_points(ax: Axes, found: Map, colors: list[str], shapes: list[str] | None = None) -> None:
    diameter = float(np.clip(45 / np.sqrt(len(colors)), 1.5, 6))
    points = ax.scatter(found.places[:, 0], found.places[:, 1], c=colors, s=diameter**2, linewidths=0, gid="objects")
    if shapes and set(shapes) != {"o"}:
        markers = list(map(MarkerStyle, shapes))
        points.set_paths([each.get_path().transformed(each.get_transform()) for each in markers])
    ax.margins(0.12)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_xlabel(f"first axis ({found.shares[0]:.0%} of the spread)", size=FONT)
    ax.set_ylabel(f"second axis ({found.shares[1]:.0%})", size=FONT)
    ax.tick_params(labelsize=FONT)
    ax.locator_params(nbins=5)
    ax.spines[["top", "right"]].set_visible(False)


def _name_points(ax: Axes, places: Floats, names: dict[int, str], look: dict[str, Any]) -> None:
    """In their order, each on the first side where it covers no point and no other name."""
    if not names:
        return
    figure = ax.figure.figure  # the whole one, if the axes are in a SubFigure
    figure.draw_without_rendering()  # which settles where the points are
    to_points = 72 / figure.dpi
    dots = ax.transData.transform(places) * to_points
    room = Bbox(ax.bbox.get_points() * to_points)
    taken = [Bbox.from_bounds(x - 2.5, y - 2.5, 5, 5) for x, y in dots]
    size = FONT - 1
    for i, name in names.items():
        length = HINTING * width(name, size, look)
        sides = [(4, -size / 2), (-4 - length, -size / 2), (-length / 2, 4), (-length / 2, -4 - size)]
        for offset in sides:
            left, bottom = dots[i] + offset
            box = Bbox.from_bounds(left, bottom, length, size)
            if room.contains(*box.p0) and room.contains(*box.p1) and not box.count_overlaps(taken):
                taken.append(box)
                text = ax.annotate(name, tuple(places[i]), offset, textcoords="offset points", size=size, va="bottom")
                text.set(in_layout=False, **look)
                break
