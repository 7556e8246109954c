"""The arithmetic of weighted correlations, in its several forms."""

from collections.abc import Callable

import numpy as np

from .._types import Floats
from .pairs import row_starts
from .scratch import Scratch


def pearson(n: Floats, sx: Floats, sy: Floats, sxx: Floats, syy: Floats, sxy: Floats) -> tuple[Floats, Floats]:
    """r = (Sxy − Sx·Sy/n) / √(Vx·Vy) with Vx = Sxx − Sx²/n; and that root, which shows whether digits were lost.

    It works in the memory of its first five arguments: new arrays would double its time.
    """
    inverse = np.divide(1, n, out=n)
    mean_x = sx * inverse
    sxx -= np.multiply(sx, mean_x, out=sx)
    inverse *= sy
    syy -= np.multiply(inverse, sy, out=inverse)
    spread = np.sqrt(np.multiply(sxx, syy, out=sxx), out=sxx)
    covariance = np.subtract(sxy, np.multiply(mean_x, sy, out=mean_x), out=mean_x)
    return np.divide(covariance, spread, out=covariance), spread


def pairwise_pearson(
    cross: Floats, own: Floats, lost_to: Callable[[int], Floats], cancelled: float, scratch: Scratch
) -> bool:
    """Turn ``cross`` (replicates, pairs) into r, and say whether all is sound. The rest has the replicates last.

    Object j's turn gives everyone's sums over the features that j has. Those of the later objects serve j's own pairs
    at once; those of the earlier ones wait for their turn, which is why the turns run backwards.
    """
    (_, p, batch), starts = own.shape, row_starts(own.shape[1])
    waiting, all_sound = scratch.array("waiting", (2, len(cross.T), batch)), True
    waits_from = np.cumsum(np.arange(p)) - np.arange(p)
    roots = np.sqrt(np.sqrt(cancelled) * np.abs(own[2]))
    limits = (roots.max(axis=1) * roots.max()).tolist()
    for j in reversed(range(p)):
        shared = lost_to(j)
        np.subtract(own[0, j + 1 :], shared[0, j + 1 :], out=shared[0, j + 1 :])
        np.subtract(own[1:], shared[1:], out=shared[1:])
        waiting[:, waits_from[j] : waits_from[j] + j] = shared[1:, :j]
        if j < p - 1:
            pairs = slice(starts[j], starts[j + 1])
            (n, sy, syy), (sx, sxx) = shared[:, j + 1 :], waiting.take(waits_from[j + 1 :] + j, axis=1, mode="clip")
            r, spread = pearson(n, sx, sy, sxx, syy, cross[:, pairs].T)
            # Neither variance can exceed its object's own sum of squares, so one limit on their product guards both.
            if not spread.min() > limits[j]:
                r[lost := ~(spread > roots[j] * roots[j + 1 :])] = np.nan
                all_sound &= not lost.any()
            cross[:, pairs] = r.T
    return all_sound


def blank_cancelled(variance: Floats, limit: Floats) -> bool:
    """Returns whether all were sound."""
    if not (all_sound := (sound := variance > limit).all()):
        variance[~sound] = np.nan
    return bool(all_sound)


def two_pass(x: Floats, y: Floats, weights: Floats) -> Floats:
    """The weighted correlation of each row of ``x`` with that of ``y``; NaN where either is constant."""
    total = weights.sum(axis=1, keepdims=True)
    # Measured from one of its own values, a constant row is exactly zero.
    anchor = weights.argmax(axis=1)[:, None]
    x, y = (z - np.take_along_axis(z, anchor, axis=1) for z in (x, y))
    for z in (x, y):
        z -= np.vecdot(z, weights)[:, None] / total
    weighted = x * weights
    return np.vecdot(weighted, y) / np.sqrt(np.vecdot(weighted, x)) / np.sqrt(np.vecdot(y * weights, y))
