"""The share of the differences that a column explains: the R² of PERMANOVA (Anderson, 2001).

With S the squared distances, the centred inner products are G = −½·JSJ. A basis Z of contrasts is centred already, so
what it explains is tr(Z′GZ) = −½·tr(Z′SZ), and G is never needed.
"""

from collections.abc import Sequence

import numpy as np

from .._types import Floats, Ints
from .columns import Column, contrasts

_CELLS = 2**21  # of the labellings' indicators at a time


def share_of(squares: Floats, column: Column, after: Sequence[Column] = ()) -> float:
    """What is left for it once the columns ``after`` are fitted. Objects without its label are left out."""
    among = column.is_labelled
    basis = column.basis
    if after:
        fitted = contrasts(np.hstack([each.terms() for each in after]), among=among)
        basis = contrasts(basis, among=among, after=fitted)
    # One pass over the squares gives what each contrast explains, and the total too.
    vectors = np.vstack([among, basis.T])
    of_all, *of_contrasts = np.vecdot(vectors @ squares, vectors)
    return round(float(-sum(of_contrasts) * among.sum() / (of_all or 1)), 14) + 0.0  # never −0


def shares_of_labellings(squares: Floats, labellings: Ints, values: Floats | None) -> Floats:
    """For (labellings, objects) of codes, with each level's number if they are measurements."""
    whole = squares.sum() / (2 * len(squares)) or 1  # the sum of squares about the mean
    if values is not None:
        scores = values[labellings]
        scores = scores - scores.mean(axis=1, keepdims=True)
        return -np.vecdot(scores @ squares, scores) / 2 / np.vecdot(scores, scores).clip(1e-300) / whole

    # All that is not within the levels is between them. A level's sum of squares is z′Sz / 2n, for its indicator z.
    n_levels = labellings.max() + 1
    within = []
    for some in np.array_split(labellings, 1 + labellings.size * n_levels // _CELLS):
        indicators = (some[:, None] == np.arange(n_levels)[:, None]).astype(float)
        flat = indicators.reshape(-1, len(squares))
        sums = np.vecdot(flat @ squares, flat) / (2 * flat.sum(axis=1).clip(1))
        within.append(sums.reshape(-1, n_levels).sum(axis=1))
    return 1 - np.concatenate(within) / whole if squares.any() else np.zeros(len(labellings))
