"""The few objects outside a pick of nearly everything."""

from dataclasses import dataclass

import numpy as np

from .._types import Ints
from ..trees.tree import Tree

_LEAST_OBJECTS = 8  # among fewer, one object is too large a share to be called an outlier
_LEAST_GROUP = 3  # so many in a pick of their own are a group, and no outliers


@dataclass(frozen=True)
class Outliers:
    """The few ``objects`` outside ``around``, a pick of nearly everything. ``inside`` are the picks that it hides."""

    objects: Ints
    around: int
    inside: list[int]


def _few_among(n_objects: int) -> int:
    """A tenth, but no more than five, unless that is under 2 %."""
    return max(1, min(5, n_objects // 10), n_objects // 50)


def find_outliers(tree: Tree, passing: list[int]) -> Outliers | None:
    """It goes on inwards, since one outlier can hide another."""

    def size(id: int) -> int:
        return int(tree.sizes[tree.node(id)])

    found = None
    n_left = tree.n_objects
    picks = tree.outermost(passing)
    while picks and n_left >= _LEAST_OBJECTS:
        largest = max(picks, key=size)
        holds_all_but_a_few = n_left - size(largest) <= _few_among(n_left) and 4 * size(largest) >= 3 * tree.n_objects
        if not holds_all_but_a_few or any(size(id) >= _LEAST_GROUP for id in picks if id != largest):
            break
        picks = tree.outermost(id for id in passing if id != largest and tree.holds(largest, id))
        n_left = size(largest)
        found = Outliers(objects=np.setdiff1d(tree.order, tree.members(largest)), around=largest, inside=picks)
    return found
