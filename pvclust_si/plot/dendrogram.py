"""Draws the annotated dendrogram. All lengths are in points."""

from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D

from .._types import Floats
from ..presentation.colors import Strip
from ..result.result import Result
from . import omissions
from .branch_labels import label_branches
from .branches import Branches
from .key import draw_key
from .key_layout import Key
from .labelling import placer_for, points_from, to_points
from .page import LEAST_TREE, ROOMY_PITCH, Cells, Page, horizontal_page, key_in_a_panel, vertical_page
from .parts import TITLE_SCALE, Parts
from .style import Style
from .text import HINTING, LIGHT_THEME, ink_on, printable, theme, width

_CROWDED_BELOW = 0.75  # of the roomy pitch
_HALF = 0.5 - 1e-8  # of a leaf: just short of its edge, where a heatmap may open a gap


def plot_dendrogram(
    result: Result,
    style: Style,
    ax: Axes | None = None,
    figure: Figure | None = None,
    tell: omissions.Tell = omissions.log,
) -> Axes:
    """Draw on ``ax``; else on ``figure``, which is resized; else on a new pyplot figure."""
    if ax is not None and (style.width_mm or style.height_mm):
        raise ValueError("width_mm and height_mm size a new figure: leave them out, or leave ax out.")
    drawing = Dendrogram(result, style)
    if ax is None:
        drawing.fit_font(style.width, style.height)
        page = drawing.plan()
        ax = drawing.fill(figure or new_figure(), page)
    else:
        # The panels of one figure get the same size of text, wherever their keys are.
        drawing.fit_font(*to_points(ax, np.array(ax.bbox.size)), with_any_key=True)
    drawing.draw(ax)
    tell(drawing.omitted)
    return ax


def new_figure(**options: Any) -> Figure:
    from matplotlib import pyplot

    return pyplot.figure(**options)


