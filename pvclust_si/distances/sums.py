"""Distances that are a function of a few sums of per-feature terms."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .._types import Floats
from .base import CANCELLED, MomentDistance, Moments
from .pairs import fill_by_stripes, pair_chunks
from .products import Term, pair_sums
from .scratch import Scratch

_EXACT_IN_FLOAT32 = 2**24


@dataclass(frozen=True)
class Formula:
    """``finish(size, shared, *sums)`` maps the terms' sums to distances, and may overwrite them.

    ``size`` is the number of features in the replicate, and ``shared`` how many of them a pair has.
    """

    terms: tuple[Term, ...]
    finish: Callable[..., Floats]

    def __reduce_ex__(self, protocol: Any) -> Any:
        """One of the tables below travels by its name, since plain pickle cannot carry a lambda."""
        names = [name for name, formula in _NAMED.items() if formula is self]
        return (_named, (names[0],)) if names else super().__reduce_ex__(protocol)


def _gap(a: Floats, b: Floats, out: Floats) -> Floats:
    return np.abs(np.subtract(a, b, out=out), out=out)


def _gap_to_power(power: float, a: Floats, b: Floats, out: Floats) -> None:
    if power == 2:
        np.square(np.subtract(a, b, out=out), out=out)
    else:
        _gap(a, b, out)
        out **= power


def _total(a: Floats, b: Floats, out: Floats) -> None:
    np.abs(np.add(a, b, out=out), out=out)


def _relative_gap(a: Floats, b: Floats, out: Floats) -> None:
    size = np.abs(a) + np.abs(b)
    np.divide(_gap(a, b, out), size, out=out, where=size > 0)


def _differ(a: Floats, b: Floats, out: Floats) -> None:
    out[...] = a != b


def _one_on(a: Floats, b: Floats, out: Floats) -> None:
    out[...] = (a != 0) != (b != 0)


def _any_on(a: Floats, b: Floats, out: Floats) -> None:
    out[...] = (a != 0) | (b != 0)


def _first_on(a: Floats, b: Floats, out: Floats) -> None:
    out[...] = a > b


def _scaled_root(root: float, size: Floats, shared: Floats, sums: Floats) -> Floats:
    """Scale a sum over the shared features up to all of them, as R does, and take its root."""
    if shared is not size:
        sums *= size
        sums /= shared
    if root != 1:
        sums **= 1 / root
    return sums


def _ratio_or_zero(shared: Floats, above: Floats, below: Floats) -> Floats:
    return np.where(np.greater(shared, 0), above / np.maximum(below, 1), np.nan)


def minkowski(power: float, root: float) -> Formula:
    return Formula((partial(_gap_to_power, power),), partial(_scaled_root, root))


FORMULAS = {
    "euclidean": minkowski(2, 2),
    "sqeuclidean": minkowski(2, 1),
    "manhattan": Formula((_gap,), partial(_scaled_root, 1)),
    "canberra": Formula((_relative_gap,), partial(_scaled_root, 1)),
    "binary": Formula((_one_on, _any_on), lambda size, n, one, some: _ratio_or_zero(n, one, some)),
    "braycurtis": Formula((_gap, _total), lambda size, n, gap, total: gap / total),
    "hamming": Formula((_differ,), lambda size, n, differ: differ / n),
}
R_CANBERRA = Formula((_relative_gap, _any_on), lambda size, n, gap, some: gap * size / some)

# SciPy defines these for data of zeros and ones.
_BOTH_AND_ONE: tuple[Term, ...] = (np.multiply, _one_on)
BOOLEAN_FORMULAS = {
    "dice": Formula(_BOTH_AND_ONE, lambda size, n, both, one: one / (2 * both + one)),
    "rogerstanimoto": Formula((_one_on,), lambda size, n, one: 2 * one / (n + one)),
    "russellrao": Formula((np.multiply,), lambda size, n, both: (n - both) / n),
    "sokalsneath": Formula(_BOTH_AND_ONE, lambda size, n, both, one: 2 * one / (both + 2 * one)),
    "yule": Formula(
        (*_BOTH_AND_ONE, _first_on),
        lambda size, n, both, one, first: _ratio_or_zero(
            n, 2 * first * (one - first), both * (n - both - one) + first * (one - first)
        ),
    ),
}
_NAMED = FORMULAS | BOOLEAN_FORMULAS | {"R's canberra": R_CANBERRA}


def _named(name: str) -> Formula:
    return _NAMED[name]


def _where_shared(term: Term, a: Floats, b: Floats, out: Floats) -> None:
    term(a, b, out)
    np.copyto(out, 0, where=np.isnan(a) | np.isnan(b))


class SumDistance(MomentDistance):
    """A formula over the features that both objects have. No term is negative, so nothing cancels.

    The moments are the replicate's size, each pair's shared features if any are missing, and the terms' sums.
    """

    def __init__(self, values: Floats, formula: Formula) -> None:
        super().__init__(values)
        self.values, self.formula = values, formula
        missing = np.isnan(values)
        self.incomplete = np.flatnonzero(missing.any(axis=0))
        self.present = np.ascontiguousarray(~missing[:, self.incomplete], dtype=np.float32)
        self.n_arrays = len(formula.terms) + bool(len(self.incomplete))
        self.batch_size = self.fitting_batch(len(formula.terms))

    def moments(self, weights: Floats, scratch: Scratch) -> Moments:
        return self._moments(weights, scratch, float)

    def compute(self, weights: Floats, scratch: Scratch) -> Floats:
        # Counts of features are whole numbers, and exact in single precision, which is twice as fast.
        exact = weights.sum(axis=1).max() < _EXACT_IN_FLOAT32
        return self.finish(self._moments(weights, scratch, np.float32 if exact else float), scratch)

    def _moments(self, weights: Floats, scratch: Scratch, counting: Any) -> Moments:
        terms, counts = self.formula.terms, [weights.sum(axis=1, keepdims=True)]
        if len(self.incomplete):
            terms = tuple(partial(_where_shared, term) for term in terms)
            drawn = weights[:, self.incomplete].astype(counting)
            shared = pair_sums(self.present.astype(counting, copy=False), np.multiply, drawn, scratch, "shared")
            shared += (counts[0] - drawn.sum(axis=1, keepdims=True)).astype(counting)
            counts.append(shared)
        return *counts, *(pair_sums(self.values, term, weights, scratch, key) for key, term in enumerate(terms))

    def finish(self, moments: Moments, scratch: Scratch) -> Floats:
        first = len(moments) - len(self.formula.terms)
        return self.formula.finish(moments[0], moments[first - 1], *moments[first:])


class GramEuclidean(SumDistance):
    """Euclidean distance among many complete objects, as |x|² + |y|² − 2x·y."""

    def __init__(self, values: Floats, *, squared: bool) -> None:
        super().__init__(values, FORMULAS["sqeuclidean" if squared else "euclidean"])
        self.squared, self.batch_size = squared, 1
        self.by_feature = np.ascontiguousarray((values - np.median(values, axis=0)).T)

    def compute(self, weights: Floats, scratch: Scratch) -> Floats:
        squares = scratch.array("squares", (len(weights), self.n_pairs))
        for row, out in zip(weights, squares, strict=True):
            self._one_replicate(row, out)
        return squares if self.squared else np.sqrt(squares, out=squares)

    def _one_replicate(self, weights: Floats, out: Floats) -> None:
        drawn = (weights > 0).nonzero()[0]
        x = self.by_feature[drawn]
        weighted = x * weights[drawn, None]
        norms = np.einsum("ij,ij->j", weighted, x)
        weighted *= -2

        def stripe(a: slice, b: slice) -> Floats:
            both = norms[a, None] + norms[b]
            block = weighted[:, a].T @ x[:, b]
            block += both
            both *= CANCELLED
            block[block < both] = np.nan
            return block

        fill_by_stripes(self.n_objects, stripe, out)
        for pairs, i, j in pair_chunks(self.n_objects, np.flatnonzero(np.isnan(out)), self.n_features):
            out[pairs] = (self.values[i] - self.values[j]) ** 2 @ weights
