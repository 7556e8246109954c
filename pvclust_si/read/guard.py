"""The last look at any table: what was read as data, but may be none."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from .._genes import are_of_genes
from .._types import Bools, Floats, Ints
from ..errors import listing, plural
from .edges import odd_edges

_SENTINELS = (-999, -9999)
_GLANCE = 2**17  # cells, from which a line's size is judged
_FAR = 30  # times the size of the next line. Neighbours in rank differ far less, even among genes
_MOST_ODD = 10  # lines. More are a kind of data, and no bookkeeping
_MANY_GENES = 100
_LEAST_LINES = 4  # with fewer, there is no "rest" to be unlike
_FILLED = 0.8  # of its cells. A line with fewer may be constant for want of values
_TOO_LONG_FOR_CHANCE = 10  # times as many cells as there are lines
_REPEAT = 0.3  # the chance with which a small count repeats its value, at most
_RARE_VALUE = 0.02  # of all cells. A commoner one is a floor, such as 0
_UNEXPECTED = 0.01  # lines that chance would make constant


def doubts(frame: pd.DataFrame, kept: Collection[object]) -> list[str]:
    values = frame.to_numpy()
    if not values.size:
        return []
    notes = []
    sides = zip(("Row", "Column"), (values, values.T), frame.axes, odd_edges(frame), strict=True)
    for kind, lines, names, at_the_edge in sides:
        found = {"unlike the rest by name and by scale": at_the_edge}
        if len(lines) >= _LEAST_LINES and lines.shape[1] >= 3:
            cells_a_line = max(8, _GLANCE // len(lines))
            glance = lines[:, :: max(1, lines.shape[1] // cells_a_line)]
            found["constant beside the rest"] = list(names[_constant(lines, glance)])
            far = list(names[_out_of_scale(lines, glance)])
            if len(names) > _MANY_GENES:  # of which a few may take most of the reads, as miRNAs do
                far = [name for name in far if not are_of_genes([name], heading="")]
            found["far out of scale beside the rest"] = far
        said = set(kept)
        for what, odd in reversed(found.items()):
            odd = [name for name in odd if name not in said]
            said.update(odd)
            if odd:
                notes.append(
                    f"{plural(kind, len(odd))} {listing(odd)}: {what}, and kept as data. "
                    "What is bookkeeping or annotation belongs in drop (--drop)."
                )
    smallest = np.fmin.reduce(values, axis=None)
    if smallest in _SENTINELS:
        notes.append(f"{smallest:g} was read as a number. If it means missing, list it in na_values (--na).")
    return notes


def _is_constant(lines: Floats) -> Bools:
    return np.fmax.reduce(lines, axis=1) == np.fmin.reduce(lines, axis=1)


def _constant(lines: Floats, glance: Floats) -> Ints:
    """Constant lines, but not those that chance or a floor explains, such as genes without reads."""
    found = np.flatnonzero(_is_constant(glance))
    is_filled = (~np.isnan(lines[found])).sum(axis=1) >= max(3, _FILLED * lines.shape[1])
    found = found[_is_constant(lines[found]) & is_filled]
    if not len(found) or lines.shape[1] >= _TOO_LONG_FOR_CHANCE * len(lines):
        return found
    others = np.sort(np.delete(glance, found, axis=0)[:: max(1, glance.size // _GLANCE)], axis=None)
    value = np.fmax.reduce(lines[found], axis=1)
    share = (np.searchsorted(others, value, "right") - np.searchsorted(others, value)) / max(len(others), 1)
    expected = len(lines) * share * _REPEAT ** (lines.shape[1] - 1)
    return found[(share < _RARE_VALUE) & (expected < _UNEXPECTED)]


def _sizes(lines: Floats) -> Floats:
    return np.nansum(np.abs(lines), axis=1) / np.maximum((~np.isnan(lines)).sum(axis=1), 1)


def _out_of_scale(lines: Floats, glance: Floats) -> Ints:
    """A few lines beyond a wide gap in size, or one that is the sum of the rest. Genes differ much, but by degrees."""
    sizes = _sizes(glance)
    few = min(_MOST_ODD, len(lines) // 3)
    order = np.argsort(-sizes)[: np.count_nonzero(sizes)]
    if len(order) < _LEAST_LINES:
        return order[:0]
    if np.allclose(2 * glance[order[0]], np.nansum(glance, axis=0), rtol=1e-3):
        return order[:1]
    found = _beyond_a_gap(lines, order[: few + 1])
    if lines.shape[1] > len(lines):  # among genes, some are always tiny
        found = np.concatenate([found, _beyond_a_gap(lines, order[::-1][: few + 1])])
    return np.sort(found)


def _beyond_a_gap(lines: Floats, extreme_first: Ints) -> Ints:
    steps = np.abs(np.diff(np.log(_sizes(lines[extreme_first]))))
    last_gap = np.flatnonzero(steps > np.log(_FAR)).max(initial=-1)
    return extreme_first[: last_gap + 1]
