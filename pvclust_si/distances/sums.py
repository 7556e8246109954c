"""The sums of a formula's terms, for a batch of weights."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from .._types import Floats
from .base import CANCELLED, InnerProducts, MomentDistance, Moments, Scratch
from .formulas import Formula, minkowski
from .pairs import fill_by_stripes, pair_chunks
from .products import Term, pair_sums

_LARGEST_EXACT = 100  # Small whole numbers tie often, so the kernel must give them the very same bits
_EXACT_IN_FLOAT32 = 2**24


def _where_shared(term: Term, a: Floats, b: Floats, out: Floats) -> None:
    term(a, b, out)
    np.copyto(out, 0, where=np.isnan(a) | np.isnan(b))


class SumDistance(MomentDistance):
    """A formula over the features that both objects have. No term is negative, so nothing cancels.

    The moments are the replicate's size, each pair's shared features if any are missing, and the terms' sums.
    """

    def __init__(self, values: Floats, formula: Formula) -> None:
        super().__init__(values)
        self.values = values
        self.formula = formula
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
        return self._finish(self._moments(weights, scratch, np.float32 if exact else float))

    def _moments(self, weights: Floats, scratch: Scratch, counting: Any) -> Moments:
        size = weights.sum(axis=1, keepdims=True)
        terms = self.formula.terms
        counts = [size]
        if len(self.incomplete):
            terms = tuple(partial(_where_shared, term) for term in terms)
            drawn = weights[:, self.incomplete].astype(counting)
            shared = pair_sums(self.present.astype(counting, copy=False), np.multiply, drawn, scratch, key="shared")
            complete = size - drawn.sum(axis=1, keepdims=True)  # which every pair shares
            shared += complete.astype(counting)
            counts.append(shared)
        sums = [pair_sums(self.values, term, weights, scratch, key=number) for number, term in enumerate(terms)]
        return *counts, *sums

    def shares(self) -> Iterator[Floats]:
        for first, second in pairwise(self.values):
            out = np.empty(self.n_features)
            _where_shared(self.formula.terms[0], first, second, out)
            yield out

    def finish(self, moments: Moments, scratch: Scratch) -> Floats:
        """Weights of either sign can take a sum below 0, which no replicate of the features could."""
        return self._finish(tuple(np.maximum(each, 0, out=each) for each in moments))

    def _finish(self, moments: Moments) -> Floats:
        size = moments[0]
        shared = moments[1] if len(self.incomplete) else size
        sums = moments[-len(self.formula.terms) :]
        return self.formula.finish(size, shared, *sums)


class Binary(SumDistance):
    """Of complete objects."""

    is_of_inner_products = True

    def inner_products(self) -> InnerProducts:
        return InnerProducts("binary", (self.values != 0).astype(float), None, power=1, floor=0, is_exact=True)


class Euclidean(SumDistance):
    """Of complete objects."""

    is_of_inner_products = True

    def __init__(self, values: Floats, *, squared: bool) -> None:
        super().__init__(values, minkowski(power=2, root=1 if squared else 2))
        self.squared = squared

    def inner_products(self) -> InnerProducts:
        power = 1 if self.squared else 0.5
        if np.abs(self.values).max() <= _LARGEST_EXACT and not (self.values % 1).any():
            return InnerProducts("sqeuclidean", self.values, None, power, floor=0, is_exact=True)
        centred = self.values - self.values.mean(axis=0)  # the shorter the objects, the less their products cancel
        _, exponent = np.frexp(np.abs(centred).max())
        floor = float(np.ldexp(self.floor if self.squared else self.floor**2, -2 * exponent))
        return InnerProducts("sqeuclidean", np.ldexp(centred, -exponent), None, power, floor)


class GramEuclidean(Euclidean):
    """Euclidean distance among many complete objects, as |x|² + |y|² − 2x·y."""

    def __init__(self, values: Floats, *, squared: bool) -> None:
        super().__init__(values, squared=squared)
        self.batch_size = 1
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
            both *= CANCELLED  # a pair this much closer than its lengths has lost digits, and is done again below
            block[block < both] = np.nan
            return block

        fill_by_stripes(self.n_objects, stripe, out)
        for pairs, i, j in pair_chunks(self.n_objects, np.flatnonzero(np.isnan(out)), self.n_features):
            out[pairs] = (self.values[i] - self.values[j]) ** 2 @ weights
