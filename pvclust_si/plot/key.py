"""Draws the key. All lengths are in points."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.legend_handler import HandlerBase
from matplotlib.text import Text
from matplotlib.transforms import Transform

from .key_layout import ROW, Key, Layout
from .text import theme

_SPACING = {"borderaxespad": 0, "borderpad": 0.2, "labelspacing": 0.4, "columnspacing": 1.0}
_HANDLES = {"handlelength": 1.3, "handletextpad": 0.4}
SWATCH = 0.85  # in font sizes


def middle_of(line: float, font: float) -> float:
    """Measured from the key's top."""
    return -(line + 0.6) * ROW * font


def draw_key(ax: Axes, key: Key, layout: Layout, entries: Sequence[Artist], corner: Transform) -> None:
    """``corner`` measures points from the key's upper left."""
    font = layout.font
    look: dict[str, Any] = {"size": font, "color": theme(ax)["ink"], **key.parts.plain}
    if entries:
        _draw_legend(ax, layout, entries, corner, look)
    cells = []
    colors = []
    half = SWATCH * font / 2
    for each in layout.placed:
        x = each.x + 0.2 * font
        y = middle_of(each.line, font)
        if isinstance(each.content, str):
            weight = "bold" if each.is_title else "normal"
            ax.text(x, y, each.content, transform=corner, va="center", weight=weight, **look)
            continue
        edges = np.linspace(x, x + key.width_of(each.content), len(each.content) + 1)
        cells += [[(a, y - half), (b, y - half), (b, y + half), (a, y + half)] for a, b in pairwise(edges)]
        colors += each.content
    if cells:
        swatches = PolyCollection(cells, facecolors=colors, edgecolors="face", linewidths=0.2, transform=corner)
        ax.add_collection(swatches, autolim=False).set(clip_on=False, in_layout=False)


class _Example(HandlerBase):
    """A ``Text`` among the entries stands for a kind of number, and is its own symbol."""

    def create_artists(  # type: ignore[override]
        self, legend: Any, entry: Text, left: float, down: float, width: float, height: float, size: float, place: Any
    ) -> list[Artist]:
        look: dict[str, Any] = {"color": entry.get_color(), "size": size, "ha": "center", "transform": place}
        return [Text(width / 2 - left, -down, entry.get_text(), **look)]


def _draw_legend(ax: Axes, layout: Layout, entries: Sequence[Artist], corner: Transform, look: dict[str, Any]) -> None:
    legend = ax.legend(
        entries,
        layout.labels,
        handler_map={Text: _Example()},
        loc="upper left",
        bbox_to_anchor=(0, 0),
        bbox_transform=corner,
        frameon=False,
        ncols=layout.columns,
        fontsize=layout.font,
        **_SPACING,
        **_HANDLES,
    )
    for text in legend.get_texts():
        text.set(**look)
