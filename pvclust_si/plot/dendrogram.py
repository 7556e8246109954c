"""Draws the annotated dendrogram. All lengths are in points."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from ..presentation.colors import Strip
from ..result.result import Result
from .branch_labels import label_branches
from .branches import Branches, entry
from .key import Key
from .labelling import placer_for, to_points
from .page import LEAST_TREE, ROOMY_PITCH, Page, horizontal_page, vertical_page
from .parts import TITLE_SCALE, Parts
from .style import Style
from .text import HINTING, printable, theme, width

_CROWDED_BELOW = 0.75  # of the roomy pitch


def plot_dendrogram(result: Result, style: Style, ax: Axes | None = None, figure: Figure | None = None) -> Axes:
    """Draw on ``ax``; else on ``figure``, which is resized; else on a new pyplot figure."""
    if ax is not None and (style.width_mm or style.height_mm):
        raise ValueError("width_mm and height_mm size a new figure: leave them out, or leave ax out.")
    drawing = Dendrogram(result, style)
    if ax is None:
        ax = drawing.fill(figure or new_figure())
    drawing.draw(ax)
    return ax


def new_figure(**options: Any) -> Figure:
    from matplotlib import pyplot

    return pyplot.figure(**options)


class Dendrogram:
    def __init__(self, result: Result, style: Style) -> None:
        self.result = result
        self.style = style
        self.font = style.font
        self.parts = Parts(result, style)
        self.branches = Branches(result, style)
        self.in_key: Sequence[Strip] = self.parts.strips
        self.page: Page | None = None  # None on the user's own Axes

    def fill(self, figure: Figure, **room_for_a_heatmap: float) -> Axes:
        """Size a figure, and give the tree its Axes."""
        ax = figure.add_axes((0, 0, 1, 1))

        def key_height(key_width: float, along: float) -> float:
            return self._key(ax, key_width, along).height

        if self.style.vertical:
            self.page = vertical_page(self.parts, key_height, **room_for_a_heatmap)
        else:
            self.page = horizontal_page(self.parts, key_height)
        page_width, page_height = self.page.size
        figure.set_layout_engine("none")
        figure.set_size_inches(page_width / 72, page_height / 72)
        ax.set_position(self.page.tree_box)
        return ax

    def draw(self, ax: Axes, *, leaf_labels: bool = True) -> None:
        style = self.style
        parts = self.parts
        colors = theme(ax)
        axes_width, axes_height = to_points(ax, np.array(ax.bbox.size))
        key_width = self.page.key_width if self.page else axes_width
        key = self._key(ax, key_width, along=axes_width if style.vertical else axes_height / 2)
        along, depth = self.style.xy((axes_width, max(axes_height - key.height, LEAST_TREE / 4)))
        pitch = along / (parts.n_leaves + 2)
        roominess = min(1, pitch / self.font / ROOMY_PITCH[style.orientation])
        value_size = self.font if style.compact else max(parts.smallest, 0.8125 * self.font * roominess)

        per_point = self._set_limits(ax, depth, pitch, value_size, key.height)
        self._draw_axis(ax, parts.highest / per_point, colors["ink"])
        if leaf_labels:
            self.label_leaves(ax, along)
        lines = self.branches.draw_lines(ax, colors, pitch)
        self._draw_strips(ax, per_point, colors["ink"])
        boxes = self.branches.draw_boxes(ax, colors, per_point)

        placer = placer_for(ax, lines, boxes)
        if style.vertical:
            placer.keep_clear(top=key.height, bottom=parts.strips_room)
        else:
            placer.keep_clear(top=key.height, right=parts.strips_room)
        crowded = roominess < _CROWDED_BELOW or style.compact
        n_omitted = label_branches(
            ax, placer, self.result, self.branches.numbered, self.branches.label_style, value_size, crowded=crowded
        )
        key.draw(ax, self._entries(colors, n_omitted, along), colors["ink"])
        if style.title:
            title = "\n".join(parts.title_lines(axes_width))
            ax.set_title(title, size=TITLE_SCALE * self.font, loc="left", pad=4, color=colors["ink"], **parts.plain)

    def _entries(self, colors: dict[str, Any], n_omitted: int, along: float) -> list[Artist]:
        entries = self.branches.entries(colors)
        if n_omitted:
            entries.append(entry(f"{n_omitted} labels left out, supported last"))
        if any(self.parts.names) and not self.parts.name_size(along):
            entries.append(entry("no room for names"))
        return entries

    def _key(self, ax: Axes, room: float, along: float) -> Key:
        most_omitted = 2 * len(self.branches.numbered) if self.style.values or self.style.ids else 0
        return Key(self._entries(theme(ax), most_omitted, along), self.in_key, room, self.font, self.parts.plain)

    def _set_limits(self, ax: Axes, depth: float, pitch: float, value_size: float, key_height: float) -> float:
        """Leave room for the strips, the topmost values and the key. Returns the height that a point stands for."""
        parts = self.parts
        room = max(depth - parts.strips_room, LEAST_TREE / 4)
        lines_above_the_root = 3 if self.style.compact and self.style.vertical else 4
        head = min(lines_above_the_root * value_size, 0.6 * room)
        per_point = parts.highest / (room - head)
        lowest = -parts.strips_room * per_point
        highest = parts.highest + head * per_point
        before_first = -1.5
        after_last = parts.n_leaves + 0.5
        if self.style.vertical:
            ax.set(xlim=(before_first, after_last), ylim=(lowest, highest + key_height * per_point), xticks=[])
        else:
            ax.set(xlim=(highest, lowest), ylim=(after_last, before_first - key_height / pitch), yticks=[])
        return per_point

    def _draw_axis(self, ax: Axes, depth: float, ink: str) -> None:
        highest = self.parts.highest
        middle_x, middle_y = (ax.transScale + ax.transLimits).transform((highest / 2, highest / 2))
        axis = ax.yaxis if self.style.vertical else ax.xaxis
        place = {"y": middle_y} if self.style.vertical else {"x": middle_x}
        axis.set_label_text(self._axis_title(depth), fontsize=self.font, color=ink, **self.parts.plain, **place)
        axis.labelpad = 0.4 * self.font
        ticks = self.parts.ticks(depth)
        axis.set_ticks(list(ticks), list(ticks.values()))
        axis.set_tick_params(labelsize=self.font, colors=ink, length=0.35 * self.font, pad=0.3 * self.font, width=0.6)
        spine = "left" if self.style.vertical else "bottom"
        for name in ax.spines:
            ax.spines[name].set(visible=name == spine, color=ink, linewidth=0.6)
        ax.spines[spine].set_bounds(0, max(highest, *ticks))
        ax.grid(False)

    def _axis_title(self, depth: float) -> str:
        """The longest that fits."""
        settings = self.result.settings
        metric = f"{printable(settings.metric_name)} distance"
        titles = (f"{metric}, {settings.method_name} linkage", metric, "distance", "")
        return next(title for title in titles if HINTING * width(title, self.font, self.parts.plain) <= depth)

    def label_leaves(self, ax: Axes, along: float) -> None:
        parts = self.parts
        size = parts.name_size(along)
        if self.page and self.page.name_size:  # the margin was made for names of that size
            size = min(size, self.page.name_size)
        names = parts.names if size else []
        if not self.style.vertical:
            ax.yaxis.tick_right()
        axis = ax.xaxis if self.style.vertical else ax.yaxis
        rotation = 90 if self.style.vertical else 0
        axis.set_tick_params(length=0, pad=3)
        axis.set_ticks(range(len(names)), names, fontsize=size or self.font, rotation=rotation, **parts.plain)
        for text, color in zip(axis.get_ticklabels(), parts.name_colors, strict=False):
            text.set_color(theme(ax)["ink"] if color is None else color)

    def _draw_strips(self, ax: Axes, per_point: float, ink: str) -> None:
        parts = self.parts
        order = self.result.tree.order
        for row, (title, strip) in enumerate(zip(parts.strip_titles, parts.strips, strict=True)):
            top = -per_point * (parts.strip_gap + parts.strip_depth * row)
            bottom = top - per_point * parts.strip_depth * 0.86
            colors = [strip.colors[i] or "none" for i in order]
            if strip is parts.bars:
                self._draw_bars(ax, colors, top, bottom)
            else:
                spans = [(leaf - 0.5, leaf + 0.5) for leaf in range(len(order))]
                self._draw_cells(ax, spans, colors, top, bottom, gid=f"strip-{row}")
            self._name_strip(ax, title, (top + bottom) / 2, ink)

    def _draw_bars(self, ax: Axes, colors: list[str], top: float, bottom: float) -> None:
        """Thinner than a strip, and broken between populations, so that it cannot pass for an annotation."""
        runs = [list(leaves) for _, leaves in groupby(range(len(colors)), key=colors.__getitem__)]
        spans = [(run[0] - 0.3, run[-1] + 0.3) for run in runs]
        inset = 0.2 * (top - bottom)
        self._draw_cells(ax, spans, [colors[run[0]] for run in runs], top - inset, bottom + inset, gid="populations")

    def _draw_cells(
        self, ax: Axes, spans: list[tuple[float, float]], colors: list[str], top: float, bottom: float, gid: str
    ) -> None:
        corners = self.style.xy([[(start, top), (end, top), (end, bottom), (start, bottom)] for start, end in spans])
        cells = PolyCollection(list(corners), facecolors=colors, edgecolors="face", linewidths=0.1, gid=gid)
        ax.add_collection(cells, autolim=False)

    def _name_strip(self, ax: Axes, title: str, middle: float, ink: str) -> None:
        look: dict[str, Any] = {"textcoords": "offset points", "size": self.font, "color": ink, **self.parts.plain}
        if self.style.vertical:
            ax.annotate(title, (-0.5, middle), xytext=(-4, 0), ha="right", va="center", **look)
        else:
            end = self.parts.n_leaves - 0.5
            ax.annotate(title, (middle, end), xytext=(0, -4), ha="center", va="top", rotation=90, **look)
