"""Writing a label near a point of the data. All lengths are in points."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D, ScaledTranslation, Transform

from .._types import Floats
from .placement import Home, Placer, beside, line_boxes
from .text import width

_LINE_HEIGHT = 1.12
_SPACE = 0.4  # between the pieces of a row, in font sizes
_TIE_FROM = 3.5
_LIFTS = (0.8, 4.0, 6.0)  # of a row above its node: the higher ones clear the tops of its boxes
_FAR = 7  # steps
_TIED_REACH = 12
_LEAD = 1.5  # from a bar to the row between its branches

Form = Literal["stack", "row", "upward row"]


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
    form: Form = "stack",
    home: Home | None = None,
) -> bool:
    """Write pieces near a point. False if there is no room.

    With no ``home`` to keep it near, it may stray, and is then tied to the point.
    """
    extent, centres = _arrange(pieces, size, stacked=form == "stack")
    if form == "upward row":
        extent = extent[::-1]
        centres = centres[:, ::-1]
    point = data_to_points(ax, anchor)
    is_tied = home is not None and home.is_tied
    if is_tied:
        corner = placer.place(beside(point, extent, sides[:1]), extent, step=0.7 * size, reach=_TIED_REACH, home=home)
    else:
        reach = {} if home else {"reach": _FAR}
        corner = placer.place(beside(point, extent, sides), extent, step=0.4 * size, home=home, **reach)
    if corner is None:
        return False
    transform = points_from(ax, anchor, ax.transData)
    low = corner - point  # the label's corners, measured from the anchor
    high = low + extent
    _write_pieces(ax, pieces, low + centres, size, transform, rotation=90 if form == "upward row" else 0)
    if is_tied or (home is None and np.hypot(*np.clip(0, low, high)) > _TIE_FROM):
        in_colour = next((piece for piece in pieces if not piece.gid.startswith("id-")), pieces[0])
        ax.add_artist(_tie(low, high, in_colour, transform))
    return True


def write_between(
    ax: Axes, placer: Placer, *, anchor: Floats, pieces: Sequence[Piece], size: float, downwards: bool, room: float
) -> bool:
    """Write a row from a point on a node's bar towards the leaves, in at most so much room.

    No line ever runs between a node's two branches, and no other node has that gap, so this place is always its own.
    """
    (length, _), centres = _arrange(pieces, size, stacked=False)
    if _LEAD + length > room:
        return False
    half = size / 2
    if downwards:  # the row is read upwards, so it ends at the bar
        box = np.array([-half, -_LEAD - length, half, -_LEAD])
        places = np.column_stack([np.zeros(len(pieces)), centres[:, 0] - _LEAD - length])
    else:
        box = np.array([_LEAD, -half, _LEAD + length, half])
        places = np.column_stack([centres[:, 0] + _LEAD, np.zeros(len(pieces))])
    box += np.tile(data_to_points(ax, anchor), 2)
    if not placer.take_tightly(box):
        return False
    transform = points_from(ax, anchor, ax.transData)
    _write_pieces(ax, pieces, places, size, transform, rotation=90 if downwards else 0)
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
    ax: Axes, pieces: Sequence[Piece], centres: Floats, size: float, transform: Transform, **more: Any
) -> None:
    look: dict[str, Any] = {"size": size, "ha": "center", "va": "center", "in_layout": False, **more}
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


def _tie(low: Floats, high: Floats, piece: Piece, transform: Transform) -> Line2D:
    """Thin, coloured and slanted, so that it cannot pass for a branch. It has no dot, which would say "passes"."""
    x, y = np.clip(0, low, high)
    is_above_or_below = low[1] > 0 or high[1] < 0
    if is_above_or_below:
        third = (high[0] - low[0]) / 3
        x = np.clip(0, low[0] + third, high[0] - third)
    look: dict[str, Any] = {"color": piece.color, "linewidth": 0.45}
    return Line2D([0, x], [0, y], transform=transform, gid=f"tie-{piece.gid}", in_layout=False, **look)
