"""P-values adjusted for the number of clusters in the tree."""

import numpy as np

from .._types import Floats


def adjusted(p: Floats, method: str) -> Floats:
    """Holm's step-down bound on any false pick, or Benjamini and Hochberg's on the false share of the picks."""
    order, m = np.argsort(p, kind="stable"), len(p)
    rank, out = np.arange(1, m + 1), np.empty(m)
    if method == "holm":
        out[order] = np.maximum.accumulate((m + 1 - rank) * p[order])
    else:
        out[order] = np.minimum.accumulate((m / rank * p[order])[::-1])[::-1]
    return np.minimum(out, 1)
