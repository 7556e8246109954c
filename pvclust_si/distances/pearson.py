"""The arithmetic of weighted correlations, in its several forms, and each object's own sums: Σw, Σw·x and Σw·x².

Summing over the shared features of every pair would take six products as large as the cross products. Missing cells
are few, so a pair's sums are instead its objects' own, less the few terms that the partner lacks.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import sparse

from .._types import Bools, Floats, Ints, slices
from .base import Scratch
from .pairs import row_starts
from .products import CACHED_TERMS

_TILE_CELLS = 2**20


def pearson(*, n: Floats, sx: Floats, sy: Floats, sxx: Floats, syy: Floats, sxy: Floats) -> tuple[Floats, Floats]:
    """r = (Sxy − Sx·Sy/n) / √(Vx·Vy) with Vx = Sxx − Sx²/n; and that root, which shows whether digits were lost.

    Each step writes over an argument that is no longer needed, since new arrays would double the time.
    """
    inverse_n = np.divide(1, n, out=n)
    mean_x = sx * inverse_n
    mean_y = np.multiply(inverse_n, sy, out=inverse_n)
    variance_x = np.subtract(sxx, np.multiply(sx, mean_x, out=sx), out=sxx)
    variance_y = np.subtract(syy, np.multiply(mean_y, sy, out=mean_y), out=syy)
    spread = np.multiply(variance_x, variance_y, out=variance_x)
    np.sqrt(spread, out=spread)
    covariance = np.subtract(sxy, np.multiply(mean_x, sy, out=mean_x), out=mean_x)
    r = np.divide(covariance, spread, out=covariance)
    return r, spread


def spread_limits(squares: Floats, cancelled: float) -> Floats:
    """A factor for each object, such that a pair is sound if its √(Vx·Vy) is above the product of its two factors.

    Neither variance can exceed its object's own sum of squares, so one limit on their product guards both.
    """
    return np.sqrt(np.sqrt(cancelled) * np.abs(squares))


def pairwise_pearson(
    cross: Floats, own: Floats, lost_to: Callable[[int], Floats], cancelled: float, scratch: Scratch
) -> bool:
    """Turn ``cross`` (replicates, pairs) into r, and say whether every pair is sound.

    ``own`` and ``lost_to(j)`` are (3, objects, replicates), as in ``Margins``. A pair j < k needs k's sums over the
    features that j has, and j's over those that k has. Holding all of them would outgrow the cache, so the objects take
    turns, from the last to the first. Turn j gives everyone's sums over j's features: those of the later objects are
    used at once, and those of each earlier object wait for its turn.
    """
    _, p, n_replicates = own.shape
    starts = row_starts(p)
    # Turn k leaves Sx and Sxx of the k objects before it, from position 0 + 1 + … + (k − 1) on.
    waiting = scratch.array("waiting", (2, cross.shape[1], n_replicates))
    left_by = np.cumsum(np.arange(p)) - np.arange(p)
    limits = spread_limits(own[2], cancelled)
    highest_limits = (limits.max(axis=1) * limits.max()).tolist()
    all_sound = True
    for j in reversed(range(p)):
        later = slice(j + 1, p)
        shared = lost_to(j)
        np.subtract(own[0, later], shared[0, later], out=shared[0, later])
        np.subtract(own[1:], shared[1:], out=shared[1:])
        waiting[:, left_by[j] : left_by[j] + j] = shared[1:, :j]
        if j == p - 1:
            continue

        pairs = slice(starts[j], starts[j + 1])
        n, sy, syy = shared[:, later]
        sx, sxx = waiting.take(left_by[later] + j, axis=1, mode="clip")
        r, spread = pearson(n=n, sx=sx, sy=sy, sxx=sxx, syy=syy, sxy=cross[:, pairs].T)
        # One comparison clears nearly every turn. A NaN fails it, as it must.
        if not spread.min() > highest_limits[j]:
            all_sound &= blank_unsound(r, spread, limit=limits[j] * limits[later])
        cross[:, pairs] = r.T
    return all_sound


def blank_unsound(r: Floats, spread: Floats, limit: Floats) -> bool:
    """Set r to NaN where the spread is not above its limit. Returns whether all were sound."""
    sound = spread > limit
    all_sound = bool(sound.all())
    if not all_sound:
        r[~sound] = np.nan
    return all_sound


def blank_cancelled(variance: Floats, limit: Floats) -> bool:
    """The same for variances, whose NaN then spreads to all the pairs of their objects."""
    return blank_unsound(variance, variance, limit)


def two_pass(x: Floats, y: Floats, weights: Floats) -> Floats:
    """The weighted correlation of each row of ``x`` with that of ``y``; NaN where either is constant."""
    x = _centred(x, weights)
    y = _centred(y, weights)
    weighted_x = x * weights
    return np.vecdot(weighted_x, y) / np.sqrt(np.vecdot(weighted_x, x)) / np.sqrt(np.vecdot(y * weights, y))


def _centred(rows: Floats, weights: Floats) -> Floats:
    # Measured from one of its own drawn values, a constant row is exactly zero, however its mean would round.
    anchor = np.take_along_axis(rows, weights.argmax(axis=1)[:, None], axis=1)
    rows = rows - anchor
    rows -= np.vecdot(rows, weights)[:, None] / weights.sum(axis=1, keepdims=True)
    return rows


class Margins:
    """For one batch of weights. The replicates are the last axis, so that each sum's row is contiguous.

    ``own`` is (3, objects, replicates): Σ w·xᵏ over the features that the object has, for k = 0, 1, 2.
    ``values`` is (objects, features), with 0 in the ``missing`` cells.
    """

    def __init__(self, values: Floats, missing: Bools | None, weights: Floats, scratch: Scratch) -> None:
        self.values = values
        self.missing = missing
        self.scratch = scratch
        p = len(values)
        own = np.zeros((3 * p, len(weights)))
        own[:p] = weights.sum(axis=1)
        self._add_sums_and_squares(weights, out=own[p:])
        if missing is not None:
            self.by_feature = np.ascontiguousarray(weights.T)
            self.lacks = scratch.kept("lacks", partial(sparse.csr_array, missing, dtype=float))
            self.lost = np.zeros_like(own)
            own[:p] -= self.lacks @ self.by_feature
        self.own = own.reshape(3, p, -1)

    def _add_sums_and_squares(self, weights: Floats, out: Floats) -> None:
        p, n = self.values.shape
        tile_width = max(1, _TILE_CELLS // p)
        for features in slices(n, tile_width):
            make = partial(self._powers, features)
            powers = self.scratch.kept("powers", make) if n <= tile_width else make()
            out += powers[p:] @ weights[:, features].T

    def lost_to(self, j: int) -> Floats:
        """The part of ``own`` that lies in the features which object j lacks. The next call overwrites it."""
        p = len(self.values)
        lacked = self.lacks.indices[self.lacks.indptr[j] : self.lacks.indptr[j + 1]]
        make = partial(self._powers, lacked)
        all_fit_in_memory = 3 * p * self.lacks.nnz <= CACHED_TERMS
        powers = self.scratch.kept(("powers", j), make) if all_fit_in_memory else make()
        # The first j rows are Σw of earlier objects. A pair's Σw is the same from both sides, so they are never used.
        np.matmul(powers[j:], self.by_feature.take(lacked, axis=0), out=self.lost[j:])
        return self.lost.reshape(3, p, -1)

    def _powers(self, features: slice | Ints) -> Floats:
        """x⁰, x¹ and x² of every object at these features, as (3 · objects, features); 0 where it lacks one."""
        x = self.values[:, features]
        present = np.ones(x.shape) if self.missing is None else ~self.missing[:, features]
        return np.vstack([present, x, x * x])
