"""Geometry alone: the size of a figure, and the place of the tree in it. All lengths are in points.

*Along* is the direction of the leaves, and *depth* that of the heights.
"""

from dataclasses import dataclass

import numpy as np

from .key_layout import Key, Layout
from .parts import Parts
from .style import POINTS_A_MM, Style

_LONGEST_SIDE = 190 * 72  # PDF readers stop at 200 inches
PAGE_WIDTH = 183 * POINTS_A_MM
_PAGE_HEIGHT = 247 * POINTS_A_MM
LEAST_TREE = 36.0
ROOMY_PITCH = {"vertical": 1.875, "horizontal": 1.4}  # font sizes from leaf to leaf, at which every value has room
KEY_SHARE = 0.36  # the most of a given height or width that the key may take
_CELLS_SHARE = 0.62
_EDGE = 4.0
_LONGEST_NAME = 16  # font sizes, or about 28 letters, for which a page of free height makes room


@dataclass(frozen=True, kw_only=True)
class Cells:
    """What a heatmap needs: room on each side, and a height at which its rows can be named, or 0."""

    left: float = 0
    right: float = 0
    bottom: float = 0
    named_height: float = 0


@dataclass(frozen=True, kw_only=True)
class Page:
    """The tree's Axes hold the strips too, and a key that is on top. ``under`` is left free for a heatmap."""

    left: float
    across: float
    right: float
    bottom: float
    under: float = 0
    axes_height: float
    top: float
    key: Layout
    key_corner: tuple[float, float]  # its upper left, from that of the Axes
    name_size: float

    @property
    def size(self) -> tuple[float, float]:
        return self.left + self.across + self.right, self.bottom + self.under + self.axes_height + self.top

    def fractions(self, left: float, bottom: float, width: float, height: float) -> tuple[float, float, float, float]:
        page_width, page_height = self.size
        return left / page_width, bottom / page_height, width / page_width, height / page_height

    @property
    def tree_box(self) -> tuple[float, float, float, float]:
        return self.fractions(self.left, self.bottom + self.under, self.across, self.axes_height)


class _KeyRoom:
    """What the key takes from each side of a page. ``lay_out`` must come before ``above`` and ``below``."""

    def __init__(self, key: Key, style: Style) -> None:
        self.key = key
        self.style = style
        self.beside = 0.0
        if style.legend == "right":
            self.beside = min(key.column_width, KEY_SHARE * (style.width or np.inf)) + _EDGE

    def lay_out(self, width: float) -> None:
        """As lines of this width. A key on the right waits for the page's height."""
        layout = self.key.laid_out(width, KEY_SHARE * (self.style.height or np.inf))
        self.layout = layout
        self.above = layout.height if self.style.legend == "top" else 0
        self.below = layout.height if self.style.legend == "bottom" else 0

    def placed(self, *, left: float, to_the_right: float, to_the_bottom: float) -> tuple[Layout, tuple[float, float]]:
        """Given the distances from the upper left of the Axes to the page's edges."""
        if self.beside:
            layout = self.key.laid_out(self.beside - _EDGE, to_the_bottom, as_column=True)
            return layout, (to_the_right - self.beside + _EDGE / 2, 0)
        if self.below:
            return self.layout, (_EDGE - left, self.below - to_the_bottom)
        return self.layout, (0, 0)


def vertical_page(parts: Parts, key: Key, cells: Cells | None = None) -> Page:
    style = parts.style
    sides = cells or Cells()
    key_room = _KeyRoom(key, style)
    tick_room = parts.text_room(list(parts.ticks(np.inf).values()), parts.font)
    left = max(tick_room + 2.2 * parts.font, parts.text_room(parts.strip_titles, parts.font), sides.left)
    right = sides.right + 6 + key_room.beside
    page_width = style.width or left + _natural_length(parts, least=400) + right
    if style.compact and not style.width:
        page_width = min(page_width, PAGE_WIDTH)
    along = page_width - left - right
    _check_room(along)
    key_room.lay_out(page_width - 2 * _EDGE if style.legend == "bottom" else page_width - left - _EDGE)

    depth = _depth(parts, page_width, over_cells=cells is not None)
    if style.height:
        room_for_names = (0.12 if cells else 0.25) * style.height
    else:
        room_for_names = _LONGEST_NAME * parts.font if style.for_a_page else np.inf
    bottom = max(parts.fit_names(along, room_for_names), sides.bottom) + 5 + key_room.below
    top = _title_room(parts, along)
    fixed = top + key_room.above + parts.strips_room + bottom
    under = 0.0
    if style.height:
        if cells:
            under = min(_CELLS_SHARE * style.height, style.height - fixed - LEAST_TREE)
            _check_room(under)
        depth = style.height - fixed - under
    elif cells:
        under = max((fixed + depth) * _CELLS_SHARE / (1 - _CELLS_SHARE), cells.named_height)
    _check_room(depth)

    axes_height = key_room.above + parts.strips_room + depth
    layout, corner = key_room.placed(left=left, to_the_right=along + right, to_the_bottom=axes_height + under + bottom)
    return Page(
        left=left,
        across=along,
        right=right,
        bottom=bottom,
        under=under,
        axes_height=axes_height,
        top=top,
        key=layout,
        key_corner=corner,
        name_size=parts.name_size(along),
    )


