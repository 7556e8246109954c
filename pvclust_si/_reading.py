"""What the reader found beside the numbers. It travels with the DataFrame, from the reader to the analysis."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._names import ROW, numbered

_KEY = "pvclust_si"  # in DataFrame.attrs
_FIRST_NAMES = 20

# An axis is known by its length and its first names, since the user may turn the table before the fit.
Landmarks = tuple[int, list[str]]


@dataclass(frozen=True)
class Reading:
    notes: Sequence[str] = ()  # what it has warned of
    annotations: dict[str, dict[str, str]] = field(default_factory=dict)  # the file's own, as {title: {name: label}}
    symbols: str = "{}"  # {name: symbol} as JSON, which pandas copies far faster than a dict
    categories: Sequence[str | int] = ()  # the columns of text that were set aside, and whose labels repeat
    levels: Sequence[tuple[int, list[str]]] = ()  # of those that were kept, by their place
    genes: Landmarks | None = None  # if the format says which axis they are
    samples: Landmarks | None = None  # likewise
    set_aside: Sequence[str] = ()  # the headings of columns of numbers that were taken for annotations
    layer: str | None = None  # of an h5ad or loom file
    missing_numbers: Sequence[float] = ()  # those that were read as missing cells
    cells_are_text: bool = False  # of a sample sheet: only because a file's are, so they may well be measurements

    @classmethod
    def of(cls, data: Any) -> "Reading":
        """It is empty for data that the reader did not make."""
        return cls(**getattr(data, "attrs", {}).get(_KEY, {}))

    def symbols_of(self, names: Sequence[str]) -> list[str] | None:
        """Where a name has none, it stands for itself."""
        symbols = json.loads(self.symbols)
        return None if symbols.keys().isdisjoint(names) else [symbols.get(name) or name for name in names]


def note_on(frame: Any, **fields: Any) -> None:
    """Set some fields of a frame's record. It is kept as plain values, since pandas writes ``attrs`` as JSON."""
    frame.attrs[_KEY] = frame.attrs.get(_KEY, {}) | fields


def places_to_drop(frame: Any, words: Sequence[object]) -> tuple[list[int], list[int]]:
    """The rows and the columns that some words of ``drop`` name. See ``drop_name``."""
    rows = [str(name) for name in frame.index]
    marked = {word.removeprefix(ROW) for word in words if isinstance(word, str) and word.startswith(ROW)}
    plain = {word for word in words if isinstance(word, str) and not word.isdigit()}
    unique = numbered(rows) if marked else rows
    if not marked <= set(unique):
        raise ValueError(f"drop has the rows {sorted(marked - set(unique))}, which the table lacks.")
    in_rows = [i for i, name in enumerate(rows) if name in plain or unique[i] in marked]
    return in_rows, [j for j, name in enumerate(frame.columns) if str(name) in words]


def without(frame: Any, rows: Sequence[int], columns: Sequence[int] = ()) -> Any:
    if not rows and not columns:
        return frame
    return frame.iloc[~np.isin(range(len(frame)), rows), ~np.isin(range(frame.shape[1]), columns)]


def landmarks(names: Sequence[str]) -> Landmarks:
    return len(names), list(names[:_FIRST_NAMES])


def axis_of(marked: Landmarks | None, frame: Any) -> str | None:
    """Whether those are now the "rows" or the "columns"."""
    if marked is None:
        return None
    count, first_names = marked

    def evidence(axis: Any) -> tuple[int, bool]:
        return axis.isin(first_names).sum(), len(axis) == count

    return "rows" if evidence(frame.index) > evidence(frame.columns) else "columns"
