"""The distances that are a function of a few sums of per-feature terms."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .._types import Floats
from .products import Term


@dataclass(frozen=True)
class Formula:
    """``finish(size, shared, *sums)`` maps the terms' sums to distances, and may overwrite them.

    ``size`` is the number of features in the replicate, and ``shared`` how many of them a pair has.
    """

    terms: tuple[Term, ...]
    finish: Callable[..., Floats]

    def __reduce_ex__(self, protocol: Any) -> Any:
        """One of the tables below travels by its name, since plain pickle cannot carry a lambda."""
        for name, formula in _NAMED.items():
            if formula is self:
                return _named, (name,)
        return super().__reduce_ex__(protocol)


# The terms. Each writes one value for every pair and feature to ``out``, as ``products.Term`` describes.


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


def _larger(a: Floats, b: Floats, out: Floats) -> None:
    np.maximum(a, b, out=out)


def _gap_up_to_one(a: Floats, b: Floats, out: Floats) -> None:
    """With numbers scaled to their range, and categories coded 0, 1, 2 …, this is Gower's term for both."""
    np.minimum(_gap(a, b, out), 1, out=out)


def _root_of_product(a: Floats, b: Floats, out: Floats) -> None:
    np.sqrt(np.multiply(a, b, out=out), out=out)


def _first(a: Floats, b: Floats, out: Floats) -> None:
    out[...] = a


def _second(a: Floats, b: Floats, out: Floats) -> None:
    out[...] = b


# The finishes.


def _hellinger(size: Floats, shared: Floats, both: Floats, first: Floats, second: Floats) -> Floats:
    """Σ(√(x/Σx) − √(y/Σy))² = 2 − 2·Σ√(xy) / √(Σx·Σy), with the totals of the replicate itself."""
    square = 2 - 2 * both / np.sqrt(first * second)
    return np.sqrt(np.where(square < 1e-14, 0, square))


def _scaled_root(root: float, size: Floats, shared: Floats, sums: Floats) -> Floats:
    """Scale a sum over the shared features up to all of them, as R does, and take its root."""
    if shared is not size:
        sums *= size
        sums /= shared
    if root != 1:
        sums **= 1 / root
    return sums


def _ratio_or_zero(shared: Floats, above: Floats, below: Floats) -> Floats:
    """Of two counts, where 0/0 is 0; undefined for a pair that shares no feature."""
    return np.where(np.greater(shared, 0), above / np.maximum(below, 1), np.nan)


def _yule(size: Floats, shared: Floats, both: Floats, one: Floats, first_only: Floats) -> Floats:
    """2bc / (ad + bc), for the 2 × 2 table of the two objects."""
    second_only = one - first_only
    neither = shared - both - one
    discordant = first_only * second_only
    return _ratio_or_zero(shared, above=2 * discordant, below=both * neither + discordant)


def minkowski(power: float, root: float) -> Formula:
    return Formula((partial(_gap_to_power, power),), partial(_scaled_root, root))


FORMULAS = {
    "euclidean": minkowski(power=2, root=2),
    "sqeuclidean": minkowski(power=2, root=1),
    "manhattan": Formula((_gap,), partial(_scaled_root, 1)),
    "canberra": Formula((_relative_gap,), partial(_scaled_root, 1)),
    "binary": Formula((_one_on, _any_on), lambda size, n, one, some: _ratio_or_zero(n, one, some)),
    "braycurtis": Formula((_gap, _total), lambda size, n, gap, total: gap / total),
    "hamming": Formula((_differ,), lambda size, n, differ: differ / n),
    "hellinger": Formula((_root_of_product, _first, _second), _hellinger),
    "ruzicka": Formula((_gap, _larger), lambda size, n, gap, larger: gap / larger),
    "gower": Formula((_gap_up_to_one,), lambda size, n, gap: gap / n),
}
R_CANBERRA = Formula((_relative_gap, _any_on), lambda size, n, gap, some: gap * size / some)

# SciPy defines these for data of zeros and ones.
_BOTH_AND_ONE: tuple[Term, ...] = (np.multiply, _one_on)
BOOLEAN_FORMULAS = {
    "dice": Formula(_BOTH_AND_ONE, lambda size, n, both, one: one / (2 * both + one)),
    "rogerstanimoto": Formula((_one_on,), lambda size, n, one: 2 * one / (n + one)),
    "russellrao": Formula((np.multiply,), lambda size, n, both: (n - both) / n),
    "sokalsneath": Formula(_BOTH_AND_ONE, lambda size, n, both, one: 2 * one / (both + 2 * one)),
    "yule": Formula((*_BOTH_AND_ONE, _first_on), _yule),
}
_NAMED = FORMULAS | BOOLEAN_FORMULAS | {"R's canberra": R_CANBERRA}


def _named(name: str) -> Formula:
    return _NAMED[name]
