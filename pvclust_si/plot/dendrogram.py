"""The annotated dendrogram."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from .._types import Floats
from ..errors import check_choice
from ..export.summary import decision_text
from ..result.result import Result
from ..scaling.values import SUPPORTS
from .branch_labels import label_branches, to_points
from .placement import branch_lines
from .strips import strip_colors
from .text import COLORS, MUTED, plain_text, printable, width

# In points.
_PITCH = 15.0
_VALUE_SIZE, _LEAF_SIZE, _KEY_SIZE = 6.5, 8.0, 8.0
_SMALLEST_TEXT = 3.0
_STRIP = 9.0
_LONGEST_SIDE = 190 * 72  # PDF readers stop at 200 inches
_LONGEST_LABEL = 60


@dataclass(frozen=True)
class Style:
    """See ``PvClust.plot``."""

    values: Sequence[str] = SUPPORTS
    ids: bool = True
    boxes: bool = True
    compare: str | None = None
    orientation: str = "vertical"
    labels: Sequence[str] | Mapping[str, str] | None = None
    leaf_colors: Sequence[Any] | Mapping[str, Any] | None = None
    groups: Any = None

    def __post_init__(self) -> None:
        check_choice("orientation", self.orientation, ("vertical", "horizontal"))
        object.__setattr__(self, "values", (self.values,) if isinstance(self.values, str) else tuple(self.values))
        for name in (*self.values, *filter(None, [self.compare])):
            check_choice("support", name, SUPPORTS)


def plot_dendrogram(result: Result, style: Style, ax: Axes | None = None, figure: Figure | None = None) -> Axes:
    """Draw on ``ax``; else on ``figure``, which is resized; else on a new pyplot figure."""
    drawing = Dendrogram(result, style)
    if ax is None:
        ax = drawing.fill(figure or new_figure())
    drawing.draw(ax)
    return ax


def new_figure(**options: Any) -> Figure:
    from matplotlib import pyplot

    return pyplot.figure(**options)


def _per_leaf(name: str, given: Any, names: Sequence[str], default: Sequence[Any]) -> list[Any]:
    if given is None:
        return list(default)
    if hasattr(given, "items"):
        by_name = {str(key): value for key, value in given.items()}
        if by_name.keys().isdisjoint(names):
            raise ValueError(f"{name} has none of the objects' names, such as {names[0]!r}, as a key.")
        return [by_name.get(leaf, fallback) for leaf, fallback in zip(names, default, strict=True)]
    if isinstance(given, str) or len(given) != len(names):
        raise ValueError(f"{name} needs one entry for each of the {len(names)} objects, or a mapping by name.")
    return list(given)


def _shortened(label: str) -> str:
    half = _LONGEST_LABEL // 2
    return label if len(label) <= _LONGEST_LABEL else f"{label[: half - 1]}…{label[-half:]}"


class Dendrogram:
    """Positions are (along the leaves, height); ``xy`` turns them to the chosen orientation."""

    def __init__(self, result: Result, style: Style) -> None:
        self.result, self.style, self.vertical = result, style, style.orientation == "vertical"
        names, order, matrix = result.names, result.tree.order, result.run.matrix
        labels = _per_leaf("labels", style.labels, names, names)
        colors = _per_leaf("leaf_colors", style.leaf_colors, names, ["black"] * len(names))
        self.labels, self.colors = ([_shortened(printable(labels[i])) for i in order], [colors[i] for i in order])
        if style.groups is not None:
            matrix = matrix.regrouped(style.groups)
        self.groups, self.feature_groups = matrix.object_groups, matrix.feature_groups
        self.strips, self.group_key = strip_colors(self.groups, order.tolist())
        self.extra_key = strip_colors(self.feature_groups, [])[1]
        group_texts = [str(patch.get_label()) for patch in self.group_key + self.extra_key]
        self.plain = plain_text([*self.labels, *group_texts, *map(printable, self.groups)])

    def xy(self, points: Any) -> Floats:
        return np.asarray(points, dtype=float)[..., :: 1 if self.vertical else -1]

    @property
    def _pitch(self) -> float:
        return _PITCH if self.vertical else 1.4 * _LEAF_SIZE

    def fill(self, figure: Figure, below: float = 0, right: float = 0) -> Axes:
        """Size a figure to the tree, leaving so many points below it and to its right."""
        p = len(self.labels)
        along = float(np.clip(self._pitch * (p + 2), 400 if self.vertical else 170, _LONGEST_SIDE))
        across = float(np.clip(170 + 3.4 * p, 220, 640)) * (1 if self.vertical else 1.5)
        names = max(width(label, _LEAF_SIZE, self.plain) for label in self.labels) + 14
        titles = max((width(printable(title), _KEY_SIZE, self.plain) + 8 for title in self.groups), default=0)
        size = self.xy([along, across + _STRIP * len(self.groups)])
        key = self._key(self.group_key + self.extra_key, omitted=0)
        top = 14 + 13 * -(-len(key) // self._key_columns(key, size[0]))
        low = np.array([max(52, titles), names + below] if self.vertical else [14, 40])
        whole = low + size + ([10 + right, top] if self.vertical else [names, max(top, titles)])
        figure.set_layout_engine("none")
        figure.set_size_inches(*whole / 72)
        return figure.add_axes((*low / whole, *size / whole))

    def draw(self, ax: Axes, *, leaf_labels: bool = True, extra_key: bool = False) -> None:
        tree, p = self.result.tree, len(self.labels)
        corners = to_points(ax, ax.transAxes.transform([(0, 0), (1, 1)]))
        length, depth = self.xy(corners[1] - corners[0])
        shrink = min(1, length / (p + 2) / self._pitch)
        size = max(_SMALLEST_TEXT, _VALUE_SIZE * shrink)
        # Room above the root for its children's values, and below the leaves for the strips.
        highest, strips = tree.heights.max() or 1.0, _STRIP * len(self.groups)
        per_point = highest / max(depth - 4 * size - strips, depth / 2)
        self._frame(ax, (-1.5, p + 0.5), (-strips * per_point, highest + 4 * size * per_point))
        if leaf_labels:
            self.label_leaves(ax, _LEAF_SIZE * min(1, length / (p + 2) / (1.2 * _LEAF_SIZE)))
        lines = self.xy(branch_lines(tree))
        ax.add_collection(LineCollection(list(lines), colors="black", linewidths=0.7 * max(shrink, 0.4)), autolim=False)
        self._draw_strips(ax, _STRIP * per_point)
        outlines = self._draw_boxes(ax, per_point)
        omitted = label_branches(
            ax, self.result, self.style.values, self.style.ids, self.vertical, size, lines, outlines
        )
        key = self._key(self.group_key + self.extra_key * extra_key, omitted)
        legend = ax.legend(
            key,
            [str(entry.get_label()) for entry in key],
            loc="lower left",
            bbox_to_anchor=(0, 1),
            frameon=False,
            ncols=self._key_columns(key, corners[1, 0] - corners[0, 0]),
            fontsize=_KEY_SIZE,
            borderaxespad=0.2,
            handlelength=1.3,
            handletextpad=0.4,
            columnspacing=1.2,
        )
        for text in legend.get_texts():
            text.set(**self.plain)

    def _frame(self, ax: Axes, along: tuple[float, float], height: tuple[float, float]) -> None:
        if self.vertical:
            ax.set(xlim=along, ylim=height, xticks=[])
        else:
            ax.set(xlim=height[::-1], ylim=along[::-1], yticks=[])
        axis, spine = (ax.yaxis, "left") if self.vertical else (ax.xaxis, "bottom")
        settings = self.result.settings
        title = f"{printable(settings.metric_name)} distance, {settings.method_name} linkage"
        axis.set_label_text(title, fontsize=_KEY_SIZE + 1, **self.plain)
        axis.set_ticks([tick for tick in axis.get_majorticklocs() if 0 <= tick <= height[1]])
        axis.set_tick_params(labelsize=_KEY_SIZE)
        for name in ax.spines:
            ax.spines[name].set_visible(name == spine)
        ax.spines[spine].set_bounds(0, height[1])
        ax.grid(False)

    def label_leaves(self, ax: Axes, size: float = _LEAF_SIZE) -> None:
        """Name every leaf; where that would be too small to read, every second, third … one."""
        every = int(np.ceil(_SMALLEST_TEXT / size))
        axis = ax.xaxis if self.vertical else ax.yaxis
        if not self.vertical:
            ax.yaxis.tick_right()
        axis.set_tick_params(length=0, pad=3)
        axis.set_ticks(
            range(0, len(self.labels), every),
            self.labels[::every],
            fontsize=max(size, _SMALLEST_TEXT),
            rotation=90 * self.vertical,
            **self.plain,
        )
        for text, color in zip(axis.get_ticklabels(), self.colors[::every], strict=True):
            text.set_color(color)

    def _draw_strips(self, ax: Axes, thickness: float) -> None:
        cell = np.array([(-0.5, -0.15), (0.5, -0.15), (0.5, -1), (-0.5, -1)])
        for row, (title, colors) in enumerate(zip(self.groups, self.strips, strict=True)):
            cells = [self.xy((cell + np.array([leaf, -row])) * (1, thickness)) for leaf in range(len(colors))]
            ax.add_collection(
                PolyCollection(cells, facecolors=colors, edgecolors="face", linewidths=0.2), autolim=False
            )
            x, y = self.xy([-0.8, -(row + 0.6) * thickness])
            place = {"ha": "right", "va": "center"} if self.vertical else {"ha": "center", "rotation": 90}
            ax.text(x, y, printable(title), size=_KEY_SIZE - 1, **place | self.plain)

    def _box_kinds(self) -> list[tuple[Result, dict[str, Any]]]:
        compare = self.style.compare
        kinds = [(self.result, "-", "")] * self.style.boxes
        if compare:
            kinds.append((self.result.changed(by=compare, include_flagged=True), ":", ", flagged included"))
        return [
            (
                decided,
                {
                    "fill": False,
                    "edgecolor": COLORS[decided.settings.by],
                    "linestyle": line,
                    "linewidth": 1.1,
                    "label": decision_text(decided, 100) + remark,
                },
            )
            for decided, line, remark in kinds
        ]

    def _draw_boxes(self, ax: Axes, per_point: float) -> Floats:
        """Box the picked clusters, each just past its top, so that its values have room outside."""
        tree, heights = self.result.tree, self.result.tree.heights
        parent_height = np.zeros(len(heights))
        parent_height[tree.children] = heights[tree.n_objects :, None]
        outlines = []
        for decided, look in self._box_kinds():
            dotted = look["linestyle"] == ":"
            for id in decided.pick():
                span, node = tree.span(id), tree.node(id)
                rise = np.clip((parent_height[node] - heights[node]) / 2, 0, 3 * per_point)
                top, margin = heights[node] + rise + 2 * per_point * dotted, 0.3 + 0.13 * dotted
                left, right = span.start - margin, span.stop - 1 + margin
                outline = self.xy([(left, 0), (left, top), (right, top), (right, 0)])
                ax.add_artist(
                    Rectangle(
                        tuple(outline[0]), *outline[2] - outline[0], gid=f"{decided.settings.by}-box-{id}", **look
                    )
                )
                outlines.append(outline)
        return np.array(outlines).reshape(-1, 4, 2)

    def _key(self, groups: list[Patch], omitted: int) -> list[Artist]:
        def swatch(color: str, label: str) -> Line2D:
            return Line2D([], [], color=color, marker="s", markersize=5, linestyle="", label=label)

        key: list[Artist] = [swatch(COLORS[name], f"{name.upper()} (%)") for name in self.style.values]
        key += [swatch(COLORS["id"], "cluster id")] * self.style.ids
        if self.style.values and self.result.flagged.any():
            key.append(swatch(MUTED, "flagged: unreliable"))
        key += [Patch(**look) for _, look in self._box_kinds()]
        if omitted:
            key.append(swatch("none", f"{omitted} labels do not fit"))
        return key + groups

    def _key_columns(self, key: list[Artist], room: float) -> int:
        widths = np.array([width(str(entry.get_label()), _KEY_SIZE, self.plain) + 3 * _KEY_SIZE for entry in key])
        fitting = (n for n in range(len(key), 1, -1) if sum(part.max() for part in np.array_split(widths, n)) <= room)
        return next(fitting, 1)
