"""The key: a legend for the tree's marks, and under it a line for each annotation. All lengths are in points."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from .._steps import ceil_div
from ..presentation.colors import Strip
from .labelling import points_from
from .text import HINTING, fitted, printable, width

_ROW = 1.55  # of the font's size
_SPACING = {"borderaxespad": 0, "borderpad": 0.2, "labelspacing": 0.4, "columnspacing": 1.2}
_HANDLES = {"handlelength": 1.3, "handletextpad": 0.4}
Content = str | list[str]  # a text, or the colours of a swatch


class _Placed(NamedTuple):
    x: float
    line: int
    content: Content
    is_title: bool = False


class Key:
    def __init__(self, entries: list[Artist], strips: Sequence[Strip], room: float, font: float, plain: dict[str, Any]):
        """``entries`` are all that the legend may come to hold."""
        self.room = room
        self.font = font
        self.plain = plain
        self.columns = self._most_columns(entries)
        self.legend_rows = ceil_div(len(entries), self.columns)
        self.placed: list[_Placed] = []
        for strip in strips:
            self.placed += self._lay_out(strip, line=self._n_lines)

    def _most_columns(self, entries: list[Artist]) -> int:
        widths = np.array([self._width(str(entry.get_label())) + 2.9 * self.font for entry in entries])
        for n_columns in range(len(entries), 1, -1):
            if sum(column.max() for column in np.array_split(widths, n_columns)) <= self.room:
                return n_columns
        return 1

    @property
    def _n_lines(self) -> int:
        return max((each.line + 1 for each in self.placed), default=self.legend_rows)

    @property
    def height(self) -> float:
        return (_ROW * self._n_lines + 0.4) * self.font

    def _items(self, strip: Strip) -> Iterator[list[Content]]:
        """What must stay together on a line."""
        if strip.gradient:
            yield [strip.ends[0], strip.gradient, strip.ends[1]]
        levels = list(strip.levels.items())
        if strip.unlisted:
            levels.append((f"and {strip.unlisted} more", "none"))
        texts = fitted([printable(label) for label, _ in levels], 0.7 * self.room, self.font, self.plain)
        for text, (_, color) in zip(texts, levels, strict=True):
            yield [[color], text]

    def _lay_out(self, strip: Strip, line: int) -> Iterator[_Placed]:
        font = self.font
        title = fitted([printable(strip.title)], 0.6 * self.room, font, self.plain)[0]
        yield _Placed(x=0, line=line, content=title, is_title=True)
        x = 1.18 * self._width(title) + font  # bold is wider
        for item in self._items(strip):
            lengths = [0.4 * font + self._width(content) for content in item]
            if x + sum(lengths) > self.room:
                x = font
                line += 1
            for content, length in zip(item, lengths, strict=True):
                yield _Placed(x=x, line=line, content=content)
                x += length
            x += 0.5 * font

    def _width(self, content: Content) -> float:
        if isinstance(content, str):
            return HINTING * width(content, self.font, self.plain)
        return self.font * (0.85 if len(content) == 1 else 6)

    def draw(self, ax: Axes, entries: list[Artist], ink: str) -> None:
        """Inside the top of the Axes, which leaves its title free."""
        if entries:
            self._draw_legend(ax, entries, ink)
        corner = points_from(ax, (0, 1), ax.transAxes)
        cells = []
        colors = []
        half = 0.425 * self.font
        for each in self.placed:
            x = each.x + 0.2 * self.font
            y = -(each.line + 0.6) * _ROW * self.font
            if isinstance(each.content, str):
                weight = "bold" if each.is_title else "normal"
                look: dict[str, Any] = {"size": self.font, "color": ink, "weight": weight, **self.plain}
                ax.text(x, y, each.content, transform=corner, va="center", in_layout=False, **look)
                continue
            edges = np.linspace(x, x + self._width(each.content), len(each.content) + 1)
            cells += [[(a, y - half), (b, y - half), (b, y + half), (a, y + half)] for a, b in pairwise(edges)]
            colors += each.content
        if cells:
            swatches = PolyCollection(cells, facecolors=colors, edgecolors="face", linewidths=0.2, transform=corner)
            ax.add_collection(swatches, autolim=False).set(clip_on=False, in_layout=False)

    def _draw_legend(self, ax: Axes, entries: list[Artist], ink: str) -> None:
        legend = ax.legend(
            entries,
            [str(entry.get_label()) for entry in entries],
            loc="upper left",
            frameon=False,
            ncols=min(self.columns, ceil_div(len(entries), self.legend_rows)),
            fontsize=self.font,
            **_SPACING,
            **_HANDLES,
        )
        for text in legend.get_texts():
            text.set(color=ink, **self.plain)
