"""The values and the id at each branch of a dendrogram."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D, ScaledTranslation, Transform

from .._types import Floats
from ..result.result import Result
from .placement import Placer, beside, line_boxes, node_positions
from .style import Style
from .text import SMALLEST_TEXT, theme, width

_LINE_HEIGHT = 1.12
_LEADER_FROM = 3.5
_NEAR = 2  # steps, for a label that may be left out


def to_points(ax: Axes, pixels: Floats) -> Floats:
    return pixels * 72 / ax.figure.dpi


def data_to_points(ax: Axes, data: Floats) -> Floats:
    return to_points(ax, ax.transData.transform(data.reshape(-1, 2))).reshape(data.shape)


def placer_for(ax: Axes, *lines: Floats) -> Placer:
    """A placer over the Axes, which avoids these polylines in data coordinates."""
    return Placer(
        to_points(ax, ax.bbox.get_points()).ravel(),
        np.vstack([np.empty((0, 4)), *(line_boxes(data_to_points(ax, each)) for each in lines)]),
    )


def percent(value: float) -> str:
    return f"{100 * value:.0f}"


def _points_from(ax: Axes, anchor: Floats) -> Transform:
    """Points measured from a place in the data, so that a label follows its branch if the Axes changes."""
    shift = ScaledTranslation(anchor[0], anchor[1], ax.transData)  # type: ignore[arg-type]
    return Affine2D().scale(1 / 72) + ax.figure.dpi_scale_trans + shift


def write_label(
    ax: Axes,
    placer: Placer,
    anchor: Floats,
    parts: Sequence[tuple[str, str, str]],
    size: float,
    sides: Sequence[tuple[float, float]],
    stacked: bool = True,
    modest: bool = False,
    stem: Floats | None = None,
) -> bool:
    """Write parts (text, colour, gid), stacked or in a row, near a point. False if there is no room.

    A ``modest`` label takes only a place that is close by and free of lines. One that stands neither at the
    point nor beside the line from it to ``stem`` is tied to it.
    """
    widths, line = [width(text, size) + 0.1 * size for text, _, _ in parts], _LINE_HEIGHT * size
    extent = (max(widths), line * len(parts)) if stacked else (sum(widths) + 0.4 * size * (len(parts) - 1), line)
    point = data_to_points(ax, anchor)
    wishes, colors = beside(point, extent, sides), theme(ax)
    corner = placer.place(wishes, extent, 0.4 * size, *(_NEAR, False) if modest else ())
    if corner is None:
        return False
    (x, y), transform = corner - point, _points_from(ax, anchor)
    backing = {"facecolor": colors["paper"], "linewidth": 0, "pad": 0.3} if placer.on_a_line(corner, extent) else None
    for i, (text, color, gid) in enumerate(parts):
        centre = (
            (x + extent[0] / 2, y + extent[1] - (i + 0.5) * line)
            if stacked
            else (x + sum(widths[:i]) + 0.4 * size * i + widths[i] / 2, y + line / 2)
        )
        ax.text(
            *centre,
            text,
            transform=transform,
            color=color,
            size=size,
            ha="center",
            va="center",
            gid=gid,
            bbox=backing,
            in_layout=False,
        )
    nearest = np.clip(0, (x, y), (x + extent[0], y + extent[1]))
    along = np.zeros(2) if stem is None else np.sort([(0, 0), data_to_points(ax, stem) - point], axis=0)
    gaps = np.maximum(np.maximum((x, y) - along[-1], along[0] - (x + extent[0], y + extent[1])), 0)
    if np.hypot(*gaps) > _LEADER_FROM or np.hypot(*nearest) > 3 * _LEADER_FROM:
        # Slanted and from a dot, so that it cannot pass for a branch.
        end = np.clip(0, (x + extent[0] / 3, y), (x + 2 * extent[0] / 3, y + extent[1]))
        end = end if y > 0 or y + extent[1] < 0 else nearest
        look: dict[str, Any] = {
            "color": parts[0][1],
            "linewidth": 0.6,
            "marker": "o",
            "markersize": 2.2,
            "markeredgewidth": 0,
            "markevery": [0],
        }
        ax.add_artist(
            Line2D([0, end[0]], [0, end[1]], transform=transform, gid=f"tie-{parts[0][2]}", in_layout=False, **look)
        )
    return True


def label_branches(
    ax: Axes, placer: Placer, result: Result, ids: Sequence[int], style: Style, size: float, *, crowded: bool
) -> int:
    """Label these clusters, the picked and then the best supported first. Returns how many found no room.

    Where the tree is ``crowded``, flagged clusters go without, and one that does not pass needs a clear place.
    """
    tree, table, flagged, colors, vertical = result.tree, result.table, result.flagged, theme(ax), style.vertical
    anchors = np.column_stack([node_positions(tree), tree.heights])[:, :: 1 if vertical else -1]
    stems = anchors.copy()
    stems[tree.children, int(vertical)] = tree.heights[tree.n_objects :, None]
    if on_boxes := style.compact and style.boxes and vertical:  # a node may lie at its box's very edge
        anchors[:, 0] = stems[:, 0] = tree.first + (tree.sizes - 1) / 2
    is_first = np.zeros(len(anchors), bool)
    is_first[tree.children[:, 0]] = True
    boxed, passing = (table.index.isin(result.pick(outermost=each)) for each in (True, False))
    keys = (-table[result.settings.by], flagged, ~passing, -table["size"] * boxed)[: 4 if crowded else 2]
    order = table.index[np.lexsort(keys)].intersection(ids, sort=False)

    def write_id(id: int) -> bool:
        sides = [(0, -1), (-1, -1), (1, -1)] if vertical else [(1, 0), (1, 1), (1, -1)]
        parts, smaller = [(str(id), colors["id"], f"id-{id}")], max(0.9 * size, min(size, SMALLEST_TEXT))
        return write_label(ax, placer, anchors[tree.node(id)], parts, smaller, sides, modest=crowded)

    def write_values(id: int) -> bool:
        # The parent's bar lies on the inner side of the stem, so the outer side has the more room.
        node, outer = tree.node(id), -1 if is_first[tree.node(id)] else 1
        sides = [*[(0, 1)] * on_boxes, (outer, 1), (-outer, 1)] if vertical else [(-1, -outer), (-1, outer)]
        parts = [(f"#{id}", colors["id"], f"id-{id}")] * (style.ids and style.compact)
        parts += [
            (percent(table.at[id, name]), colors["muted" if flagged[id] else name], f"{name}-{id}")
            for name in style.values
        ]
        modest = crowded and not passing[id - 1]
        return not parts or write_label(ax, placer, anchors[node], parts, size, sides, vertical, modest, stems[node])

    if not crowded:  # an id has the fewer places to choose from, so it goes first
        return sum(not write_id(id) for id in order if style.ids) + sum(not write_values(id) for id in order)
    written = [id for id in order if (passing[id - 1] or not flagged[id]) and write_values(id)]
    if style.ids and not style.compact:
        with_ids = [id for id in written if write_id(id)]
        written = written if style.values else with_ids
    return len(order) - len(written) if style.values or style.ids else 0