class Dendrogram:
    """``bar_title`` asks for room in the key for a colour bar. ``omitted`` fills as the tree is drawn."""

    def __init__(self, result: Result, style: Style, bar_title: str | None = None) -> None:
        self.result = result
        self.style = style
        self.bar_title = bar_title
        self.parts = Parts(result, style)
        self.branches = Branches(result, style)
        self.in_key: list[Strip] = list(self.parts.strips)
        self.page: Page | None = None  # None on the user's own Axes
        self.omitted: list[omissions.Omission] = []

    @property
    def font(self) -> float:
        return self.parts.font

    @property
    def key(self) -> Key:
        return self._whole_key if self.style.legend else Key(labels=[], strips=[], bar_title=None, parts=self.parts)

    @property
    def _whole_key(self) -> Key:
        labels = [str(each.get_label()) for each in self.branches.entries(LIGHT_THEME)]
        return Key(labels=labels, strips=self.in_key, bar_title=self.bar_title, parts=self.parts)

    def fit_font(self, width: float | None, height: float | None, *, with_any_key: bool = False) -> None:
        """In a low figure or panel, shrink the text until the key and the strips leave most of the height free."""
        if self.style.font_size or not height:
            return
        parts = self.parts
        most = (0.2 if self.bar_title else 0.35) * height
        has_key = with_any_key or self.style.legend in ("top", "bottom")
        while parts.font > parts.smallest:
            key = self._whole_key.laid_out(0.85 * (width or 400)).height if has_key else 0
            if key + (parts.strips_room if self.style.vertical else 0) <= most:
                break
            parts.font -= 1

    def plan(self, cells: Cells | None = None) -> Page:
        if self.style.vertical:
            return vertical_page(self.parts, self.key, cells)
        return horizontal_page(self.parts, self.key)

    def fill(self, figure: Figure, page: Page) -> Axes:
        """Size a figure, and give the tree its Axes."""
        self.page = page
        page_width, page_height = page.size
        figure.set_layout_engine("none")
        figure.set_size_inches(page_width / 72, page_height / 72)
        return figure.add_axes(page.tree_box)

    def draw(self, ax: Axes, *, leaf_labels: bool = True) -> None:
        style = self.style
        parts = self.parts
        colors = theme(ax)
        axes_width, axes_height = to_points(ax, np.array(ax.bbox.size))
        key_height = self._draw_key(ax, axes_width, axes_height)
        along, depth = self.style.xy((axes_width, max(axes_height - key_height, LEAST_TREE / 4)))
        pitch = along / (parts.n_leaves + 2)
        roominess = min(1, pitch / self.font / ROOMY_PITCH[style.orientation])
        value_size = self.font if style.compact else max(parts.smallest, 0.8125 * self.font * roominess)

        per_point = self._set_limits(ax, depth, pitch, value_size, key_height)
        self._draw_axis(ax, parts.highest / per_point, colors["ink"])
        if leaf_labels:
            self.label_leaves(ax, along, np.arange(parts.n_leaves, dtype=float))
        lines = self.branches.draw_lines(ax, colors, pitch)
        self._draw_strips(ax, per_point, pitch, colors["ink"])
        boxes = self.branches.draw_boxes(ax, colors, per_point)

        placer = placer_for(ax, lines, np.array(list(boxes.values())).reshape(-1, 4, 2))
        if style.vertical:
            placer.keep_clear(top=key_height, bottom=parts.strips_room)
        else:
            placer.keep_clear(top=key_height, right=parts.strips_room)
        crowded = roominess < _CROWDED_BELOW or style.compact
        n_omitted = label_branches(ax, placer, self.branches, boxes, value_size, pitch=pitch, crowded=crowded)
        if n_omitted:
            self.omitted.append(omissions.of_values(n_omitted))
        if style.title:
            title = "\n".join(parts.title_lines(axes_width))
            ax.set_title(title, size=TITLE_SCALE * self.font, loc="left", pad=4, color=colors["ink"], **parts.plain)

    def _draw_key(self, ax: Axes, axes_width: float, axes_height: float) -> float:
        """Returns the height that it takes inside the Axes."""
        if not self.style.legend:
            return 0
        if self.page:
            layout = self.page.key
            offset = self.page.key_corner
        else:
            layout, offset = key_in_a_panel(self.parts, self.key, axes_width, axes_height)
        corner = Affine2D().translate(*offset) + points_from(ax, (0, 1), ax.transAxes)
        draw_key(ax, self.key, layout, self.branches.entries(theme(ax)), corner)
        if layout.left_out:
            self.omitted.append(omissions.of_keys(layout.left_out))
        return layout.height if self.style.legend == "top" else 0

    def _set_limits(self, ax: Axes, depth: float, pitch: float, value_size: float, key_height: float) -> float:
        """Leave room for the strips, the topmost values and the key. Returns the height that a point stands for."""
        parts = self.parts
        room = max(depth - parts.strips_room, LEAST_TREE / 4)
        lines_above_the_root = 3 if self.style.compact and self.style.vertical else 4
        head = min(lines_above_the_root * value_size, 0.2 * room)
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

    def label_leaves(self, ax: Axes, along: float, places: Floats) -> None:
        parts = self.parts
        size = parts.name_size(along)
        if self.page and self.page.name_size:  # the margin was made for names of that size
            size = min(size, self.page.name_size)
        names = parts.names if size else []
        if any(parts.names) and not size:
            self.omitted.append(omissions.of_names(parts.n_leaves))
        if not self.style.vertical:
            ax.yaxis.tick_right()
        axis = ax.xaxis if self.style.vertical else ax.yaxis
        rotation = 90 if self.style.vertical else 0
        axis.set_tick_params(length=0, pad=3)
        axis.set_ticks(places[: len(names)], names, fontsize=size or self.font, rotation=rotation, **parts.plain)
        for text, color in zip(axis.get_ticklabels(), parts.name_colors, strict=False):
            text.set_color(theme(ax)["ink"] if color is None else color)

    def _draw_strips(self, ax: Axes, per_point: float, pitch: float, ink: str) -> None:
        parts = self.parts
        order = self.result.tree.order
        for row, (title, strip) in enumerate(zip(parts.strip_titles, parts.strips, strict=True)):
            top = -per_point * (parts.strip_gap + parts.strip_depth * row)
            bottom = top - per_point * parts.strip_depth * 0.86
            colors = [strip.colors[i] or "none" for i in order]
            if row < len(parts.bars):
                self._draw_bars(ax, title, top, bottom, pitch)
            else:
                spans = [(leaf - _HALF, leaf + _HALF) for leaf in range(len(order))]
                self._draw_cells(ax, spans, colors, top, bottom, gid=f"strip-{row}")
            self._name_strip(ax, title, (top + bottom) / 2, ink)

    def _draw_bars(self, ax: Axes, row: str, top: float, bottom: float, pitch: float) -> None:
        """Broken between populations, and named where there is room, so that they cannot pass for an annotation."""
        division, strip = self.parts.bars[row]
        order = self.result.tree.order
        by_code = groupby(range(len(order)), key=lambda leaf: division.codes[order[leaf]])
        runs = [(code, list(leaves)) for code, leaves in by_code if code >= 0]
        spans = [(leaves[0] - 0.35, leaves[-1] + 0.35) for _, leaves in runs]
        colors = [strip.colors[order[leaves[0]]] or "none" for _, leaves in runs]
        self._draw_cells(ax, spans, colors, top, bottom, gid="populations" if row == "population" else row)
        size = max(0.85 * self.font, self.parts.smallest)
        for (code, _), (start, end), color in zip(runs, spans, colors, strict=True):
            name = str(division.names[code])
            if division.parts[0].rivals.size and width(name, size) + 1 < pitch * (end - start):
                x, y = self.style.xy(((start + end) / 2, (top + bottom) / 2))
                look: dict[str, Any] = {"ha": "center", "va": "center_baseline", "rotation_mode": "anchor"}
                ax.text(x, y, name, size=size, color=ink_on(color), rotation=0 if self.style.vertical else 90, **look)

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
