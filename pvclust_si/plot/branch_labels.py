"""The values and the id at each branch of a dendrogram."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D, ScaledTranslation, Transform

from .._types import Floats
from ..result.result import Result
from .placement import Placer, beside, line_boxes, node_positions
from .text import COLORS, MUTED, width

_LINE_HEIGHT = 1.12
_LEADER_FROM = 8.5


def to_points(ax: Axes, pixels: Floats) -> Floats:
    return pixels * 72 / ax.figure.dpi


def data_to_points(ax: Axes, data: Floats) -> Floats:
    return to_points(ax, ax.transData.transform(data.reshape(-1, 2))).reshape(data.shape)


def placer_for(ax: Axes, lines: Floats) -> Placer:
    """A placer over the Axes, which avoids these polylines in data coordinates."""
    return Placer(to_points(ax, ax.bbox.get_points()).ravel(), line_boxes(data_to_points(ax, lines)))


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
) -> bool:
    """Write parts (text, colour, gid), stacked or in a row, near a point. False if there is no room."""
    widths, line = [width(text, size) + 0.1 * size for text, _, _ in parts], _LINE_HEIGHT * size
    extent = (max(widths), line * len(parts)) if stacked else (sum(widths) + 0.4 * size * (len(parts) - 1), line)
    point = data_to_points(ax, anchor)
    corner = placer.place(beside(point, extent, sides), extent, 0.4 * size)
    if corner is None:
        return False
    (x, y), transform = corner - point, _points_from(ax, anchor)
    backing = {"facecolor": "white", "linewidth": 0, "pad": 0.3} if placer.on_a_line(corner, extent) else None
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
    if np.hypot(*nearest) > _LEADER_FROM:
        ax.add_artist(
            Line2D([0, nearest[0]], [0, nearest[1]], transform=transform, color=MUTED, linewidth=0.4, in_layout=False)
        )
    return True


def label_branches(
    ax: Axes,
    result: Result,
    values: Sequence[str],
    ids: bool,
    vertical: bool,
    size: float,
    lines: Floats,
    outlines: Floats,
) -> int:
    """Label the best supported clusters first, and return how many labels found no room."""
    tree, table, flagged = result.tree, result.table, result.flagged
    along = node_positions(tree)
    anchors = np.column_stack([along, tree.heights])[:, :: 1 if vertical else -1]
    placer = placer_for(ax, np.concatenate([lines, outlines]))
    is_first = np.zeros(len(along), bool)
    is_first[tree.children[:, 0]] = True
    order = table.index[np.lexsort((-table[result.settings.by], flagged))]
    omitted = 0
    for id in order if ids else ():
        sides = [(0, -1), (-1, -1), (1, -1)] if vertical else [(1, 0), (1, 1), (1, -1)]
        omitted += not write_label(
            ax, placer, anchors[tree.node(id)], [(str(id), COLORS["id"], f"id-{id}")], 0.9 * size, sides
        )
    for id in order if values else ():
        # The parent's bar lies on the inner side of the stem, so the outer side has the more room.
        outer = -1 if is_first[tree.node(id)] else 1
        sides = [(outer, 1), (-outer, 1)] if vertical else [(-1, -outer), (-1, outer)]
        parts = [
            (percent(table.at[id, name]), MUTED if flagged[id] else COLORS[name], f"{name}-{id}") for name in values
        ]
        omitted += not write_label(ax, placer, anchors[tree.node(id)], parts, size, sides, stacked=vertical)
    return omitted
