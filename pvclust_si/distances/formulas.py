"""The parts of the distances that are a function of a few sums of per-feature terms."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._types import Floats
from .products import Term


@dataclass(frozen=True)
class Formula:
    """``finish(size, shared, *sums)`` maps the terms' sums to distances, and may overwrite them.

    ``size`` is the number of features in the replicate, and ``shared`` how many of them a pair has. No term may be
    negative. Workers get a formula as a pickle, so its parts are named functions, and no lambdas.
    """

    terms: tuple[Term, ...]
    finish: Callable[..., Floats]


# The terms. Each writes one value for every pair and feature to ``out``, as ``products.Term`` describes.


def gap(a: Floats, b: Floats, out: Floats) -> Floats:
    return np.abs(np.subtract(a, b, out=out), out=out)


def _gap_to_power(power: float, a: Floats, b: Floats, out: Floats) -> None:
    if power == 2:
        np.square(np.subtract(a, b, out=out), out=out)
    else:
        gap(a, b, out)
        out **= power


def total(a: Floats, b: Floats, out: Floats) -> None:
    np.abs(np.add(a, b, out=out), out=out)


def relative_gap(a: Floats, b: Floats, out: Floats) -> None:
    size = np.abs(a) + np.abs(b)
    np.divide(gap(a, b, out), size, out=out, where=size > 0)


def differ(a: Floats, b: Floats, out: Floats) -> None:
    out[...] = a != b


both_on: Term = np.multiply  # of zeros and ones


def one_on(a: Floats, b: Floats, out: Floats) -> None:
    out[...] = (a != 0) != (b != 0)


def any_on(a: Floats, b: Floats, out: Floats) -> None:
    out[...] = (a != 0) | (b != 0)


def first_on(a: Floats, b: Floats, out: Floats) -> None:
    out[...] = a > b


def larger(a: Floats, b: Floats, out: Floats) -> None:
    np.maximum(a, b, out=out)


def gap_up_to_one(a: Floats, b: Floats, out: Floats) -> None:
    """With numbers scaled to their range, and categories coded 0, 1, 2 …, this is Gower's term for both."""
    np.minimum(gap(a, b, out), 1, out=out)


def root_of_product(a: Floats, b: Floats, out: Floats) -> None:
    np.sqrt(np.multiply(a, b, out=out), out=out)


def first(a: Floats, b: Floats, out: Floats) -> None:
    out[...] = a


def second(a: Floats, b: Floats, out: Floats) -> None:
    out[...] = b


# The finishes.


def scaled_up(size: Floats, shared: Floats, sums: Floats, root: float = 1) -> Floats:
    """Scale a sum over the shared features up to all of them, as R does, and take its root."""
    if shared is not size:
        sums *= size
        sums /= shared
    if root != 1:
        sums **= 1 / root
    return sums


def mean(size: Floats, shared: Floats, sums: Floats) -> Floats:
    return sums / shared


def ratio(size: Floats, shared: Floats, above: Floats, below: Floats) -> Floats:
    return above / below


def ratio_or_zero(size: Floats, shared: Floats, above: Floats, below: Floats) -> Floats:
    """Of two counts, where 0/0 is 0; undefined for a pair that shares no feature."""
    return np.where(np.greater(shared, 0), above / np.maximum(below, 1), np.nan)


def hellinger(size: Floats, shared: Floats, roots: Floats, of_first: Floats, of_second: Floats) -> Floats:
    """Σ(√(x/Σx) − √(y/Σy))² = 2 − 2·Σ√(xy) / √(Σx·Σy), with the totals of the replicate itself."""
    square = 2 - 2 * roots / np.sqrt(of_first * of_second)
    return np.sqrt(np.where(square < 1e-14, 0, square))


def dice(size: Floats, shared: Floats, both: Floats, one: Floats) -> Floats:
    return one / (2 * both + one)


def rogers_tanimoto(size: Floats, shared: Floats, one: Floats) -> Floats:
    return 2 * one / (shared + one)


def russell_rao(size: Floats, shared: Floats, both: Floats) -> Floats:
    return (shared - both) / shared


def sokal_sneath(size: Floats, shared: Floats, both: Floats, one: Floats) -> Floats:
    return 2 * one / (both + 2 * one)


def yule(size: Floats, shared: Floats, both: Floats, one: Floats, first_only: Floats) -> Floats:
    """2bc / (ad + bc), for the 2 × 2 table of the two objects."""
    second_only = one - first_only
    neither = shared - both - one
    discordant = first_only * second_only
    return ratio_or_zero(size, shared, above=2 * discordant, below=both * neither + discordant)


def _canberra_in_r(size: Floats, shared: Floats, gaps: Floats, defined: Floats) -> Floats:
    """R takes a term of 0/0 for missing."""
    return gaps * size / defined


def minkowski(power: float, root: float) -> Formula:
    return Formula((partial(_gap_to_power, power),), partial(scaled_up, root=root))


R_CANBERRA = Formula((relative_gap, any_on), _canberra_in_r)
