"""Student's degrees of freedom for each cluster of a tree of groups.

A group of B members or donors has B − 1. A cluster is decided by three *sides*: its two branches and its sibling, or
for a hypothesis by its members and the rest. A group weighs 1/k in a side of k groups, so its share of the variance is
s ∝ 1/(k²·B). Then

    ν = 1 / (Σ s / √(B − 1))²

which is Satterthwaite's formula at its most cautious, for groups whose spreads err together, as with shared donors.
Equal groups give B − 1, and a tiny group costs only the clusters that it helps to decide.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from .._types import Floats, Ints
from ..trees.tree import Tree


def degrees_of_freedom(tree: Tree, hypotheses: Iterable[Sequence[int]], units: Sequence[int]) -> Floats:
    """For the clusters, and then the hypotheses. ``units`` is each group's B."""
    n_units = np.array(units)
    found = []
    for id in tree.ids:
        node = tree.node(id)
        nodes = (*tree.children[id - 1], tree.sibling(node))
        found.append(_of_sides([n_units[tree.below(each)] for each in nodes]))
    for members in hypotheses:
        found.append(_of_sides([n_units[list(members)], np.delete(n_units, members)]))
    return np.array(found)


def _of_sides(sides: list[Ints]) -> float:
    variances = np.concatenate([1 / (len(side) ** 2 * side) for side in sides])
    own_freedom = np.concatenate(sides) - 1
    return float(np.average(own_freedom**-0.5, weights=variances) ** -2)
