"""The p-values of a tree, adjusted for its many clusters."""

import numpy as np

from .._types import Floats


def adjusted(p: Floats, method: str) -> Floats:
    """Holm's step-down bound on any false pick, or Benjamini and Hochberg's on the false share of the picks."""
    if method == "bh":
        from scipy.stats import false_discovery_control  # a slow import, which most runs do not need

        return false_discovery_control(p)
    order = np.argsort(p, kind="stable")
    n_not_yet_rejected = np.arange(len(p), 0, -1)
    holm = np.empty(len(p))
    holm[order] = np.maximum.accumulate(n_not_yet_rejected * p[order])
    return np.minimum(holm, 1)