def horizontal_page(parts: Parts, key: Key) -> Page:
    style = parts.style
    key_room = _KeyRoom(key, style)
    left = 1.5 * parts.font
    under_the_axes = max(3.6 * parts.font, parts.text_room(parts.strip_titles, parts.font))
    page_width = style.width or (PAGE_WIDTH if style.compact else None)
    along = _natural_length(parts, least=170)
    if style.height:  # a first guess, since the key's width waits for the names, and their size for this
        key_room.lay_out((page_width or 400) - left - _EDGE)
        along = style.height - under_the_axes - 3 * parts.font - key_room.above - key_room.below
    elif style.for_a_page:
        along = min(along, 0.85 * _PAGE_HEIGHT)
    name_size = parts.name_size(along)
    right = parts.fit_names(along, 0.33 * (page_width - key_room.beside) if page_width else np.inf) + 4
    right += key_room.beside
    page_width = page_width or left + 1.5 * _natural_depth(parts) + parts.strips_room + right

    across = page_width - left - right
    key_room.lay_out(page_width - left - _EDGE)
    bottom = under_the_axes + key_room.below
    _check_room(across - parts.strips_room)
    top = _title_room(parts, across)
    if style.height:
        along = style.height - top - bottom - key_room.above
    _check_room(along)
    axes_height = key_room.above + along
    layout, corner = key_room.placed(left=left, to_the_right=across + right, to_the_bottom=axes_height + bottom)
    return Page(
        left=left,
        across=across,
        right=right,
        bottom=bottom,
        axes_height=axes_height,
        top=top,
        key=layout,
        key_corner=corner,
        name_size=name_size,
    )


def key_in_a_panel(parts: Parts, key: Key, width: float, height: float) -> tuple[Layout, tuple[float, float]]:
    """For the user's own Axes. A key that is not on top stands outside them, past the names."""
    style = parts.style
    name_size = parts.name_size(width if style.vertical else height)
    names = parts.text_room(parts.names, name_size) if name_size else 0
    if style.legend == "right":
        beside = width + _EDGE + (0 if style.vertical else names)
        return key.laid_out(key.column_width, height, as_column=True), (beside, 0)
    if style.legend == "bottom":
        axis = max(3.6 * parts.font, parts.text_room(parts.strip_titles, parts.font))
        return key.laid_out(width), (0, -height - _EDGE - (names if style.vertical else axis))
    return key.laid_out(width, KEY_SHARE * height), (0, 0)


def _depth(parts: Parts, page_width: float, *, over_cells: bool) -> float:
    """Of a vertical tree, unless the figure's height is given."""
    style = parts.style
    if not style.for_a_page:
        return _natural_depth(parts) * (0.7 if over_cells else 1)
    if over_cells:
        return float(np.clip((0.16 if style.compact else 0.24) * page_width, 60, 150))
    usual = float(np.clip(0.36 * page_width, 105, 230))
    # Where the values stand between the branches, even a low node needs their length under it.
    pitch = page_width / (parts.n_leaves + 8)
    stand_between = not style.compact and style.values and parts.smallest < pitch < ROOMY_PITCH["vertical"] * parts.font
    return max(usual, min(_natural_depth(parts), 0.6 * _PAGE_HEIGHT)) if stand_between else usual


def _natural_length(parts: Parts, least: float) -> float:
    pitch = parts.font * ROOMY_PITCH["horizontal" if parts.style.compact else parts.style.orientation]
    return float(np.clip(pitch * (parts.n_leaves + 2), least, _LONGEST_SIDE))


def _natural_depth(parts: Parts) -> float:
    return float(np.clip(170 + 3.4 * parts.n_leaves, 220, 640))


def _title_room(parts: Parts, width: float) -> float:
    room = 1.6 * parts.font * len(parts.title_lines(width)) + 7
    return room if parts.style.for_a_page else max(room, 24)  # which leaves room for a title of the user's own


def _check_room(length: float) -> None:
    if round(length, 6) < LEAST_TREE:
        raise ValueError(
            "The figure is too small for its key, strips and names: raise width_mm or height_mm, lower font_size, "
            "draw fewer strips, or leave the key out with legend=False (--legend none)."
        )
