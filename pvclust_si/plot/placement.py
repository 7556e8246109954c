"""Geometry alone: a tree's lines, and places for labels that cover neither each other nor those lines."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .._types import Bools, Floats
from ..trees.tree import Tree

_GAP = 1.3
_LINE_COST = 12  # a label moves up to about this far to get off a line
_REACH = 7
_SHORTEST_TIE = 3
_AWAY_COST = 4


def node_positions(tree: Tree) -> Floats:
    """Each node's place along the leaves, which stand at 0, 1, 2 …"""
    positions = tree.first.astype(float)
    for node, children in enumerate(tree.children, tree.n_objects):
        positions[node] = positions[children].mean()
    return positions


@dataclass(frozen=True, kw_only=True)
class Home:
    """Where a cluster's label belongs: with its middle between the ``ends`` of its leaves, on the ``axis`` 0 or 1.

    It never touches the ``foreign`` boxes, which are those of other clusters.
    """

    node: Floats
    axis: int
    ends: Floats
    foreign: Floats

    def holds(self, boxes: Floats) -> Bools:
        middles = (boxes[..., self.axis] + boxes[..., self.axis + 2]) / 2
        return (self.ends.min() <= middles) & (middles <= self.ends.max())

    def allows(self, boxes: Floats) -> Bools:
        """A label that is not at home needs a tie, and so must be far enough away for one to show."""
        distances = np.hypot(*(np.clip(self.node, boxes[:, :2], boxes[:, 2:]) - self.node).T)
        return (_overlaps(boxes, self.foreign, 0) == 0) & (self.holds(boxes) | (distances >= _SHORTEST_TIE))


def branch_lines(tree: Tree, drawn: Bools) -> Floats:
    """For each drawn node but the root, three points (along, height): up from it, and across to its parent.

    The children of a node that is not drawn hang from the nearest one above it that is.
    """
    along = node_positions(tree)
    heights = tree.heights
    parent = np.arange(len(drawn))
    for node in range(len(drawn) - 1, tree.n_objects - 1, -1):
        parent[tree.children[node - tree.n_objects]] = node if drawn[node] else parent[node]
    corners = [(along, heights), (along, heights[parent]), (along[parent], heights[parent])]
    lines = np.array(corners).transpose(2, 0, 1)  # (nodes, corners, coordinates)
    return lines[:-1][drawn[:-1]]


def line_boxes(lines: Floats) -> Floats:
    """The segments of polylines, as boxes (x0, y0, x1, y1) of no thickness."""
    starts = lines[:, :-1].reshape(-1, 2)
    ends = lines[:, 1:].reshape(-1, 2)
    return np.hstack([np.minimum(starts, ends), np.maximum(starts, ends)])


def _overlaps(boxes: Floats, others: Floats, margin: float) -> Floats:
    """How many of the others each box touches."""
    low = boxes[:, :2] - margin
    high = boxes[:, 2:] + margin
    # First keep the few others that touch the region of all the boxes.
    near = others[((others[:, :2] < high.max(axis=0)) & (others[:, 2:] > low.min(axis=0))).all(axis=1)]
    return ((near[:, :2] < high[:, None]) & (near[:, 2:] > low[:, None])).all(axis=2).sum(axis=1)


class Placer:
    """Gives each label the nearest free place, first come first served. All lengths are in points."""

    def __init__(self, bounds: Floats, lines: Floats) -> None:
        self.bounds = bounds
        self.lines = lines
        self.taken = np.empty((0, 4))

    def keep_clear(self, *, left: float = 0, bottom: float = 0, right: float = 0, top: float = 0) -> None:
        self.bounds = self.bounds + np.array([left, bottom, -right, -top])

    def on_a_line(self, corner: Floats, size: tuple[float, float]) -> bool:
        return bool(_overlaps(np.hstack([corner, corner + size])[None], self.lines, 0)[0])

    def _are_free(self, boxes: Floats) -> Bools:
        inside = ((boxes[:, :2] >= self.bounds[:2]) & (boxes[:, 2:] <= self.bounds[2:])).all(axis=1)
        # Two numbers side by side must not read as one.
        return inside & (_overlaps(boxes + np.array([-_GAP, 0, _GAP, 0]), self.taken, _GAP / 2) == 0)

    def _tie_crossings(self, boxes: Floats, node: Floats) -> Floats:
        """Whether a line from the node to each box would run through another label."""
        ends = np.clip(node, boxes[:, :2], boxes[:, 2:])
        points = [node + share * (ends - node) for share in (0.3, 0.5, 0.7)]
        return np.max([_overlaps(np.hstack([each, each]), self.taken, 0) for each in points], axis=0)

    def take_if_clear(self, boxes: Floats, home: Home) -> bool:
        """All of these very places, or none."""
        whole = np.hstack([boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)])[None]
        is_home = home.holds(whole).all() and home.allows(whole).all()
        if not is_home or not self._are_free(whole).all() or _overlaps(boxes, self.lines, _GAP / 2).any():
            return False
        self.taken = np.vstack([self.taken, whole])
        return True

    def place(
        self,
        wishes: Floats,
        size: tuple[float, float],
        step: float,
        reach: int = _REACH,
        on_lines: bool = True,
        home: Home | None = None,
    ) -> Floats | None:
        """The lower left corner for a label, near one of the wished ones (the first is best), or None."""
        steps = np.arange(-reach, reach + 1) * step
        shifts = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
        corners = (wishes[:, None] + shifts).reshape(-1, 2)
        boxes = np.hstack([corners, corners + size])
        cost_of_wishes = 0.5 * step * np.arange(len(wishes))
        cost = np.add.outer(cost_of_wishes, np.hypot(*shifts.T)).ravel()
        crossed = _overlaps(boxes, self.lines, _GAP / 2)
        cost += _LINE_COST * crossed
        allowed = self._are_free(boxes)
        if home is not None:
            allowed &= home.allows(boxes)
            cost[~home.holds(boxes)] += _AWAY_COST
            cost += _LINE_COST * self._tie_crossings(boxes, home.node)
        if not on_lines:
            allowed &= crossed == 0
        free = np.flatnonzero(allowed)
        if not len(free):
            return None
        best = boxes[free[cost[free].argmin()]]
        self.taken = np.vstack([self.taken, best])
        return best[:2]


def beside(point: Floats, size: tuple[float, float], sides: Iterable[tuple[float, float]]) -> Floats:
    """Corners that put a label on these sides of a point: −1 before it, 0 centred, 1 after it, in x and y."""
    signs = np.array(list(sides), dtype=float)
    return point + signs * _GAP + (signs - 1) / 2 * size
