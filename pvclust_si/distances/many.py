"""Correlations among many objects, one replicate at a time. ``x`` is (drawn features, objects), and is overwritten."""

import numpy as np

from .._types import Bools, Floats
from .base import CANCELLED
from .pairs import fill_by_stripes
from .pearson import blank_cancelled, pearson
from .products import gram

_FEW_FEATURES, _THIN, _THICK = 200, 32, 128


def one_replicate(x: Floats, w: Floats, centred: bool, out: Floats) -> bool:
    """The inner products of the standardised objects. Returns whether all are sound."""
    squares = w @ (x * x)
    if centred:
        x -= w @ x / w.sum()
    x *= np.sqrt(w)[:, None]
    variance = np.einsum("ij,ij->j", x, x)
    sound = blank_cancelled(variance, CANCELLED * squares)
    x *= variance**-0.5
    gram(x.T, out)
    return sound


def one_replicate_with_gaps(x: Floats, lacks: Bools, w: Floats, out: Floats) -> bool:
    """Six products for each stripe of pairs. Three of them need only the features that its rows lack."""
    # One more row holds the whole sums, and enters with weight 1, where each lacked feature enters with −w.
    powers, less = np.empty((3, len(w) + 1, x.shape[1])), np.ones((len(w) + 1, x.shape[1]))
    powers[0, :-1], powers[1, :-1] = ~lacks, x
    np.square(x, out=powers[2, :-1])
    powers[:, -1] = w @ powers[:, :-1]
    np.multiply(lacks, -w[:, None], out=less[:-1])
    weighted, roots, sound = x * w[:, None], np.sqrt(np.sqrt(CANCELLED) * powers[2, -1]), [True]
    thin = len(w) <= _FEW_FEATURES  # among more, a product of a thin stripe costs less than fetching its factors

    def stripe(a: slice, b: slice) -> Floats:
        few = np.flatnonzero(less[:, a].any(axis=1)) if thin else slice(None)
        n, sy, syy = less[few, a].T @ powers[:, few, b]
        sx, sxx = powers[1:, :, a].mT @ less[:, b]
        r, spread = pearson(n, sx, sy, sxx, syy, weighted[:, a].T @ x[:, b])
        if not spread.min() > roots[a].max() * roots[b].max():
            r[lost := ~(spread > roots[a, None] * roots[b])] = np.nan
            sound[0] &= not lost.any()
        return r

    fill_by_stripes(x.shape[1], stripe, out, _THIN if thin else _THICK)
    return sound[0]
