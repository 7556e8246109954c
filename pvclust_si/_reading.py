"""What the reader found beside the numbers. It travels with the DataFrame, from the reader to the analysis."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

_KEY = "pvclust_si"  # in DataFrame.attrs
_FIRST_NAMES = 20

# An axis is known by its length and its first names, since the user may turn the table before the fit.
Landmarks = tuple[int, list[str]]


@dataclass(frozen=True)
class Reading:
    notes: Sequence[str] = ()  # what it has warned of
    annotations: dict[str, dict[str, str]] = field(default_factory=dict)  # the file's own, as {title: {name: label}}
    symbols: str = "{}"  # {name: symbol} as JSON, which pandas copies far faster than a dict
    genes: Landmarks | None = None  # if the format says which axis they are
    samples: Landmarks | None = None  # likewise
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
