"""The last look at any table: what was read as data, but may be none."""

import numpy as np
import pandas as pd

from .._types import Bools, Floats, Ints
from ..errors import listing

_SENTINELS = (-999, -9999)
_GLANCE = 2**17  # cells, from which a line's size is judged
_FAR = 30


def doubts(frame: pd.DataFrame) -> list[str]:
    values, notes = frame.to_numpy(), list[str]()
    if not values.size:
        return notes
    sides = (("Row", values, frame.index, "skip (--skip)"), ("Column", values.T, frame.columns, "drop (--drop)"))
    for kind, lines, names, option in sides:
        if len(lines) < 4 or lines.shape[1] < 3:
            continue
        glance = lines[:, :: max(1, lines.shape[1] // max(8, _GLANCE // len(lines)))]
        for odd, what in ((_constant(lines, glance), "constant"), (_out_of_scale(lines, glance), "far out of scale")):
            if len(odd):
                notes.append(
                    f"{kind}{'s' * (len(odd) > 1)} {listing(names[odd])}: {what} beside the rest, and kept as data. "
                    f"What is bookkeeping or annotation belongs in {option}."
                )
    if (smallest := np.fmin.reduce(values, axis=None)) in _SENTINELS:
        notes.append(f"{smallest:g} was read as a number. If it means missing, list it in na_values (--na).")
    return notes


def _is_constant(lines: Floats) -> Bools:
    return np.fmax.reduce(lines, axis=1) == np.fmin.reduce(lines, axis=1)


def _constant(lines: Floats, glance: Floats) -> Ints:
    """Constant lines, but not those that chance or a floor explains, such as genes without reads."""
    found = np.flatnonzero(_is_constant(glance))
    found = found[_is_constant(lines[found]) & ((~np.isnan(lines[found])).sum(axis=1) >= max(3, 0.8 * lines.shape[1]))]
    if not len(found) or lines.shape[1] >= 10 * len(lines):
        return found
    others = np.sort(np.delete(glance, found, axis=0)[:: max(1, glance.size // _GLANCE)], axis=None)
    value = np.fmax.reduce(lines[found], axis=1)
    share = (np.searchsorted(others, value, "right") - np.searchsorted(others, value)) / max(len(others), 1)
    # Counts repeat their value with a chance of up to 0.3 or so.
    expected = len(lines) * share * 0.3 ** (lines.shape[1] - 1)
    return found[(share < 0.02) & (expected < 0.01)]


def _sizes(lines: Floats) -> Floats:
    return np.nansum(np.abs(lines), axis=1) / np.maximum((~np.isnan(lines)).sum(axis=1), 1)


def _out_of_scale(lines: Floats, glance: Floats) -> Ints:
    """A few lines beyond a wide gap in size, or one that is the sum of the rest. Genes differ much, but by degrees."""
    sizes, few = _sizes(glance), min(10, len(lines) // 3)
    order = np.argsort(-sizes)[: np.count_nonzero(sizes)]
    if len(order) < 4:
        return order[:0]
    if np.allclose(2 * glance[order[0]], np.nansum(glance, axis=0), rtol=1e-3):
        return order[:1]
    top = order[: few + 1]
    bottom = order[: -few - 2 : -1] if lines.shape[1] > len(lines) else order[:0]
    gaps = [np.flatnonzero(np.abs(np.diff(np.log(_sizes(lines[end])))) > np.log(_FAR)) for end in (top, bottom)]
    return np.sort(
        np.concatenate([end[: gap.max(initial=-1) + 1] for end, gap in zip((top, bottom), gaps, strict=True)])
    )
