"""The key: a legend for the tree's marks, and under it a line for each annotation. All lengths are in points."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.transforms import Affine2D, ScaledTranslation

from ..export.colors import Strip
from .text import HINTING, fitted, printable, width

_ROW = 1.55  # of the font's size
Piece = tuple[float, int, str | list[str], bool]  # x, line, a text or some colours, whether it is a title


class Key:
    def __init__(self, entries: list[Artist], strips: Sequence[Strip], room: float, font: float, plain: dict[str, Any]):
        """``entries`` are all that the legend may come to hold."""
        self.room, self.font, self.plain = room, font, plain
        widths = np.array([HINTING * width(str(entry.get_label()), font, plain) + 2.9 * font for entry in entries])
        fitting = (
            n for n in range(len(entries), 1, -1) if sum(part.max() for part in np.array_split(widths, n)) <= room
        )
        self.columns = next(fitting, 1)
        self.legend_rows = -(-len(entries) // self.columns)
        self.pieces: list[Piece] = []
        for strip in strips:
            self.pieces += self._line(strip, self._lines)

    @property
    def _lines(self) -> int:
        return max((line + 1 for _, line, _, _ in self.pieces), default=self.legend_rows)

    @property
    def height(self) -> float:
        return (_ROW * self._lines + 0.4) * self.font

    def _line(self, strip: Strip, line: int) -> Iterator[Piece]:
        font, texts = self.font, [*strip.levels, *[f"and {strip.unlisted} more"] * bool(strip.unlisted)]
        title = fitted([printable(strip.title)], 0.6 * self.room, font, self.plain)[0]
        yield 0, line, title, True
        x = 1.18 * HINTING * width(title, font, self.plain) + font
        items: list[list[str | list[str]]] = [[strip.ends[0], strip.gradient, strip.ends[1]]] if strip.gradient else []
        colors = [*strip.levels.values(), "none"]
        for color, text in zip(
            colors, fitted(list(map(printable, texts)), 0.7 * self.room, font, self.plain), strict=False
        ):
            items.append([[color], text])
        for item in items:
            lengths = [0.4 * font + self._width(part) for part in item]
            if x + sum(lengths) > self.room:
                x, line = font, line + 1
            for part, length in zip(item, lengths, strict=True):
                yield x, line, part, False
                x += length
            x += 0.5 * font

    def _width(self, part: str | list[str]) -> float:
        if isinstance(part, str):
            return HINTING * width(part, self.font, self.plain)
        return self.font * (0.85 if len(part) == 1 else 6)

    def draw(self, ax: Axes, entries: list[Artist], ink: str) -> None:
        """Inside the top of the Axes, which leaves its title free."""
        shift = ScaledTranslation(0, 1, ax.transAxes)  # type: ignore[arg-type]
        corner = Affine2D().scale(1 / 72) + ax.figure.dpi_scale_trans + shift
        font = self.font
        if entries:
            spacing = {"borderaxespad": 0, "borderpad": 0.2, "labelspacing": 0.4, "columnspacing": 1.2}
            spacing |= {"handlelength": 1.3, "handletextpad": 0.4}
            columns = min(self.columns, -(-len(entries) // self.legend_rows))
            texts = [str(entry.get_label()) for entry in entries]
            legend = ax.legend(entries, texts, loc="upper left", frameon=False, ncols=columns, fontsize=font, **spacing)
            for text in legend.get_texts():
                text.set(color=ink, **self.plain)
        cells, colors = [], []
        for x, line, part, is_title in self.pieces:
            x, y = x + 0.2 * font, -(line + 0.6) * _ROW * font
            if isinstance(part, str):
                look: dict[str, Any] = {
                    "size": font,
                    "color": ink,
                    "weight": "bold" if is_title else "normal",
                } | self.plain
                ax.text(x, y, part, transform=corner, va="center", in_layout=False, **look)
                continue
            edges, half = np.linspace(x, x + self._width(part), len(part) + 1), 0.425 * font
            cells += [[(a, y - half), (b, y - half), (b, y + half), (a, y + half)] for a, b in pairwise(edges)]
            colors += part
        if cells:
            swatches = PolyCollection(cells, facecolors=colors, edgecolors="face", linewidths=0.2, transform=corner)
            ax.add_collection(swatches, autolim=False).set(clip_on=False, in_layout=False)
