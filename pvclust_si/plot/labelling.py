"""Writing a label near a point of the data. All lengths are in points."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D, ScaledTranslation, Transform

from .._types import Floats
from .placement import Home, Placer, beside, line_boxes
from .text import theme, width

_LINE_HEIGHT = 1.12
_SPACE = 0.4  # between the pieces of a row, in font sizes
_TIE_FROM = 3.5
_LIFTS = (0.8, 4.0, 6.0)  # of a row above its node: the higher ones clear the tops of its boxes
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
    home: Home | None = None,
) -> bool:
    """Write pieces, stacked or in a row, near a point. False if there is no room.

    A ``modest`` label takes only a place that is close by and free of lines. One that is away from ``home``, or stands
    neither at the point nor beside the line from it to ``stem_end``, is tied to the point.
    """
    extent, centres = _arrange(pieces, size, stacked=stacked)
    point = data_to_points(ax, anchor)
    wishes = beside(point, extent, sides)
    if modest:
        corner = placer.place(wishes, extent, step=0.4 * size, reach=_NEAR, on_lines=False, home=home)
    else:
        corner = placer.place(wishes, extent, step=0.4 * size, home=home)
        if corner is None and home is not None:
            corner = placer.place(wishes, extent, step=0.8 * size, home=home)
    if corner is None:
        return False

    transform = points_from(ax, anchor, ax.transData)
    is_on_a_line = placer.on_a_line(corner, extent)
    backing = {"facecolor": theme(ax)["paper"], "linewidth": 0, "pad": 0.3} if is_on_a_line else None
    low = corner - point  # the label's corners, measured from the anchor
    high = low + extent
    _write_pieces(ax, pieces, low + centres, size, transform, backing)
    stem = np.zeros(2) if stem_end is None else data_to_points(ax, stem_end) - point
    is_away = home is not None and not home.holds(np.hstack([corner, corner + extent]))
    if is_away or _has_strayed(low, high, stem):
        ax.add_artist(_tie(low, high, pieces[0], transform))
    return True


def write_astride(
    ax: Axes, placer: Placer, *, anchor: Floats, pieces: Sequence[Piece], size: float, home: Home
) -> bool:
    """Write a row right on top of a node, with its stem between two of the pieces. False unless that place is clear."""
    half_widths = np.array([width(piece.text, size) / 2 + 0.05 * size for piece in pieces])
    (_, line), centres = _arrange(pieces, size, stacked=False)
    halves = np.column_stack([half_widths, np.full(len(pieces), line / 2)])
    for lift in _LIFTS:
        for n_left in range(1, len(pieces)):
            stem = centres[n_left, 0] - half_widths[n_left] - _SPACE * size / 2
            moved = centres + np.array([-stem, lift])
            lows = home.node + moved - halves
            highs = home.node + moved + halves
            sides = np.array([[*lows[0], *highs[n_left - 1]], [*lows[n_left], *highs[-1]]])
            if placer.take_if_clear(sides, home):
                _write_pieces(ax, pieces, moved, size, points_from(ax, anchor, ax.transData))
                return True
    return False


def _write_pieces(
    ax: Axes, pieces: Sequence[Piece], centres: Floats, size: float, transform: Transform, backing: Any = None
) -> None:
    look: dict[str, Any] = {"size": size, "ha": "center", "va": "center", "bbox": backing, "in_layout": False}
    for piece, (x, y) in zip(pieces, centres, strict=True):
        ax.text(x, y, piece.text, transform=transform, color=piece.color, gid=piece.gid, **look)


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
    """Thin, coloured and slanted, so that it cannot pass for a branch. It has no dot, which would say "passes"."""
    x, y = np.clip(0, low, high)
    is_above_or_below = low[1] > 0 or high[1] < 0
    if is_above_or_below:
        third = (high[0] - low[0]) / 3
        x = np.clip(0, low[0] + third, high[0] - third)
    look: dict[str, Any] = {"color": piece.color, "linewidth": 0.45}
    return Line2D([0, x], [0, y], transform=transform, gid=f"tie-{piece.gid}", in_layout=False, **look)
