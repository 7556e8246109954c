"""What stands around the tree, and the room that each part takes. All lengths are in points."""

from collections.abc import Sequence

import numpy as np
from matplotlib.ticker import MaxNLocator

from ..errors import warn
from ..presentation.colors import Strip, choose_strips, population_bars
from ..presentation.labels import per_object, relabelled
from ..result.result import Result
from .style import Style
from .text import HINTING, SMALLEST_TEXT, fitted, plain_text, printable, width, wrapped

TITLE_SCALE = 1.25


class Parts:
    """``names`` and ``name_colors`` are in the order of the leaves. ``plain`` draws all these texts as written."""

    def __init__(self, result: Result, style: Style) -> None:
        self.style = style
        self.font = style.font
        self.smallest = min(SMALLEST_TEXT, self.font)
        self.n_leaves = len(result.names)
        self.highest = result.tree.heights.max() or 1.0

        matrix = result.run.matrix
        if style.annotations is not None:
            matrix = matrix.annotated(style.annotations)
        sides = (matrix.object_annotations, matrix.feature_annotations)
        (self.strips, self.feature_strips), notes = choose_strips(sides, style.strips, style.group_colors, result.names)
        for note in notes:
            warn(note)

        self.bars = population_bars(style.populations)
        self.strips[:0] = [strip for _, strip in self.bars.values()]  # first, where they touch their leaves

        names = relabelled(style.labels, result.names, matrix.object_annotations)
        names = [printable(names[i]) for i in result.tree.order]
        colors = per_object("leaf_colors", style.leaf_colors, result.names, default=[None] * self.n_leaves)
        self.name_colors = [colors[i] for i in result.tree.order]

        other_texts = [style.title or ""]
        for strip in self.strips + self.feature_strips:
            other_texts += [strip.title, *strip.levels]
        self.plain = plain_text([*names, *map(printable, other_texts)])
        self.names = fitted(names, np.inf, self.font, self.plain)

    @property
    def strip_titles(self) -> list[str]:
        return [*self.bars, *self.short_titles(self.strips[len(self.bars) :])]

    def short_titles(self, strips: Sequence[Strip]) -> list[str]:
        room = (11 if self.style.for_a_page else 16) * self.font
        titles = [printable(strip.title) for strip in strips]
        return [fitted([title], room, self.font, self.plain)[0] for title in titles]

    def text_room(self, texts: Sequence[str], size: float) -> float:
        return max((HINTING * width(text, size, self.plain) + 5 for text in texts), default=0)

    @property
    def strip_depth(self) -> float:
        return 1.25 * self.font

    @property
    def strip_gap(self) -> float:
        """Which keeps the first strip's title clear of the tick at 0."""
        if not self.strips:
            return 0
        return (0.8 if self.style.vertical else 1.1) * self.font

    @property
    def strips_room(self) -> float:
        return self.strip_gap + self.strip_depth * len(self.strips)

    def name_size(self, along: float) -> float:
        """For leaves that share this length. It is 0 where there are no names, or no room for them."""
        size = min(self.font, along / (self.n_leaves + 2) / 1.2)
        return size if size >= self.smallest and any(self.names) else 0

    def fit_names(self, along: float, room: float) -> float:
        """Shorten the names to the room that there is, and return what they take."""
        size = self.name_size(along)
        if not size:
            return 0
        self.names = fitted(self.names, room, size, self.plain)
        return self.text_room(self.names, size)

    def ticks(self, depth: float) -> dict[float, str]:
        """Of the axis of heights, if it is this long."""
        room_a_tick = self.font * (2.5 if self.style.vertical else 5)
        locator = MaxNLocator(int(np.clip(depth / room_a_tick, 1, 6)), steps=[1, 2, 5, 10])
        ticks = [tick for tick in locator.tick_values(0, self.highest) if 0 <= tick <= 1.03 * self.highest]
        decimals = max(0, -int(np.floor(np.log10(ticks[1]) + 1e-9))) if len(ticks) > 1 else 0
        pattern = f".{decimals}f" if decimals < 5 and self.highest < 1e6 else ".3g"
        return {tick: format(tick, pattern) for tick in ticks}

    def title_lines(self, room: float) -> list[str]:
        if not self.style.title:
            return []
        return wrapped(printable(self.style.title), room / HINTING, TITLE_SCALE * self.font, self.plain)
