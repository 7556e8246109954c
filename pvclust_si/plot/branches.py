"""The tree's lines, its marks of support and its boxes, with their entries in the key."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.text import Text

from .._types import Bools, Floats
from ..presentation.wording import Nouns, decision_text
from ..result.result import Result
from ..scaling.values import SUPPORTS
from .placement import branch_lines
from .style import Style

_NEARLY = 0.8


def _words(example: str, label: str, color: Any) -> Text:
    return Text(text=example, color=color, label=label)


def odd_mark(result: Result, ink: Any) -> dict[str, Any]:
    return {"marker": "x", "color": ink, "markeredgewidth": 1, "label": f"odd {Nouns.of(result).object}", "zorder": 3}


def tint(color: Any, paper: Any) -> tuple[float, ...]:
    """Opaque, since EPS knows no transparency."""
    return tuple(0.1 * np.array(to_rgb(color)) + 0.9 * np.array(to_rgb(paper)))


@dataclass(frozen=True)
class Branches:
    """Positions are (along the leaves, height); ``style.xy`` turns them to the chosen orientation."""

    result: Result
    style: Style

    @cached_property
    def passing(self) -> Bools:
        return self.result.table.index.isin(self.result.pick(outermost=False))

    @cached_property
    def support(self) -> Floats:
        return self.result.table[self.result.settings.by].where(self.result.eligible, 0).to_numpy()

    @cached_property
    def drawn(self) -> Bools:
        """For each cluster, whether it escapes being collapsed."""
        return self.passing | (self.support >= (self.style.collapse or 0))

    @property
    def nearly_passing(self) -> Bools:
        return self.drawn & ~self.passing & (self.support >= _NEARLY)

    @property
    def numbered(self) -> list[int]:
        return self.result.boxed() if self.style.compact else self.result.table.index[self.drawn].tolist()

    @property
    def label_style(self) -> Style:
        """The compact style prints the deciding support alone, unless it is asked for others."""
        only_one = self.style.compact and tuple(self.style.values) == SUPPORTS
        return replace(self.style, values=(self.result.settings.by,)) if only_one else self.style

    def draw_lines(self, ax: Axes, colors: dict[str, Any], pitch: float, *, with_rings: bool = True) -> Floats:
        tree = self.result.tree
        lines = self.style.xy(branch_lines(tree, np.concatenate([np.ones(tree.n_objects, bool), self.drawn, [True]])))
        look = {"linewidths": float(np.clip(0.16 * pitch, 0.25, 0.7)), "capstyle": "projecting", "joinstyle": "miter"}
        color = colors["id" if self.style.compact else "ink"]
        ax.add_collection(LineCollection(list(lines), colors=color, **look), autolim=False)  # type: ignore[arg-type]
        nodes = self.style.xy(np.column_stack([tree.positions, tree.heights])[tree.n_objects : -1])
        for which, mark in self._marks(colors)[: None if with_rings else 1]:
            size = float(np.clip(1.2 + 0.5 * pitch, 2.2, 4.5))
            ax.plot(*nodes[which].T, "o", markersize=size, markeredgewidth=0.5, scalex=False, scaley=False, **mark)
        odd = list(self.result.run.matrix.odd_ones)
        if odd:  # at the foot of their leaves
            feet = self.style.xy(np.column_stack([tree.first[odd], np.zeros(len(odd))]))
            mark = odd_mark(self.result, colors["ink"])
            ax.plot(*feet.T, linestyle="", markersize=4.5, scalex=False, scaley=False, clip_on=False, gid="odd", **mark)
        return lines

    def _marks(self, colors: dict[str, Any]) -> list[tuple[Bools, dict[str, Any]]]:
        """The clusters that get a dot, and those that get a ring, each with its look."""
        if not self.style.compact:
            return []
        by = self.result.settings.by
        dot = {"label": decision_text(self.result, percent=True), "color": colors[by], "zorder": 2.5}
        marks = [(self.passing, dot)]
        if self.nearly_passing.any():
            label = f"{by.upper()} ≥ {100 * _NEARLY:g} (not passing)"
            hollow = {"label": label, "color": colors[by], "markerfacecolor": colors["paper"], "zorder": 2.4}
            marks.append((self.nearly_passing, hollow))
        return marks

    def _box_kinds(self, colors: dict[str, Any]) -> list[tuple[Result, dict[str, Any]]]:
        kinds = []
        if self.style.boxes:
            color = colors[self.result.settings.by]
            if self.style.compact:
                look = {"facecolor": tint(color, colors["paper"]), "linewidth": 0.7, "label": "stable branch"}
            else:
                look = {"fill": False, "linewidth": 1.1, "label": decision_text(self.result, percent=True)}
                if self.style.populations is not None:  # beside the bars, say which question the boxes answer
                    look["label"] = f"stable branch: {look['label']}"
            kinds.append((self.result, look | {"edgecolor": color, "linestyle": "-"}))
        if self.style.compare:
            other = self.result.changed(by=self.style.compare, include_flagged=True)
            look = {"fill": False, "edgecolor": colors[self.style.compare], "linestyle": ":", "linewidth": 1.1}
            kinds.append((other, look | {"label": f"{decision_text(other, percent=True)}, flagged included"}))
        return kinds

    def draw_boxes(self, ax: Axes, colors: dict[str, Any], per_point: float) -> dict[tuple[int, bool], Floats]:
        """Box the picked clusters, each just past its top, so that its values have room outside.

        Returns the outlines, by the cluster's id and whether its box is dotted.
        """
        tree = self.result.tree
        heights = self.result.tree.heights
        stems = tree.parent_heights - heights
        outlines = {}
        for decided, look in self._box_kinds(colors):
            is_dotted = look["linestyle"] == ":"  # such a box stands a little outside a solid one
            lift = 2 * per_point if is_dotted else 0
            margin = 0.43 if is_dotted else 0.3
            inner = decided.inner_picks()
            for id in decided.boxed():
                span = tree.span(id)
                node = tree.node(id)
                top = heights[node] + np.clip(stems[node] / 2, 0, 3 * per_point) + lift
                left = span.start - margin
                right = span.stop - 1 + margin
                outline = self.style.xy([(left, 0), (left, top), (right, top), (right, 0)])
                gid = f"{decided.settings.by}-box-{id}"
                box = Rectangle(tuple(outline[0]), *outline[2] - outline[0], gid=gid, **look)
                if inner and id not in inner and tree.holds(id, inner[0]):
                    box.set(fill=False, linewidth=0.4)  # it only sets the outliers apart
                ax.add_artist(box)
                outlines[id, is_dotted] = outline
        return outlines

    def entries(self, colors: dict[str, Any]) -> list[Artist]:
        """The marks and boxes, and then the kinds of text."""
        style = self.label_style
        by = self.result.settings.by.upper()
        looks = [look for _, look in self._marks(colors)]
        key: list[Artist] = [Line2D([], [], marker="o", markersize=4.5, linestyle="", **look) for look in looks]
        if self.result.run.matrix.odd_ones:
            key.append(Line2D([], [], markersize=4.5, linestyle="", **odd_mark(self.result, colors["ink"])))
        key += [Patch(**look) for _, look in self._box_kinds(colors)]
        if self.numbered:
            key += [_words("95", f"{name.upper()} (%)", colors[name]) for name in style.values]
            if style.ids:
                key.append(_words("#7" if style.compact else "7", "cluster id", colors["id"]))
        if style.values and self.result.flagged[self.numbered].any():
            key.append(_words("95", "flagged: unreliable", colors["muted"]))
        if style.collapse:
            key.append(_words("┴", f"{by} < {100 * style.collapse:g} collapsed", colors["ink"]))
        return key
