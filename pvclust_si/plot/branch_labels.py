"""The values and the id at each branch of a dendrogram."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from .._types import Floats
from .branches import Branches
from .labelling import Piece, data_to_points, write_astride, write_label
from .placement import Home, Placer, node_positions
from .text import SMALLEST_TEXT, theme

Boxes = dict[tuple[int, bool], Floats]  # as ``Branches.draw_boxes`` gives them


def percent(value: float) -> str:
    return f"{100 * value:.0f}"


def label_branches(ax: Axes, placer: Placer, branches: Branches, boxes: Boxes, size: float, *, crowded: bool) -> int:
    """Label the clusters, the picked and then the best supported first. Returns how many found no room.

    Where the tree is ``crowded``, flagged clusters go without, and one that does not pass needs a clear place.
    """
    style = branches.label_style
    if not style.values and not style.ids:
        return 0
    writer = _Writer(ax, placer, branches, boxes, size, crowded=crowded)
    order = writer.by_priority(branches.numbered)
    if not crowded:  # the labels that have the fewest places to choose from go first
        without_row = [id for id in order if not writer.write_row(id)]
        without_id = [id for id in order if style.ids and not writer.write_id(id)]
        without_values = [id for id in without_row if not writer.write_values(id)]
        return len(without_values if style.values else without_id)

    wanted = [id for id in order if id in writer.passing or not writer.flagged[id]]
    written = [id for id in wanted if writer.write_row(id) or writer.write_values(id)]
    if style.ids and not style.compact:
        with_ids = [id for id in written if writer.write_id(id)]
        if not style.values:
            written = with_ids
    return len(order) - len(written)


class _Writer:
    """``anchors`` and ``stem_ends`` are (nodes, 2), in data coordinates: each node, and where it joins its parent."""

    def __init__(
        self, ax: Axes, placer: Placer, branches: Branches, boxes: Boxes, size: float, *, crowded: bool
    ) -> None:
        result = branches.result
        style = branches.label_style
        self.ax = ax
        self.placer = placer
        self.result = result
        self.style = style
        self.size = size
        self.crowded = crowded
        self.colors = theme(ax)
        self.flagged = result.flagged
        self.passing = set(result.pick(outermost=False))
        tree = result.tree
        self.on_boxes = style.compact and style.boxes and style.vertical
        # A node may lie at its box's very edge, so a box is labelled at its middle.
        along = tree.first + (tree.sizes - 1) / 2 if self.on_boxes else node_positions(tree)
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
        return Home(node=node, axis=axis, ends=ends[:, axis], foreign=self.boxes[is_foreign])

    def by_priority(self, ids: Sequence[int]) -> list[int]:
        table = self.result.table
        keys = [self.flagged, -table[self.result.settings.by]]  # the first counts most
        if self.crowded:
            size_if_boxed = table["size"].where(table.index.isin(self.result.boxed()), 0)
            keys = [-size_if_boxed, ~table.index.isin(self.passing), *keys]
        return table.index[np.lexsort(keys[::-1])].intersection(ids, sort=False).tolist()

    def write_id(self, id: int) -> bool:
        return write_label(
            self.ax,
            self.placer,
            anchor=self.anchors[self.result.tree.node(id)],
            pieces=[Piece(text=str(id), color=self.colors["id"], gid=f"id-{id}")],
            size=max(0.9 * self.size, min(self.size, SMALLEST_TEXT)),
            sides=[(0, -1), (-1, -1), (1, -1)] if self.style.vertical else [(1, 0), (1, 1), (1, -1)],
            modest=self.crowded,
            home=self._home(id),
        )

    def _pieces(self, id: int) -> list[Piece]:
        pieces = []
        if self.style.ids and self.style.compact:
            pieces.append(Piece(text=f"#{id}", color=self.colors["id"], gid=f"id-{id}"))
        for name in self.style.values:
            color = self.colors["muted" if self.flagged[id] else name]
            pieces.append(Piece(text=percent(self.result.table.at[id, name]), color=color, gid=f"{name}-{id}"))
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
        return write_label(
            self.ax,
            self.placer,
            anchor=self.anchors[node],
            pieces=pieces,
            size=self.size,
            sides=self._sides(node),
            stacked=self.style.vertical,
            modest=self.crowded and id not in self.passing,
            stem_end=self.stem_ends[node],
            home=self._home(id),
        )

    def _sides(self, node: int) -> list[tuple[float, float]]:
        # The parent's bar lies on the inner side of the stem, so the outer side has the more room.
        outer = -1 if node in self.first_children else 1
        if not self.style.vertical:
            return [(-1, -outer), (-1, outer)]
        beside_the_stem: list[tuple[float, float]] = [(outer, 1), (-outer, 1)]
        return [(0, 1), *beside_the_stem] if self.on_boxes else beside_the_stem
