"""The rows of a table → its columns, with pandas doing the work."""

import io
from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice

import pandas as pd

from .cells import NumberStyle, is_number, number_style
from .layout import Layout
from .options import ReadOptions
from .records import Records, spread

# Before 3.1, pandas' usual parser can miss the 16th digit, and its exact one is three times slower.
_EXACT_PARSER = {"float_precision": "round_trip"} if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1) else {}
_EXACT_UP_TO_CELLS = 1_000_000  # beyond which the wait would be felt


class _LineStream(io.TextIOBase):
    """Hands lines to pandas a few at a time, which spares two copies of a large table."""

    def __init__(self, lines: list[str]) -> None:
        self._lines = iter(lines)

    def read(self, size: int | None = -1) -> str:
        return "\n".join([*islice(self._lines, 200), ""])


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
