"""Trees from any distances, and their matches with the targets."""

from typing import Any

import numpy as np

from .._types import Bools, Floats, Ints
from .library import MOST_OBJECTS, Library, aligned_zeros, pointer, square_shape

METHODS = ("average", "single", "complete", "weighted", "ward", "centroid", "median")  # as ``linkage.hpp`` has them
MOST_TREES = 2**15 - 1  # in one call of ``match``


def new_square(n_objects: int) -> Floats:
    """The room in which a tree is built."""
    return aligned_zeros(square_shape(n_objects), np.float64)


def prepare(library: Library, distances: Floats, *, floor: float, ties: Any) -> Bools:
    """Raise (replicates, pairs) in place, to the floor and by the stream ``ties``. Returns which are defined."""
    n_replicates, n_pairs = distances.shape
    is_defined = np.empty(n_replicates, bool)
    library.call(
        "prepare_distances",
        pointer(distances, np.float64, distances.shape),
        n_replicates,
        n_pairs,
        float(floor),
        pointer(ties, np.uint64, (4,)),
        pointer(is_defined, bool, (n_replicates,)),
    )
    return is_defined


def link(
    library: Library,
    distances: Floats,
    n_objects: int,
    *,
    method: str,
    on_squares: bool,
    first_tie: bool,
    order_matters: bool,
    square: Floats,
) -> tuple[Floats, Bools]:
    """The linkage matrices, and which of them are sure. The others hold nothing of use."""
    n_replicates = len(distances)
    trees = np.zeros((n_replicates, n_objects - 1, 4))
    is_sure = np.empty(n_replicates, bool)
    library.call(
        "link_distances",
        pointer(distances, np.float64, (n_replicates, n_objects * (n_objects - 1) // 2)),
        n_replicates,
        n_objects,
        METHODS.index(method),
        on_squares,
        first_tie,
        order_matters,
        pointer(square, np.float64, square_shape(n_objects)),
        square.shape[1],
        pointer(trees, np.float64, trees.shape),
        pointer(is_sure, bool, (n_replicates,)),
    )
    return trees, is_sure


def match(
    library: Library, trees: Floats, signs: Any, *, sizes: Ints, allowances: Ints, with_moved: bool
) -> tuple[Ints, Ints, Any]:
    """Summed over the trees: where each target holds (slacks, targets), its moves, and who moved (targets, objects)."""
    n_objects, n_targets = signs.shape
    if len(trees) > MOST_TREES or not 3 <= n_objects <= MOST_OBJECTS:
        raise TypeError(f"The kernel cannot match {len(trees)} trees of {n_objects} objects.")
    held = np.zeros(allowances.shape, np.int64)
    moves = np.zeros(n_targets, np.int64)
    moved = np.empty((n_targets, n_objects), np.int16) if with_moved else None
    library.call(
        "match_trees",
        pointer(trees, np.float64, (len(trees), n_objects - 1, 4)),
        len(trees),
        n_objects,
        pointer(signs, np.int8, signs.shape),
        pointer(sizes, np.int64, (n_targets,)),
        pointer(allowances, np.int64, (len(held), n_targets)),
        n_targets,
        len(held),
        pointer(held, np.int64, held.shape),
        pointer(moves, np.int64, moves.shape),
        pointer(moved, np.int16, (n_targets, n_objects)),
    )
    return held, moves, moved
