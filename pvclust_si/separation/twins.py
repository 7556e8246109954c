"""Twins, such as two samples of one patient. They are no two independent objects, and would pass for a gap."""

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from .._types import Floats, Ints
from ..trees.tree import Tree
from .space import Space, condensed_distances

LEAST_OBJECTS = 12  # among fewer, pairs are as likely to be the conditions of a design
# One population has a pair under the median of its smallest distances half of the time, and three pairs in about 3 %.
_BEYOND_CHANCE = 3
_PAIRED_DESIGN = 0.75  # of the objects
IN_CLUMPS = 0.75  # likewise. A gradient has a few clumps by chance, and a design little else
_MORE_THAN_CONDITIONS = {2: 4, 3: 5}  # by their size, the clumps from which they are as likely to be individuals
_TIGHT = 1.2  # the squared distance to the next object, over that within the clump
_LARGEST_DESIGN = 300  # objects. Among more, replicates are too small a share to pass for populations


def _square(distances: Floats) -> Floats:
    square = squareform(distances)
    np.fill_diagonal(square, np.inf)
    return square


def _mutual_pairs(square: Floats) -> Ints:
    """Those in which each is the other's nearest, as (pairs, 2)."""
    nearest = square.argmin(axis=1)
    objects = np.arange(len(square))
    first = objects[(nearest[nearest] == objects) & (objects < nearest)]
    return np.column_stack([first, nearest[first]])


def signs_of_twins(distances: Floats) -> Floats:
    """From squared distances (draws, pairs) to (draws, 2): the smallest of them, and the number of mutual pairs."""
    return np.array([(row.min(), len(_mutual_pairs(_square(row)))) for row in distances])


def twin_pairs(distances: Floats, by_chance: Floats) -> Ints:
    """As (pairs, 2), from the squared distances, and the ``signs_of_twins`` in some draws of one population."""
    square = _square(distances)
    pairs = _mutual_pairs(square)
    smallest_by_chance, n_pairs_by_chance = by_chance.T
    if len(pairs) > n_pairs_by_chance.max() and pairs.size >= _PAIRED_DESIGN * len(square):
        return pairs  # nearly everything was measured twice, however loosely

    # Otherwise twins are nearer than the nearest pair of a typical draw, and far nearer than any third object.
    apart = square[pairs[:, 0], pairs[:, 1]]
    to_a_third = np.partition(square, 1, axis=1)[:, 1][pairs].min(axis=1)
    near = np.median(smallest_by_chance)
    is_tight = (apart < near) & (near <= to_a_third) & (2 * apart < to_a_third)
    if is_tight.sum() >= _BEYOND_CHANCE:
        return pairs[is_tight]
    return pairs[is_tight & (apart < smallest_by_chance.min())]


def clump_sizes(lengths: Floats, largest: float = np.inf) -> Ints:
    """For each object, the size of its largest clump up to that size, or 1. ``lengths`` is square.

    A *clump* is narrower than its distance to any other object, as replicates are. It is always a cluster of single
    linkage.
    """
    tree = Tree.of(linkage(squareform(lengths, checks=False), "single"))
    to_any_other = tree.parent_heights
    widths = np.zeros(len(tree.sizes))
    sizes = np.ones(len(lengths), np.intp)
    for node, (left, right) in enumerate(tree.children[:-1], tree.n_objects):
        across = lengths[np.ix_(tree.below(left), tree.below(right))].max()
        widths[node] = max(widths[left], widths[right], across)
        if tree.sizes[node] <= largest and widths[node] < to_any_other[node]:
            sizes[tree.below(node)] = tree.sizes[node]
    return sizes


def looks_like_replicates(space: Space) -> bool:
    """Whether most objects are in tight pairs or triples, and in more of them than an experiment has conditions."""
    if len(space.points) > _LARGEST_DESIGN:
        return False
    squares = squareform(condensed_distances(space.points[None], space.squared_measure)[0])
    sizes = clump_sizes(squares, largest=max(_MORE_THAN_CONDITIONS))
    in_order = np.sort(squares)
    objects = np.arange(len(sizes))
    is_tight = _TIGHT * in_order[objects, sizes - 1] < in_order[objects, sizes]
    for size, n_clumps in _MORE_THAN_CONDITIONS.items():
        n_inside = np.sum(is_tight & (sizes == size))
        if n_inside >= max(size * n_clumps, IN_CLUMPS * len(sizes)):
            return True
    return False
