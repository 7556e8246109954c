"""Correlations among many objects, one replicate at a time.

``x`` is (drawn features, objects), and is overwritten; ``w`` says how often each feature was drawn. Both functions
write r to ``out``, and return whether every pair is sound.
"""

import numpy as np

from .._types import Bools, Floats
from .base import CANCELLED
from .pairs import fill_by_stripes
from .pearson import blank_cancelled, blank_unsound, pearson, spread_limits
from .products import gram

_FEW_FEATURES = 200  # among more, the product of a thin stripe costs less than fetching its factors
_THIN_STRIPE = 32
_THICK_STRIPE = 128


def one_replicate(x: Floats, w: Floats, *, centred: bool, out: Floats) -> bool:
    """The inner products of the standardised objects."""
    squares = w @ (x * x)
    if centred:
        x -= w @ x / w.sum()
    x *= np.sqrt(w)[:, None]
    variance = np.einsum("ij,ij->j", x, x)
    all_sound = blank_cancelled(variance, limit=CANCELLED * squares)
    x *= variance**-0.5
    gram(x.T, out)
    return all_sound


def one_replicate_with_gaps(x: Floats, lacks: Bools, w: Floats, *, out: Floats) -> bool:
    """Six products for each stripe of pairs. Three of them need only the features that its rows lack.

    A sum over the features shared with a partner is the whole sum, less the terms that the partner lacks. To make that
    one product, ``powers`` (3, features + 1, objects) has x⁰, x¹ and x² with their whole sums as a last row, and
    ``selector`` (features + 1, objects) has −w where an object lacks a feature, and 1 in that last row.
    """
    n_drawn, p = x.shape
    powers = np.empty((3, n_drawn + 1, p))
    powers[0, :-1] = ~lacks
    powers[1, :-1] = x
    np.square(x, out=powers[2, :-1])
    powers[:, -1] = w @ powers[:, :-1]
    selector = np.ones((n_drawn + 1, p))
    np.multiply(lacks, -w[:, None], out=selector[:-1])
    weighted = x * w[:, None]
    limits = spread_limits(powers[2, -1], CANCELLED)
    few_features = n_drawn <= _FEW_FEATURES
    all_sound = True

    def stripe(rows: slice, columns: slice) -> Floats:
        nonlocal all_sound
        needed = np.flatnonzero(selector[:, rows].any(axis=1)) if few_features else slice(None)
        n, sy, syy = selector[needed, rows].T @ powers[:, needed, columns]
        sx, sxx = powers[1:, :, rows].mT @ selector[:, columns]
        sxy = weighted[:, rows].T @ x[:, columns]
        r, spread = pearson(n=n, sx=sx, sy=sy, sxx=sxx, syy=syy, sxy=sxy)
        if not spread.min() > limits[rows].max() * limits[columns].max():
            all_sound &= blank_unsound(r, spread, limit=limits[rows, None] * limits[columns])
        return r

    fill_by_stripes(p, stripe, out, height=_THIN_STRIPE if few_features else _THICK_STRIPE)
    return all_sound
