"""The annotated dendrogram, and the room that its parts take. All lengths are in points."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..errors import warn
from ..export.colors import Strip, choose_strips
from ..export.labels import per_object, relabelled
from ..result.result import Result
from .branch_labels import label_branches, placer_for, to_points
from .branches import Branches, entry
from .key import Key
from .style import POINTS_A_MM, Style
from .text import HINTING, SMALLEST_TEXT, fitted, plain_text, printable, theme, width, wrapped

_LONGEST_SIDE = 190 * 72  # PDF readers stop at 200 inches
_PAGE = np.array([183, 247]) * POINTS_A_MM
_LEAST_TREE = 36.0


def plot_dendrogram(result: Result, style: Style, ax: Axes | None = None, figure: Figure | None = None) -> Axes:
    """Draw on ``ax``; else on ``figure``, which is resized; else on a new pyplot figure."""
    if ax is not None and (style.width_mm or style.height_mm):
        raise ValueError("width_mm and height_mm size a new figure: leave them out, or leave ax out.")
    drawing = Dendrogram(result, style)
    ax = drawing.fill(figure or new_figure()) if ax is None else ax
    drawing.draw(ax)
    return ax


def new_figure(**options: Any) -> Figure:
    from matplotlib import pyplot

    return pyplot.figure(**options)


class Dendrogram:
    def __init__(self, result: Result, style: Style) -> None:
        self.result, self.style, self.font, self.branches = result, style, style.font, Branches(result, style)
        names, order = result.names, result.tree.order
        matrix = result.run.matrix if style.groups is None else result.run.matrix.regrouped(style.groups)
        labels = relabelled(style.labels, names, matrix.object_groups)
        colors = per_object("leaf_colors", style.leaf_colors, names, [None] * len(names))
        self.labels, self.colors = [printable(labels[i]) for i in order], [colors[i] for i in order]
        sides = (matrix.object_groups, matrix.feature_groups)
        (self.strips, self.feature_strips), notes = choose_strips(sides, style.strips, style.group_colors)
        for note in notes:
            warn(note)
        self.in_key: Sequence[Strip] = self.strips
        texts = [text for strip in self.strips + self.feature_strips for text in (strip.title, *strip.levels)]
        self.plain = plain_text([*self.labels, *map(printable, [*texts, style.title or ""])])
        self.titles = self.short_titles(self.strips)
        self.smallest, self.key_room = min(SMALLEST_TEXT, self.font), 0.0
        self.largest_name, self.bottom = np.inf, 0.0
        self.labels = fitted(self.labels, np.inf, self.font, self.plain)

    def short_titles(self, strips: Sequence[Strip]) -> list[str]:
        room = (8 if self.style.for_a_page else 16) * self.font
        return [fitted([printable(strip.title)], room, self.font, self.plain)[0] for strip in strips]

    def text_room(self, texts: Sequence[str], size: float) -> float:
        return max((HINTING * width(text, size, self.plain) + 5 for text in texts), default=0)

    @property
    def _strip(self) -> float:
        return 1.25 * self.font

    @property
    def _strip_gap(self) -> float:
        """Which keeps the first strip's title clear of the tick at 0."""
        return (0.8 if self.style.vertical else 1.1) * self.font * bool(self.strips)

    @property
    def _strips_room(self) -> float:
        return self._strip_gap + self._strip * len(self.strips)

    def name_size(self, along: float) -> float:
        """0 where there are no names, or no room for them."""
        size = min(self.font, along / (len(self.labels) + 2) / 1.2)
        return size if size >= self.smallest and any(self.labels) else 0

    def _ticks(self, depth: float) -> dict[float, str]:
        highest = self.result.tree.heights.max() or 1.0
        bins = int(np.clip(depth / self.font / (2.5 if self.style.vertical else 5), 1, 6))
        ticks = [
            tick
            for tick in MaxNLocator(bins, steps=[1, 2, 5, 10]).tick_values(0, highest)
            if 0 <= tick <= 1.03 * highest
        ]
        decimals = max(0, -int(np.floor(np.log10(ticks[1]) + 1e-9))) if len(ticks) > 1 else 0
        plain = decimals < 5 and highest < 1e6
        return {tick: f"{tick:.{decimals}f}" if plain else f"{tick:.3g}" for tick in ticks}

    def _entries(self, colors: dict[str, Any], omitted: int, along: float) -> list[Artist]:
        notes = [f"{omitted} labels left out, supported last"] * bool(omitted)
        notes += ["no room for names"] * (any(self.labels) and not self.name_size(along))
        return [*self.branches.entries(colors), *map(entry, notes)]

    def _key(self, ax: Axes, room: float, along: float) -> Key:
        most = 2 * len(self.branches.numbered) * bool(self.style.values or self.style.ids)
        return Key(self._entries(theme(ax), most, along), self.in_key, room, self.font, self.plain)

    def _title_lines(self, room: float) -> list[str]:
        return (
            wrapped(printable(self.style.title), room / HINTING, 1.25 * self.font, self.plain)
            if self.style.title
            else []
        )

    def fill(self, figure: Figure, *, right: float = 0, below: float = 0, least_bottom: float = 0) -> Axes:
        """Size a figure, and give the tree its Axes. ``below`` times the tree's height is left free under it."""
        style, font, p, ax = self.style, self.font, len(self.labels), figure.add_axes((0, 0, 1, 1))
        page_width, page_height = (side and side * POINTS_A_MM for side in (style.width_mm, style.height_mm))
        pitch = font * (1.875 if style.vertical and not style.compact else 1.4)
        along = float(np.clip(pitch * (p + 2), 400 if style.vertical else 170, _LONGEST_SIDE))
        titles = self.text_room(self.titles, font)
        if style.vertical:
            left, right = max(self.text_room([*self._ticks(999).values()], font) + 2.2 * font, titles), right + 6
            page_width = page_width or min(left + along + right, _PAGE[0] if style.compact else np.inf)
            along = self.key_room = page_width - left - right
            depth = float(
                np.clip(0.36 * page_width, 105, 230) if style.for_a_page else np.clip(170 + 3.4 * p, 220, 640)
            )
            limit = 0.25 * page_height if page_height else 0.3 * depth + 25 if style.for_a_page else np.inf
            bottom = max(self._fit_names(along, limit), least_bottom) + 5
        else:
            left, bottom = 1.5 * font, max(3.6 * font, titles)
            along = min(along, 0.85 * _PAGE[1]) if style.for_a_page else along
            page_width = page_width or (_PAGE[0] if style.compact else None)
            if page_height:
                along = page_height - bottom - 3 * font - self._key(ax, (page_width or 400) - left, 0).height
            right = self._fit_names(along, 0.33 * page_width if page_width else np.inf) + 4
            page_width = page_width or left + 1.5 * np.clip(170 + 3.4 * p, 220, 640) + self._strips_room + right
            self.key_room = page_width - left - 2
        top = max(1.6 * font * len(self._title_lines(page_width - left - right)) + 7, 0 if style.for_a_page else 24)
        fixed = self._key(ax, self.key_room, along).height + self._strips_room * style.vertical
        free = page_height - top - bottom - fixed if page_height else depth * (1 + below) if style.vertical else along
        if (across := page_width - left - right) - self._strips_room * (
            not style.vertical
        ) < _LEAST_TREE or free < _LEAST_TREE:
            raise ValueError(
                "The figure is too small for its key, strips and names: raise width_mm or height_mm, lower font_size, "
                "or draw fewer strips."
            )
        page_height, lower = top + fixed + free + bottom, free * below / (1 + below)
        figure.set_layout_engine("none")
        figure.set_size_inches(page_width / 72, page_height / 72)
        box = np.array([left, bottom + lower, across, fixed + free - lower]) / np.tile([page_width, page_height], 2)
        ax.set_position(tuple(box))
        self.bottom = bottom / page_height
        return ax

    def _fit_names(self, along: float, room: float) -> float:
        """Shorten the names to the room that there is, and return what they take."""
        if not (size := self.name_size(along)):
            return 0
        self.labels, self.largest_name = fitted(self.labels, room, size, self.plain), size
        return self.text_room(self.labels, size)

    def draw(self, ax: Axes, *, leaf_labels: bool = True) -> None:
        style, p, colors, branches = self.style, len(self.labels), theme(ax), self.branches
        extent = np.diff(to_points(ax, ax.transAxes.transform([(0, 0), (1, 1)])), axis=0)[0]
        key = self._key(ax, self.key_room or extent[0], extent[0] if style.vertical else extent[1] / 2)
        length, depth = branches.xy((extent[0], max(extent[1] - key.height, _LEAST_TREE / 4)))
        pitch = length / (p + 2)
        shrink = min(1, pitch / self.font / (1.875 if style.vertical else 1.4))
        size = self.font if style.compact else max(self.smallest, 0.8125 * self.font * shrink)
        # Room above the root for its children's values, and below the leaves for the strips.
        highest, head = self.result.tree.heights.max() or 1.0, size * (3 if style.compact and style.vertical else 4)
        room = max(depth - self._strips_room, _LEAST_TREE / 4)
        per_point = highest / (room - (head := min(head, 0.6 * room)))
        along, height = (
            np.array([-1.5, p + 0.5]),
            np.array([-self._strips_room * per_point, highest + head * per_point]),
        )
        if style.vertical:
            ax.set(xlim=along, ylim=(height[0], height[1] + key.height * per_point), xticks=[])
        else:
            ax.set(xlim=height[::-1], ylim=(along[1], along[0] - key.height / pitch), yticks=[])
        self._axis(ax, highest / per_point, highest, colors["ink"])
        if leaf_labels:
            self.label_leaves(ax, length)
        lines = branches.draw_lines(ax, colors, pitch)
        self._draw_strips(ax, per_point, colors["ink"])
        placer = placer_for(ax, lines, branches.draw_boxes(ax, colors, per_point))
        placer.bounds[3] -= key.height
        placer.bounds[1 if style.vertical else 2] += self._strips_room * (1 if style.vertical else -1)
        crowded = shrink < 0.75 or style.compact
        omitted = label_branches(
            ax, placer, self.result, branches.numbered, branches.label_style, size, crowded=crowded
        )
        key.draw(ax, self._entries(colors, omitted, length), colors["ink"])
        if style.title:
            title = "\n".join(self._title_lines(extent[0]))
            ax.set_title(title, size=1.25 * self.font, loc="left", pad=4, color=colors["ink"], **self.plain)

    def _axis(self, ax: Axes, depth: float, highest: float, ink: str) -> None:
        settings, ticks = self.result.settings, self._ticks(depth)
        axis, spine = (ax.yaxis, "left") if self.style.vertical else (ax.xaxis, "bottom")
        metric = f"{printable(settings.metric_name)} distance"
        titles = (f"{metric}, {settings.method_name} linkage", metric, "distance", "")
        title = next(each for each in titles if HINTING * width(each, self.font, self.plain) <= depth)
        middle = (ax.transScale + ax.transLimits).transform([(highest / 2, highest / 2)])[0]
        place = {"y": middle[1]} if self.style.vertical else {"x": middle[0]}
        axis.set_label_text(title, fontsize=self.font, color=ink, **self.plain | place)
        axis.labelpad = 0.4 * self.font
        axis.set_ticks(list(ticks), list(ticks.values()))
        axis.set_tick_params(labelsize=self.font, colors=ink, length=0.35 * self.font, pad=0.3 * self.font, width=0.6)
        for name in ax.spines:
            ax.spines[name].set(visible=name == spine, color=ink, linewidth=0.6)
        ax.spines[spine].set_bounds(0, max(highest, *ticks))
        ax.grid(False)

    def label_leaves(self, ax: Axes, along: float) -> None:
        axis, size = ax.xaxis if self.style.vertical else ax.yaxis, min(self.name_size(along), self.largest_name)
        if not self.style.vertical:
            ax.yaxis.tick_right()
        axis.set_tick_params(length=0, pad=3)
        labels = self.labels * bool(size)
        axis.set_ticks(
            range(len(labels)), labels, fontsize=size or self.font, rotation=90 * self.style.vertical, **self.plain
        )
        for text, color in zip(axis.get_ticklabels(), self.colors, strict=False):
            text.set_color(theme(ax)["ink"] if color is None else color)

    def _draw_strips(self, ax: Axes, per_point: float, ink: str) -> None:
        order, xy = self.result.tree.order, self.branches.xy
        for row, (title, strip) in enumerate(zip(self.titles, self.strips, strict=True)):
            top, bottom = -per_point * (self._strip_gap + self._strip * np.array([row, row + 0.86]))
            cell = np.array([(-0.5, top), (0.5, top), (0.5, bottom), (-0.5, bottom)])
            cells, colors = (
                [xy(cell + np.array([leaf, 0])) for leaf in range(len(order))],
                [strip.colors[i] or "none" for i in order],
            )
            strip_cells = PolyCollection(
                cells, facecolors=colors, edgecolors="face", linewidths=0.1, gid=f"strip-{row}"
            )
            ax.add_collection(strip_cells, autolim=False)
            if self.style.vertical:
                place: dict[str, Any] = {
                    "xy": (-0.5, (top + bottom) / 2),
                    "xytext": (-4, 0),
                    "ha": "right",
                    "va": "center",
                }
            else:
                place = {
                    "xy": ((top + bottom) / 2, len(order) - 0.5),
                    "xytext": (0, -4),
                    "ha": "center",
                    "va": "top",
                    "rotation": 90,
                }
            ax.annotate(title, textcoords="offset points", size=self.font, color=ink, **place | self.plain)
