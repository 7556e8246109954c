"""Geometry alone: where the parts of the key go. All lengths are in points.

The key has a legend for the tree's marks, then the annotations' colours, and for a heatmap a colour bar. It is laid
out as roomily as its height allows: as a column, then as running lines, and then without its last annotations.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .._types import ceil_div
from ..presentation.colors import Strip
from .parts import Parts
from .text import HINTING, fitted, printable, width, wrapped

ROW = 1.5  # this and the next lengths are in font sizes
_HANDLE = 1.9
_BETWEEN_COLUMNS = 1.0
_BAR = 9
_WIDEST_COLUMN = 13
_BOLD = 1.16  # times as wide
Content = str | list[str]  # a text, or the colours of a swatch


class Placed(NamedTuple):
    x: float
    line: float
    content: Content
    is_title: bool = False


@dataclass(kw_only=True)
class Layout:
    font: float
    labels: list[str]  # of the legend, broken into lines
    columns: int
    n_lines: float
    placed: list[Placed] = field(default_factory=list)
    bar: tuple[float, float, float] | None = None  # its x, line and length
    left_out: list[str] = field(default_factory=list)  # annotations
    end: float = np.inf  # of the last line, if more may follow on it

    @property
    def height(self) -> float:
        return (ROW * self.n_lines + 0.4) * self.font if self.n_lines else 0


@dataclass(frozen=True, kw_only=True)
class Key:
    labels: Sequence[str]
    strips: Sequence[Strip]
    bar_title: str | None
    parts: Parts

    def width_of(self, content: Content) -> float:
        font = self.parts.font
        if isinstance(content, str):
            return HINTING * width(content, font, self.parts.plain)
        return font * (0.85 if len(content) == 1 else 5)

    @property
    def column_width(self) -> float:
        font = self.parts.font
        widths = [self.width_of(label) + _HANDLE * font for label in self.labels]
        for strip in self.strips:
            widths.append(_BOLD * self.width_of(printable(strip.title)))
            widths += [sum(self._lengths(item)) for item in self._items(strip, np.inf)]
        if self.bar_title:
            widths += [_BOLD * self.width_of(self.bar_title), (_BAR + 1) * font]
        return min(max(widths, default=0) + 0.5 * font, _WIDEST_COLUMN * font)

    def laid_out(self, room: float, most_height: float = np.inf, *, as_column: bool = False) -> Layout:
        if as_column:
            layout = self._layout(self.strips, room, as_column=True)
            if layout.height <= most_height:
                return layout
        for count in range(len(self.strips), -1, -1):
            layout = self._layout(self.strips[:count], room, as_column=False)
            layout.left_out = [strip.title for strip in self.strips[count:]]
            if layout.height <= most_height:
                break
        return layout

    def _layout(self, strips: Sequence[Strip], room: float, *, as_column: bool) -> Layout:
        layout = self._legend(room, as_column=as_column)
        for strip in strips:
            self._add_strip(layout, strip, room, as_column=as_column)
        if self.bar_title:
            self._add_bar(layout, self.bar_title, room)
        return layout

    def _legend(self, room: float, *, as_column: bool) -> Layout:
        font = self.parts.font
        widths = np.array([self.width_of(label) + (_HANDLE + _BETWEEN_COLUMNS) * font for label in self.labels])
        for most in range(0 if as_column else len(widths), 1, -1):
            n_rows = ceil_div(len(widths), most)
            columns = ceil_div(len(widths), n_rows)
            if sum(column.max() for column in np.array_split(widths, columns)) <= room:
                return Layout(font=font, labels=list(self.labels), columns=columns, n_lines=n_rows)
        lines = [self._broken(label, room - _HANDLE * font) for label in self.labels]
        return Layout(font=font, labels=list(map("\n".join, lines)), columns=1, n_lines=sum(map(len, lines)))

    def _broken(self, text: str, room: float) -> list[str]:
        """Before a bracket, if that helps."""
        phrases = text.replace(" (", "\n(").split("\n") if self.width_of(text) > room else [text]
        return [line for each in phrases for line in wrapped(each, room / HINTING, self.parts.font, self.parts.plain)]

    def _items(self, strip: Strip, room: float) -> Iterator[list[Content]]:
        """What must stay together on a line."""
        font = self.parts.font
        if strip.gradient:
            yield [strip.ends[0], strip.gradient, strip.ends[1]]
        labels = fitted(list(map(printable, strip.levels)), (room - 2.7 * font) / HINTING, font, self.parts.plain)
        for label, color in zip(labels, strip.levels.values(), strict=True):
            yield [[color], label]
        if strip.unlisted:
            yield [f"and {strip.unlisted} more"]

    def _lengths(self, item: list[Content]) -> list[float]:
        return [0.4 * self.parts.font + self.width_of(content) for content in item]

    def _add_title(self, layout: Layout, title: str, room: float, *, length_after: float) -> float:
        """On the last line, if what comes after it has room there too. Returns where it ends."""
        font = self.parts.font
        x = layout.end + font
        if x + _BOLD * self.width_of(title) + length_after <= room:
            layout.placed.append(Placed(x, layout.n_lines - 1, title, is_title=True))
            return x + _BOLD * self.width_of(title) + 0.6 * font
        lines = self._broken(title, room / _BOLD)
        if len(lines) > 2:
            lines = fitted([title], room / _BOLD / HINTING, font, self.parts.plain)
        for line in lines:
            layout.placed.append(Placed(0, layout.n_lines, line, is_title=True))
            layout.n_lines += 1
        return _BOLD * self.width_of(lines[-1]) + 0.6 * font

    def _add_strip(self, layout: Layout, strip: Strip, room: float, *, as_column: bool) -> None:
        font = self.parts.font
        items = list(self._items(strip, room))
        length = sum(sum(self._lengths(item)) + 0.6 * font for item in items)
        if as_column:
            layout.n_lines += 0.4
        x = self._add_title(layout, printable(strip.title), room, length_after=length)
        for item in items:
            lengths = self._lengths(item)
            if as_column or x + sum(lengths) > room:
                x = 0
                layout.n_lines += 1
            for content, length in zip(item, lengths, strict=True):
                layout.placed.append(Placed(x, layout.n_lines - 1, content))
                x += length
            x += 0.5 * font
        layout.end = np.inf if as_column else x

    def _add_bar(self, layout: Layout, title: str, room: float) -> None:
        font = self.parts.font
        length = min(_BAR * font, room - font)
        if layout.end == np.inf:
            layout.n_lines += 0.4
        x = self._add_title(layout, title, room, length_after=length + 2 * font)
        if x + length + font > room:
            x = 0
            layout.n_lines += 1
        layout.bar = (x + 0.5 * font, layout.n_lines - 1, length)
        layout.n_lines += 1  # for its ticks
