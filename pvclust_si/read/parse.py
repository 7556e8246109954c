"""The rows of a table → its columns, as numbers and as text, with pandas doing the work."""

import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice

import numpy as np
import pandas as pd

from .._types import Bools, Floats
from .cells import NumberStyle, is_no_label, is_number, number_style
from .headings import annotates, names_rows
from .layout import Layout
from .options import ReadOptions
from .records import Records, spread

_MOSTLY_TEXT = 0.2  # share of numbers, under which they are names that happen to be numbers
# Before 3.1, pandas' usual parser can miss the 16th digit, and its exact one is three times slower.
_EXACT_PARSER = {"float_precision": "round_trip"} if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1) else {}
_EXACT_UP_TO_CELLS = 1_000_000  # beyond which the wait would be felt


@dataclass
class Column:
    heading: str
    label: str
    cells: pd.Series  # floats where pandas could parse all of them, else text
    style: NumberStyle

    @cached_property
    def _parsed(self) -> tuple[Floats, Bools]:
        if self.cells.dtype.kind in "fiu":
            return self.cells.to_numpy(float), np.zeros(len(self.cells), bool)
        codes, distinct = pd.factorize(self.cells.fillna("").astype(str))
        values = [self.style.value(cell) for cell in distinct]
        return np.array(values, float)[codes], np.array([value is None for value in values])[codes]

    @property
    def values(self) -> Floats:
        return self._parsed[0]

    @property
    def text(self) -> Bools:
        return self._parsed[1]

    def filled(self, blank: float | None) -> Floats:
        if blank is None or self.cells.dtype.kind in "fiu":
            return self.values
        return np.where(self.cells.str.strip().eq("").to_numpy(bool, na_value=False), blank, self.values)

    @property
    def numbers(self) -> Floats:
        return self.values[~np.isnan(self.values)]

    @cached_property
    def whole(self) -> bool:
        return all((part == part.round()).all() for part in (self.values[:50], self.values))

    @property
    def could_name_rows(self) -> bool:
        return self.is_text and (names_rows(self.heading) or self.cells.is_unique)

    @cached_property
    def is_text(self) -> bool:
        """Numbers with some bad cells, with many of one kind ('<LOD'), or with the other decimal mark are not."""
        if not self.text.any():
            return False
        texts = self.cells[self.text].astype(str).str.strip()
        other_style = replace(self.style, decimal="," if self.style.decimal == "." else ".", grouped=True)
        if all(other_style.value(text) is not None for text in texts):
            return False
        share = len(self.numbers) / (len(self.numbers) + len(texts))
        return share == 0 or (share < _MOSTLY_TEXT and texts.nunique() > 2)


class _LineStream(io.TextIOBase):
    """Hands lines to pandas a few at a time, which spares two copies of a large table."""

    def __init__(self, lines: list[str]) -> None:
        self._lines = iter(lines)

    def read(self, size: int | None = -1) -> str:
        return "\n".join([*islice(self._lines, 200), ""])


def with_empty_remarks(records: Records, layout: Layout, style: NumberStyle) -> Records:
    """Rows that lack only their last remarks get empty cells for those."""
    needed = _cells_needed(records, layout, style)
    if needed == layout.width:
        return records
    texts = list(records.texts)
    widths = list(records.widths)
    for i in layout.rows:
        if needed <= widths[i] < layout.width:
            texts[i] += records.sep * (layout.width - widths[i])
            widths[i] = layout.width
    return replace(records, texts=texts, widths=widths)


def _cells_needed(records: Records, layout: Layout, style: NumberStyle) -> int:
    """The columns after the last one of numbers hold remarks, which some programs leave off where they are empty."""
    header = layout.header
    short = [i for i in layout.rows if records.widths[i] < layout.width]
    if not short or header is None:
        return layout.width
    whole = [i for i in layout.rows if records.widths[i] >= layout.width]
    rows = [records.cells(some[k]) for some in (short, whole) if some for k in spread(len(some), 40)]

    def holds_remarks(j: int) -> bool:
        cells = [row[j] for row in rows if j < len(row) and not is_no_label(row[j])]
        n_numbers = sum(any(replace(style, decimal=mark).value(cell) is not None for mark in ".,") for cell in cells)
        return n_numbers < len(cells) / 2 if cells else annotates(header[j])

    needed = layout.width
    while needed > 1 and holds_remarks(needed - 1):
        needed -= 1
    return needed


def _even_text(records: Records, width: int, record: int) -> str:
    """The record with exactly the table's number of cells."""
    text = records.texts[record]
    extra = records.widths[record] - width
    if extra > 0:
        text, *surplus = text.rsplit(records.sep, extra)
        if all(cell.strip() in ("", '""') for cell in surplus):
            return text
    if extra:
        raise ValueError(
            f"line {records.numbers[record]} has {records.widths[record]} cells, but the table has {width} "
            "columns. Mend the line, writing missing values as NA, or list it in skip (--skip)."
        )
    return text


def parse(
    records: Records,
    layout: Layout,
    candidates: Sequence[int],
    options: ReadOptions,
    style: NumberStyle,
    place: Callable[[int, int], str],
    notes: list[str],
) -> tuple[pd.DataFrame, NumberStyle]:
    """Floats for those of the candidate columns that hold nothing else, text for the rest; and the numbers' style."""
    lines = list(map(partial(_even_text, records, layout.width), layout.rows))
    sample = {row: records.cells(layout.rows[row]) for row in spread(len(layout.rows), 40)}
    numeric = [j for j in candidates if not any(style.is_text(cells[j]) for cells in sample.values())]
    numbers = (
        (cells[j], partial(place, row, j)) for row, cells in sample.items() for j in numeric if is_number(cells[j])
    )
    style = number_style(numbers, style.missing, options.decimal, records.sep, notes)
    floats = set(numeric).intersection(layout.samples or numeric) - {0}  # the first column may hold names such as 007
    spellings = {form for word in style.missing for form in (word, word.upper(), word.title())} | {"NaN"}
    if options.blank is not None:  # a column with empty cells then stays text, where they can be told from NA
        spellings.remove("")

    def parsed(dtype: dict[int, type]) -> pd.DataFrame:
        return pd.read_csv(
            _LineStream(lines),
            sep=records.sep,
            header=None,
            names=range(layout.width),
            index_col=False,
            dtype=dtype,
            decimal=style.decimal,
            skipinitialspace=True,
            skip_blank_lines=False,
            keep_default_na=False,
            na_values=dict.fromkeys(floats, spellings),
            low_memory=len(dtype) == layout.width,
            **_EXACT_PARSER if len(layout.rows) * layout.width <= _EXACT_UP_TO_CELLS else {},
        )

    texts: dict[int, type] = {j: str for j in range(layout.width) if j not in floats}
    try:
        return parsed(texts | dict.fromkeys(floats, float)), style
    except ValueError:  # some cell needs a closer look
        return parsed(texts), style
