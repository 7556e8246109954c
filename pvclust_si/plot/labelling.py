"""Writing a label near a point of the data. All lengths are in points."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D, ScaledTranslation, Transform

from .._types import Floats
from .placement import Placer, beside, line_boxes
from .text import theme, width

_LINE_HEIGHT = 1.12
_SPACE = 0.4  # between the pieces of a row, in font sizes
_TIE_FROM = 3.5
_NEAR = 2  # steps, for a label that may be left out


class Piece(NamedTuple):
    text: str
    color: str
    gid: str


def to_points(ax: Axes, pixels: Floats) -> Floats:
    return pixels * 72 / ax.figure.dpi


def data_to_points(ax: Axes, data: Floats) -> Floats:
    return to_points(ax, ax.transData.transform(data.reshape(-1, 2))).reshape(data.shape)


def placer_for(ax: Axes, *lines: Floats) -> Placer:
    """A placer over the Axes, which avoids these polylines in data coordinates."""
    segments = [line_boxes(data_to_points(ax, each)) for each in lines]
    return Placer(bounds=to_points(ax, ax.bbox.get_points()).ravel(), lines=np.vstack([np.empty((0, 4)), *segments]))


def points_from(ax: Axes, anchor: Sequence[float] | Floats, coordinates: Transform) -> Transform:
    """Points measured from an anchor, so that what is drawn follows it if the Axes changes."""
    shift = ScaledTranslation(anchor[0], anchor[1], coordinates)  # type: ignore[arg-type]
    return Affine2D().scale(1 / 72) + ax.figure.dpi_scale_trans + shift


def write_label(
    ax: Axes,
    placer: Placer,
    *,
    anchor: Floats,
    pieces: Sequence[Piece],
    size: float,
    sides: Sequence[tuple[float, float]],
    stacked: bool = True,
    modest: bool = False,
    stem_end: Floats | None = None,
) -> bool:
    """Write pieces, stacked or in a row, near a point. False if there is no room.

    A ``modest`` label takes only a place that is close by and free of lines. One that stands neither at the
    point nor beside the line from it to ``stem_end`` is tied to it.
    """
    extent, centres = _arrange(pieces, size, stacked=stacked)
    point = data_to_points(ax, anchor)
    wishes = beside(point, extent, sides)
    if modest:
        corner = placer.place(wishes, extent, step=0.4 * size, reach=_NEAR, on_lines=False)
    else:
        corner = placer.place(wishes, extent, step=0.4 * size)
    if corner is None:
        return False

    transform = points_from(ax, anchor, ax.transData)
    backing = (
        {"facecolor": theme(ax)["paper"], "linewidth": 0, "pad": 0.3} if placer.on_a_line(corner, extent) else None
    )
    low = corner - point  # the label's corners, measured from the anchor
    high = low + extent
    for piece, (x, y) in zip(pieces, low + centres, strict=True):
        ax.text(
            x,
            y,
            piece.text,
            transform=transform,
            color=piece.color,
            size=size,
            ha="center",
            va="center",
            gid=piece.gid,
            bbox=backing,
            in_layout=False,
        )
    stem = np.zeros(2) if stem_end is None else data_to_points(ax, stem_end) - point
    if _has_strayed(low, high, stem):
        ax.add_artist(_tie(low, high, pieces[0], transform))
    return True


def _arrange(pieces: Sequence[Piece], size: float, *, stacked: bool) -> tuple[tuple[float, float], Floats]:
    """The label's width and height, and each piece's centre from its lower left corner."""
    widths = np.array([width(piece.text, size) + 0.1 * size for piece in pieces])
    line = _LINE_HEIGHT * size
    n = len(pieces)
    if stacked:
        from_the_top = line * (n - 0.5 - np.arange(n))
        return (widths.max(), line * n), np.column_stack([np.full(n, widths.max() / 2), from_the_top])
    right_edges = np.cumsum(widths) + _SPACE * size * np.arange(n)
    return (right_edges[-1], line), np.column_stack([right_edges - widths / 2, np.full(n, line / 2)])


def _has_strayed(low: Floats, high: Floats, stem: Floats) -> bool:
    """Whether the label is away from the stem, which runs from the origin, or far along it."""
    gaps_to_stem = np.maximum(low - np.maximum(stem, 0), np.minimum(stem, 0) - high).clip(0)
    nearest_to_anchor = np.clip(0, low, high)
    return bool(np.hypot(*gaps_to_stem) > _TIE_FROM or np.hypot(*nearest_to_anchor) > 3 * _TIE_FROM)


def _tie(low: Floats, high: Floats, piece: Piece, transform: Transform) -> Line2D:
    """Slanted and from a dot, so that it cannot pass for a branch."""
    x, y = np.clip(0, low, high)
    is_above_or_below = low[1] > 0 or high[1] < 0
    if is_above_or_below:
        third = (high[0] - low[0]) / 3
        x = np.clip(0, low[0] + third, high[0] - third)
    return Line2D(
        [0, x],
        [0, y],
        transform=transform,
        gid=f"tie-{piece.gid}",
        in_layout=False,
        color=piece.color,
        linewidth=0.6,
        marker="o",
        markersize=2.2,
        markeredgewidth=0,
        markevery=[0],
    )
