"""What stands beside a heatmap's rows: their tree, strips and title on the left, and their names on the right."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from ..result.heat import Heat
from ..result.result import Result
from ..trees.tree import Tree
from .page import Cells, Page
from .parts import Parts
from .placement import branch_lines
from .text import HINTING, fitted, plain_text, printable, width

_PITCH = 1.15  # from row to row, in the size of the names
_TREE = 5  # its width, in font sizes
_TALLEST = {True: 480, False: 1200}  # points that the cells may grow to for their names' sake: on a page, and not


class Rows:
    def __init__(self, result: Result, heat: Heat, parts: Parts, *, with_tree: bool, were_named: bool) -> None:
        """Features that the user has named get their names however tall that makes the figure."""
        style = parts.style
        self.heat = heat
        self.parts = parts
        self.count = len(heat.features)
        self.strip_titles = parts.short_titles(parts.feature_strips)
        self.strips_room = parts.strip_depth * len(parts.feature_strips)
        self.tree_room = _TREE * parts.font if with_tree and heat.tree is not None else 0

        self.tallest = style.height or (10_000 if were_named else _TALLEST[style.for_a_page])
        names = []
        if self._name_size(self.tallest):
            names = [printable(result.run.matrix.shown_features[i]) for i in heat.features]
        self.plain = plain_text(names)
        self.names = fitted(names, (14 if style.for_a_page else 16) * parts.font, parts.font, self.plain)

    def _name_size(self, height: float) -> float:
        size = min(self.parts.font, height / self.count / _PITCH)
        return size if size >= self.parts.smallest else 0

    def needs(self) -> Cells:
        parts = self.parts
        size = self._name_size(self.tallest)
        return Cells(
            left=self.tree_room + self.strips_room + (1.8 * parts.font if self.heat.rows_title else 0) + 3,
            right=max((HINTING * width(name, size, self.plain) + 2 for name in self.names), default=0),
            bottom=parts.text_room(self.strip_titles, parts.font),
            named_height=self.count * size * _PITCH + 0.01 if size else 0,
        )

    def drop_names_unless_they_fit(self, height: float) -> bool:
        """Returns whether any were dropped."""
        if not self.names or self._name_size(height):
            return False
        self.names = []
        return True

    def label(self, ax: Axes, height: float, ink: str) -> None:
        font = self.parts.font
        ax.yaxis.tick_right()
        ax.tick_params(axis="y", length=0, pad=2, colors=ink)
        ax.set_yticks(range(len(self.names)), self.names, fontsize=self._name_size(height) or font, **self.plain)
        short = f"{self.count:,} rows" if self.heat.rows_title else ""
        title = next(each for each in (self.heat.rows_title, short, "") if HINTING * width(each, font) <= height)
        ax.set_ylabel(title, fontsize=font, color=ink, labelpad=self.tree_room + self.strips_room + 3)

    def draw_sides(self, figure: Figure, page: Page, edge: float, ink: str) -> None:
        """Leftwards from the cells' ``edge``."""
        parts = self.parts
        for column, (title, strip) in enumerate(zip(self.strip_titles, parts.feature_strips, strict=True), 1):
            left = edge - column * parts.strip_depth
            ax = figure.add_axes(page.fractions(left, page.bottom, 0.86 * parts.strip_depth, page.under))
            cells = np.array([[to_rgba(strip.colors[i] or "none")] for i in self.heat.features])
            ax.imshow(cells, aspect="auto", interpolation="none")
            ax.set(frame_on=False, yticks=[])
            ax.set_xticks([0], [title], rotation=90, fontsize=parts.font, color=ink, **parts.plain)
            ax.tick_params(length=0, pad=3)
            ax.grid(False)
        if self.tree_room and self.heat.tree is not None:
            left = edge - self.strips_room - self.tree_room
            ax = figure.add_axes(page.fractions(left, page.bottom, self.tree_room - 1, page.under), gid="feature-tree")
            self._draw_tree(ax, Tree.of(self.heat.tree), ink, pitch=page.under / self.count)

    def _draw_tree(self, ax: Axes, tree: Tree, ink: str, pitch: float) -> None:
        lines = branch_lines(tree, drawn=np.ones(2 * self.count - 1, bool))[..., ::-1]
        thickness = float(np.clip(0.16 * pitch, 0.25, 0.5))
        ax.add_collection(LineCollection(list(lines), colors=ink, linewidths=thickness, clip_on=False))
        ax.set(xlim=(tree.heights.max() or 1, 0), ylim=(self.count - 0.5, -0.5), xticks=[], yticks=[], frame_on=False)
