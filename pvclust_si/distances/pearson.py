"""The arithmetic of weighted correlations, in its several forms."""

import numpy as np

from .._types import Bools, Floats
from .base import CANCELLED
from .pairs import fill_by_stripes
from .products import gram


def pearson(n: Floats, sx: Floats, sy: Floats, sxx: Floats, syy: Floats, sxy: Floats, a: Floats, b: Floats) -> Floats:
    """r = (Sxy − Sx·Sy/n) / √(Vx·Vy) with Vx = Sxx − Sx²/n; NaN unless Vx·Vy > a·b.

    It works in the memory of its first five arguments: new arrays would double its time.
    """
    inverse = np.reciprocal(n, out=n)
    mean_x = sx * inverse
    sxx -= np.multiply(sx, mean_x, out=sx)
    inverse *= sy
    syy -= np.multiply(inverse, sy, out=inverse)
    variances = np.multiply(sxx, syy, out=sxx)
    if not variances.min() > np.abs(a).max() * np.abs(b).max():
        blank_cancelled(variances, np.abs(a * b))
    covariance = np.subtract(sxy, np.multiply(mean_x, sy, out=mean_x), out=mean_x)
    return np.divide(covariance, np.sqrt(variances, out=variances), out=covariance)


def blank_cancelled(variance: Floats, limit: Floats) -> None:
    sound = variance > limit
    if not sound.all():
        variance[~sound] = np.nan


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


def one_replicate(x: Floats, w: Floats, centred: bool, out: Floats) -> None:
    """Among many objects: the inner products of the standardised columns of ``x``, which it overwrites."""
    squares = w @ (x * x)
    if centred:
        x -= w @ x / w.sum()
    x *= np.sqrt(w)[:, None]
    variance = np.einsum("ij,ij->j", x, x)
    blank_cancelled(variance, CANCELLED * squares)
    gram((x * variance**-0.5).T, out)


def one_replicate_with_gaps(x: Floats, lacks: Bools, w: Floats, out: Floats) -> None:
    has = (~lacks).astype(float)
    weighted_has, weighted, squared = has * w[:, None], x * w[:, None], x * x
    squares = w @ squared

    def stripe(a: slice, b: slice) -> Floats:
        sx, sxx = weighted[:, a].T @ has[:, b], squared[:, a].T @ weighted_has[:, b]
        sy, syy = has[:, a].T @ weighted[:, b], weighted_has[:, a].T @ squared[:, b]
        cross, n = weighted[:, a].T @ x[:, b], weighted_has[:, a].T @ has[:, b]
        return pearson(n, sx, sy, sxx, syy, cross, CANCELLED * squares[a, None], squares[b])

    fill_by_stripes(x.shape[1], stripe, out)
