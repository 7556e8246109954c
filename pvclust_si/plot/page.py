"""Geometry alone: the size of a figure, and the place of the tree in it. All lengths are in points.

*Along* is the direction of the leaves, and *depth* that of the heights.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .parts import Parts
from .style import POINTS_A_MM

_LONGEST_SIDE = 190 * 72  # PDF readers stop at 200 inches
_PAGE_WIDTH = 183 * POINTS_A_MM
_PAGE_HEIGHT = 247 * POINTS_A_MM
LEAST_TREE = 36.0
ROOMY_PITCH = {"vertical": 1.875, "horizontal": 1.4}  # font sizes from leaf to leaf, at which every value has room

KeyHeight = Callable[[float, float], float]  # from the key's width, and the length along the leaves


@dataclass(frozen=True, kw_only=True)
class Page:
    """The tree's Axes hold the key and the strips too. ``under`` is left free below them, for a heatmap."""

    left: float
    across: float
    right: float
    bottom: float
    under: float = 0
    axes_height: float
    top: float
    key_width: float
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


def vertical_page(
    parts: Parts, key_height: KeyHeight, *, right: float = 0, under: float = 0, least_bottom: float = 0
) -> Page:
    """``under`` times the tree's depth is left free under it."""
    style = parts.style
    tick_room = parts.text_room(list(parts.ticks(np.inf).values()), parts.font)
    left = max(tick_room + 2.2 * parts.font, parts.text_room(parts.strip_titles, parts.font))
    right += 6
    page_width = style.width or left + _natural_length(parts, least=400) + right
    if style.compact and not style.width:
        page_width = min(page_width, _PAGE_WIDTH)
    along = page_width - left - right

    depth = float(np.clip(0.36 * page_width, 105, 230)) if style.for_a_page else _natural_depth(parts)
    if style.height:
        room_for_names = 0.25 * style.height
    elif style.for_a_page:
        room_for_names = 0.3 * depth + 25
    else:
        room_for_names = np.inf
    bottom = max(parts.fit_names(along, room_for_names), least_bottom) + 5
    top = _title_room(parts, along)
    fixed = key_height(along, along) + parts.strips_room
    free = style.height - top - bottom - fixed if style.height else depth * (1 + under)
    _check_room(along, free)
    room_under = free * under / (1 + under)
    return Page(
        left=left,
        across=along,
        right=right,
        bottom=bottom,
        under=room_under,
        axes_height=fixed + free - room_under,
        top=top,
        key_width=along,
        name_size=parts.name_size(along),
    )


def horizontal_page(parts: Parts, key_height: KeyHeight) -> Page:
    style = parts.style
    left = 1.5 * parts.font
    bottom = max(3.6 * parts.font, parts.text_room(parts.strip_titles, parts.font))
    page_width = style.width or (_PAGE_WIDTH if style.compact else None)
    along = _natural_length(parts, least=170)
    if style.height:  # a first guess, since the key's width waits for the names, and their size for this
        along = style.height - bottom - 3 * parts.font - key_height((page_width or 400) - left, 0)
    elif style.for_a_page:
        along = min(along, 0.85 * _PAGE_HEIGHT)
    name_size = parts.name_size(along)
    right = parts.fit_names(along, 0.33 * page_width if page_width else np.inf) + 4
    page_width = page_width or left + 1.5 * _natural_depth(parts) + parts.strips_room + right

    across = page_width - left - right
    key_width = page_width - left - 2
    key = key_height(key_width, along)
    top = _title_room(parts, across)
    if style.height:
        along = style.height - top - bottom - key
    _check_room(along, across - parts.strips_room)
    return Page(
        left=left,
        across=across,
        right=right,
        bottom=bottom,
        axes_height=key + along,
        top=top,
        key_width=key_width,
        name_size=name_size,
    )


def _natural_length(parts: Parts, least: float) -> float:
    pitch = parts.font * ROOMY_PITCH["horizontal" if parts.style.compact else parts.style.orientation]
    return float(np.clip(pitch * (parts.n_leaves + 2), least, _LONGEST_SIDE))


def _natural_depth(parts: Parts) -> float:
    return float(np.clip(170 + 3.4 * parts.n_leaves, 220, 640))


def _title_room(parts: Parts, width: float) -> float:
    room = 1.6 * parts.font * len(parts.title_lines(width)) + 7
    return room if parts.style.for_a_page else max(room, 24)  # which leaves room for a title of the user's own


def _check_room(along: float, depth: float) -> None:
    if min(along, depth) < LEAST_TREE:
        raise ValueError(
            "The figure is too small for its key, strips and names: raise width_mm or height_mm, lower font_size, "
            "or draw fewer strips."
        )
