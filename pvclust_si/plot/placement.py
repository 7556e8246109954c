"""Geometry alone: a tree's lines, and places for labels that cover neither each other nor those lines."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .._types import Bools, Floats
from ..trees.tree import Tree

_GAP = 1.3
_REACH = 3  # steps from a wished place
_BESIDE = 3.5  # the furthest that a label stands from its own stem, and three times that from its node


@dataclass(frozen=True, kw_only=True)
class Home:
    """Where a cluster's label belongs: with its middle between the ``ends`` of its leaves, on the ``axis`` 0 or 1.

    It never touches the ``foreign`` boxes, which are those of other clusters.
    """

    node: Floats
    stem_end: Floats
    axis: int
    ends: Floats
    foreign: Floats
    is_tied: bool = False  # by a line, and so free to stand further off

    def holds(self, boxes: Floats) -> Bools:
        middles = (boxes[..., self.axis] + boxes[..., self.axis + 2]) / 2
        return (self.ends.min() <= middles) & (middles <= self.ends.max())

    def allows(self, boxes: Floats) -> Bools:
        """Those that stand at the node: beside its stem, and not far along that."""
        is_outside_others = _overlaps(boxes, self.foreign, 0) == 0
        if self.is_tied:
            return is_outside_others
        low, high = boxes[:, :2] - self.node, boxes[:, 2:] - self.node
        stem = self.stem_end - self.node
        to_the_stem = np.hypot(*np.maximum(low - np.maximum(stem, 0), np.minimum(stem, 0) - high).clip(0).T)
        to_the_node = np.hypot(*np.clip(0, low, high).T)
        is_near = (to_the_stem <= _BESIDE) & (to_the_node <= 3 * _BESIDE)
        return is_near & self.holds(boxes) & is_outside_others


def branch_lines(tree: Tree, drawn: Bools) -> Floats:
    """For each drawn node but the root, three points (along, height): up from it, and across to its parent.

    The children of a node that is not drawn hang from the nearest one above it that is.
    """
    along = tree.positions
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


def _tie_boxes(node: Floats, box: Floats) -> Floats:
    """Points along the line from a node to a label, as boxes of no size."""
    points = np.linspace(node, np.clip(node, box[:2], box[2:]), 16)
    return np.hstack([points, points])


class Placer:
    """Gives each label the nearest free place, first come first served. All lengths are in points.

    No label ever touches another, or one of the ``lines``.
    """

    def __init__(self, bounds: Floats, lines: Floats) -> None:
        self.bounds = bounds
        self.lines = lines
        self.taken = np.empty((0, 4))

    def keep_clear(self, *, left: float = 0, bottom: float = 0, right: float = 0, top: float = 0) -> None:
        self.bounds = self.bounds + np.array([left, bottom, -right, -top])

    def _are_inside(self, boxes: Floats) -> Bools:
        return np.all(np.hstack([boxes[:, :2] >= self.bounds[:2], boxes[:, 2:] <= self.bounds[2:]]), axis=1)

    def _are_free(self, boxes: Floats) -> Bools:
        # Two numbers side by side must not read as one.
        return self._are_inside(boxes) & (_overlaps(boxes + np.array([-_GAP, 0, _GAP, 0]), self.taken, _GAP / 2) == 0)

    def _are_clear(self, boxes: Floats) -> Bools:
        return _overlaps(boxes, self.lines, _GAP / 2) == 0

    def take_if_clear(self, boxes: Floats, home: Home) -> bool:
        """All of these very places, or none."""
        whole = np.hstack([boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)])[None]
        if not (home.allows(whole).all() and self._are_free(whole).all() and self._are_clear(boxes).all()):
            return False
        self.taken = np.vstack([self.taken, whole])
        return True

    def take_tightly(self, box: Floats) -> bool:
        """A place between two lines, with no room to spare."""
        if not self._are_inside(box[None])[0] or _overlaps(box[None], np.vstack([self.lines, self.taken]), 0.3)[0]:
            return False
        self.taken = np.vstack([self.taken, box])
        return True

    def place(
        self, wishes: Floats, size: tuple[float, float], step: float, reach: int = _REACH, home: Home | None = None
    ) -> Floats | None:
        """The lower left corner for a label, near one of the wished ones (the first is best), or None."""
        steps = np.arange(-reach, reach + 1) * step
        shifts = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
        corners = (wishes[:, None] + shifts).reshape(-1, 2)
        boxes = np.hstack([corners, corners + size])
        cost = np.add.outer(0.5 * step * np.arange(len(wishes)), np.hypot(*shifts.T)).ravel()
        allowed = self._are_free(boxes) & self._are_clear(boxes)
        if home is not None:
            allowed &= home.allows(boxes)
        if home is not None and home.is_tied:
            allowed[allowed] = [
                not _overlaps(_tie_boxes(home.node, box), self.taken, 0).any() for box in boxes[allowed]
            ]
        free = np.flatnonzero(allowed)
        if not len(free):
            return None
        best = boxes[free[cost[free].argmin()]]
        self.taken = np.vstack([self.taken, best])
        if home is not None and home.is_tied:
            self.taken = np.vstack([self.taken, _tie_boxes(home.node, best)])
        return best[:2]


def beside(point: Floats, size: tuple[float, float], sides: Iterable[tuple[float, float]]) -> Floats:
    """Corners that put a label on these sides of a point: −1 before it, 0 centred, 1 after it, in x and y."""
    signs = np.array(list(sides), dtype=float)
    return point + signs * _GAP + (signs - 1) / 2 * size
