"""The values and the id at each branch of a dendrogram."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._types import Floats
from ..presentation.wording import rounded_fairly
from .branches import Branches
from .labelling import Form, Piece, data_to_points, write_astride, write_between, write_label
from .placement import Home, Placer
from .text import SMALLEST_TEXT, theme

Boxes = dict[tuple[int, bool], Floats]  # as ``Branches.draw_boxes`` gives them


_MOSTLY = 0.2  # of the clusters. If more must stand between their branches, all do, so that all are read alike
_ROUNDS = 6
_MOST_TIED = 20  # boxes. The ties of more would hide the tree


def label_branches(
    ax: Axes, placer: Placer, branches: Branches, boxes: Boxes, size: float, *, pitch: float, crowded: bool
) -> int:
    """Label the clusters, the picked and then the best supported first. Returns how many found no room.

    A label stands on top of its node if it can, and else between the node's two branches. Where the leaves are too
    close for that, the flagged clusters go without, and a boxed one may get its values at the end of a tie.
    """
    style = branches.label_style
    if not style.values and not style.ids:
        return 0
    writer = _Writer(ax, placer, branches, boxes, size, pitch=pitch)
    order = writer.by_priority(branches.numbered)
    if not writer.has_room_between:
        wanted = [id for id in order if not crowded or id in writer.passing or not writer.flagged[id]]
        return len(order) - len(wanted) + len(writer.write_on_top(wanted))

    # Those that found no place on top take theirs first in the next round, which may cost others their places.
    between = set(order) if (crowded or not style.vertical) and not style.compact else set()
    for round_number in range(1, _ROUNDS + 1):
        writer.too_low = [id for id in order if id in between and not writer.write_between(id)]
        left_out = writer.write_on_top([*writer.too_low, *(id for id in order if id not in between)])
        if between.issuperset(left_out) or round_number == _ROUNDS:
            break
        between.update(left_out)
        if not style.compact and (len(between) > max(3, _MOSTLY * len(order)) or round_number == _ROUNDS - 1):
            between = set(order)
        writer.erase()
    return len(left_out)


class _Writer:
    """``anchors`` and ``stem_ends`` are (nodes, 2), in data coordinates: each node, and where it joins its parent."""

    def __init__(
        self, ax: Axes, placer: Placer, branches: Branches, boxes: Boxes, size: float, *, pitch: float
    ) -> None:
        result = branches.result
        style = branches.label_style
        self.ax = ax
        self.placer = placer
        self.result = result
        self.style = style
        self.size = size
        self.size_between = min(size, pitch - 0.9)  # which leaves the lines their own width
        self.has_room_between = self.size_between >= min(size, SMALLEST_TEXT)
        self.threshold = result.settings.threshold
        self.ids_stand_alone = style.ids and not style.compact  # the compact style has them among the values
        self.too_low: list[int] = []  # for a row between their branches
        self._n_texts = len(ax.texts)
        self._n_lines = len(ax.lines)
        self.colors = theme(ax)
        self.flagged = result.flagged
        self.passing = set(result.pick(outermost=False))
        tree = result.tree
        self.on_boxes = style.compact and style.boxes and style.vertical
        # A node may lie at its box's very edge, so a box is labelled at its middle.
        along = tree.first + (tree.sizes - 1) / 2 if self.on_boxes else tree.positions
        self.anchors = style.xy(np.column_stack([along, tree.heights]))
        self.stem_ends = style.xy(np.column_stack([along, tree.parent_heights]))
        self.first_children = set(tree.children[:, 0].tolist())
        solid = {id: outline for (id, is_dotted), outline in boxes.items() if not is_dotted}
        outlines = data_to_points(ax, np.array(list(solid.values())).reshape(-1, 4, 2))
        self.box_ids = list(solid)
        self.boxes = np.hstack([outlines.min(axis=1), outlines.max(axis=1)])

    def _home(self, id: int) -> Home:
        tree = self.result.tree
        span = tree.span(id)
        ends = data_to_points(self.ax, self.style.xy([(span.start - 0.5, 0), (span.stop - 0.5, 0)]))
        axis = 0 if self.style.vertical else 1
        is_foreign = np.array([not tree.holds(box, id) for box in self.box_ids], bool)
        node = data_to_points(self.ax, self.anchors[tree.node(id)])
        stem_end = data_to_points(self.ax, self.stem_ends[tree.node(id)])
        return Home(node=node, stem_end=stem_end, axis=axis, ends=ends[:, axis], foreign=self.boxes[is_foreign])

    def by_priority(self, ids: Sequence[int]) -> list[int]:
        table = self.result.table
        size_if_boxed = table["size"].where(table.index.isin(self.result.boxed()), 0)
        # The first counts most.
        keys = [-size_if_boxed, ~table.index.isin(self.passing), self.flagged, -table[self.result.settings.by]]
        return table.index[np.lexsort(keys[::-1])].intersection(ids, sort=False).tolist()

    def erase(self) -> None:
        for text in list(self.ax.texts)[self._n_texts :]:
            text.remove()
        for tie in list(self.ax.lines)[self._n_lines :]:
            tie.remove()
        self.placer.taken = self.placer.taken[:0]

    def write_on_top(self, ids: list[int]) -> list[int]:
        """Returns those that lack something. The labels that have the fewest places to choose from go first."""
        if self.style.values and not self.has_room_between:  # an id alone would pass for its neighbour's
            without_values = [id for id in ids if not (self.write_row(id) or self.write_values(id))]
            for id in ids:
                if self.ids_stand_alone and id not in without_values:
                    self.write_id(id)
            return without_values
        without_row = [id for id in ids if not self.write_row(id)]
        without_id = [id for id in ids if self.ids_stand_alone and not self.write_id(id)]
        without_values = [id for id in without_row if not self.write_values(id)]
        return [id for id in ids if id in without_values or id in without_id]

    def write_between(self, id: int) -> bool:
        tree = self.result.tree
        node = tree.node(id)
        _, second = tree.children[node - tree.n_objects]
        anchor, foot = self.style.xy([(tree.first[second] - 0.5, height) for height in (tree.heights[node], 0)])
        pieces = self._pieces(id)
        if self.ids_stand_alone:  # next to the bar
            own = Piece(text=str(id), color=self.colors["id"], gid=f"id-{id}")
            pieces = [*pieces, own] if self.style.vertical else [own, *pieces]
        room = float(np.abs(data_to_points(self.ax, anchor) - data_to_points(self.ax, foot)).max())
        downwards = self.style.vertical
        return write_between(
            self.ax, self.placer, anchor=anchor, pieces=pieces, size=self.size_between, downwards=downwards, room=room
        )

    def write_id(self, id: int) -> bool:
        """Under the node, or else halfway to one end of its bar."""
        tree = self.result.tree
        node = tree.node(id)
        halfway = (tree.positions[tree.children[node - tree.n_objects]] + tree.positions[node]) / 2
        home = self._home(id)
        return any(
            write_label(
                self.ax,
                self.placer,
                anchor=anchor,
                pieces=[Piece(text=str(id), color=self.colors["id"], gid=f"id-{id}")],
                size=max(0.9 * self.size, min(self.size, SMALLEST_TEXT)),
                sides=[(0, -1), (-1, -1), (1, -1)] if self.style.vertical else [(1, 0), (1, 1), (1, -1)],
                home=replace(home, node=data_to_points(self.ax, anchor), stem_end=data_to_points(self.ax, anchor)),
            )
            for anchor in (self.anchors[node], *self.style.xy([(each, tree.heights[node]) for each in halfway]))
        )

    def _pieces(self, id: int) -> list[Piece]:
        pieces = []
        if self.style.ids and self.style.compact:
            pieces.append(Piece(text=f"#{id}", color=self.colors["id"], gid=f"id-{id}"))
        for name in self.style.values:
            color = self.colors["muted" if self.flagged[id] else name]
            value = rounded_fairly(self.result.table.at[id, name], self.threshold)
            pieces.append(Piece(text=f"{100 * value:.0f}", color=color, gid=f"{name}-{id}"))
        return pieces

    def write_row(self, id: int) -> bool:
        """The place that is easiest to match to its cluster."""
        pieces = self._pieces(id)
        if self.style.compact or not self.style.vertical or len(pieces) < 2:
            return False
        anchor = self.anchors[self.result.tree.node(id)]
        return write_astride(self.ax, self.placer, anchor=anchor, pieces=pieces, size=self.size, home=self._home(id))

    def write_values(self, id: int) -> bool:
        pieces = self._pieces(id)
        if not pieces:
            return True
        node = self.result.tree.node(id)
        form: Form = "stack" if self.style.vertical else "row"
        smallest = min(self.size, SMALLEST_TEXT)
        ways = [(form, self.size)]
        if id in self.too_low or id in self.box_ids:  # it has no other place, or must not go without
            ways.append((form, smallest))
            if self.style.vertical:
                ways += [("row", smallest), ("upward row", smallest)]
        home = self._home(id)
        common: dict[str, Any] = {"anchor": self.anchors[node], "sides": self._sides(node), "pieces": pieces}
        if any(write_label(self.ax, self.placer, form=form, size=size, home=home, **common) for form, size in ways):
            return True
        has_no_other_place = not self.has_room_between or id in self.too_low
        deserves_a_tie = id in self.box_ids and len(self.box_ids) <= _MOST_TIED
        if not (has_no_other_place and deserves_a_tie):
            return False
        return write_label(self.ax, self.placer, form=form, size=smallest, home=replace(home, is_tied=True), **common)

    def _sides(self, node: int) -> list[tuple[float, float]]:
        # The parent's bar lies on the inner side of the stem, so the outer side has the more room.
        outer = -1 if node in self.first_children else 1
        if not self.style.vertical:
            return [(-1, -outer), (-1, outer)]
        beside_the_stem: list[tuple[float, float]] = [(outer, 1), (-outer, 1)]
        return [(0, 1), *beside_the_stem] if self.on_boxes else beside_the_stem
