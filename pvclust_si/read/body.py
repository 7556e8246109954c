"""The rows of a table → a DataFrame of floats: which column names the rows, which are data, and their values."""

import io
from functools import partial
from itertools import islice

import numpy as np
import pandas as pd

from .._types import Floats
from ..errors import check_cells, listing, suggestion
from .cells import NumberStyle, is_number, number_style
from .column import Column
from .headings import annotates, names_rows
from .layout import Layout
from .options import ReadOptions
from .records import Records, spread

# Before 3.1, pandas' usual parser can miss the 16th digit, and its exact one is three times slower.
_EXACT_PARSER = {"float_precision": "round_trip"} if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1) else {}
_EXACT_UP_TO_CELLS = 1_000_000
_SENTINELS = (-999, -9999)


class _LineStream(io.TextIOBase):
    """Hands lines to pandas a few at a time, which spares two copies of a large table."""

    def __init__(self, lines: list[str]) -> None:
        self._lines = iter(lines)

    def read(self, size: int | None = -1) -> str:
        return "\n".join([*islice(self._lines, 200), ""])


class Body:
    def __init__(self, records: Records, layout: Layout, options: ReadOptions, style: NumberStyle, notes: list[str]):
        if not layout.rows:
            raise ValueError("it has a header but no rows.")
        check_cells((len(layout.rows), layout.width))
        self.records, self.layout, self.options, self.notes = records, layout, options, notes
        self.headings = layout.header or [""] * layout.width
        self.labels = [repr(name) if name else str(j) for j, name in enumerate(self.headings, 1)]
        self.dropped, self.kept = ({self._position(key) for key in keys} for keys in (options.drop, options.keep))
        self.named = None if isinstance(options.names, bool | None) else self._position(options.names)
        self.columns = self._parse(style)

    def _position(self, key: str | int) -> int:
        if key in self.headings:
            return self.headings.index(str(key))
        if str(key).isdigit() and 1 <= int(key) <= self.layout.width:
            return int(key) - 1
        raise ValueError(f"there is no column {key!r} among {listing(self.headings)}.{suggestion(key, self.headings)}")

    def _place(self, row: int, column: int) -> str:
        return f"line {self.records.numbers[self.layout.rows[row]]}, column {self.labels[column]}"

    def _even_text(self, record: int) -> str:
        """The record with exactly the table's number of cells."""
        records, width = self.records, self.layout.width
        text, extra = records.texts[record], records.widths[record] - width
        if extra > 0:
            text, *surplus = text.rsplit(records.sep, extra)
            extra *= any(cell.strip() not in ("", '""') for cell in surplus)
        if extra:
            raise ValueError(
                f"line {records.numbers[record]} has {records.widths[record]} cells, but the table has {width} "
                "columns. Mend the line, writing missing values as NA, or list it in skip (--skip)."
            )
        return text

    def _parse(self, style: NumberStyle) -> list[Column]:
        layout, sep = self.layout, self.records.sep
        lines = list(map(self._even_text, layout.rows))
        sample = {row: self.records.cells(layout.rows[row]) for row in spread(len(layout.rows), 40)}
        numeric = [
            j
            for j in range(layout.width)
            if j != self.named
            and j not in self.dropped
            and (j in self.kept or not self._annotates(j))
            and not any(style.is_text(cells[j]) for cells in sample.values())
        ]
        numbers = (
            (cells[j], partial(self._place, row, j))
            for row, cells in sample.items()
            for j in numeric
            if is_number(cells[j])
        )
        style = number_style(numbers, style.missing, self.options.decimal, sep, self.notes)
        floats = set(numeric) - {0}  # the first column may hold names such as 007
        spellings = {form for word in style.missing for form in (word, word.upper(), word.title())} | {"NaN"}

        def parsed(dtype: dict[int, type]) -> pd.DataFrame:
            return pd.read_csv(
                _LineStream(lines),
                sep=sep,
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
            table = parsed(texts | dict.fromkeys(floats, float))
        except ValueError:  # some cell needs a closer look
            table = parsed(texts)
        return [Column(self.headings[j], self.labels[j], table[j], style) for j in range(layout.width)]

    def _annotates(self, j: int) -> bool:
        return j < self.layout.annotations if self.layout.annotations else annotates(self.headings[j])

    def _names_column(self) -> int | None:
        if self.options.names is not None:
            return 0 if self.options.names is True else self.named
        free = [j for j in range(self.layout.width) if j not in self.dropped | self.kept]
        if free[:2] == [0, 1] and self._first_is_unnamed and self._only_counts_rows():
            self.dropped.add(0)
            return 1
        if 0 in free and self._first_names_rows():
            return 0
        return next((j for j in free if self.columns[j].could_name_rows), None)

    @property
    def _first_is_unnamed(self) -> bool:
        return self.layout.header is not None and self.headings[0] in ("", "Unnamed: 0")

    def _only_counts_rows(self) -> bool:
        """Whether the first column is the row numbers that R and pandas write before a column of names."""
        first, second = self.columns[:2]
        counting = first.cells.iloc[0] in ("0", "1") and (np.diff(first.values) == 1).all()
        return bool(counting and second.is_text and second.cells.is_unique)

    def _first_names_rows(self) -> bool:
        first, others = self.columns[0], self.columns[1:]
        if self._first_is_unnamed or self.layout.annotations:
            return True
        if first.text.any() and (names_rows(first.heading) or first.text.sum() >= len(first.numbers)):
            return names_rows(first.heading) or not annotates(first.heading)
        if names_rows(first.heading):
            if (first.numbers != first.numbers.round()).any():
                raise ValueError(
                    f"column {first.label} has the heading of names, but holds fractions. Say which it is: "
                    "names=1 (--names 1) or keep=[1] (--keep 1)."
                )
            if not first.cells.is_unique:
                self.notes.append(f"Column {first.label} was read as names. If it is data, give keep=[1] (--keep 1).")
            return True
        if not first.whole or not first.cells.is_unique or annotates(first.heading) or len(first.values) < 3:
            return False
        rising = len(first.values) >= 8 and (np.diff(first.values) > 0).all()
        if rising or not any(column.whole for column in others):
            self.notes.append(
                f"Column {first.label} holds distinct whole numbers and was read as the rows' names. "
                "If it is data, give keep=[1] (--keep 1)."
            )
            return True
        self.notes.append(f"Column {first.label} was read as data. If it names the rows, give names=1 (--names 1).")
        return False

    def frame(self) -> pd.DataFrame:
        names = self._names_column()
        data: list[int] = []
        aside: dict[str, list[str]] = {}
        for j, column in enumerate(self.columns):
            if j == names or j in self.dropped:
                continue
            if j not in self.kept and (self._annotates(j) or column.is_text):
                reason = "text" if column.is_text else "annotations, by their headings"
                aside.setdefault(reason, []).append(column.heading or str(j + 1))
            elif column.heading or self.layout.header is None or len(column.numbers) or column.text.any():
                self._check_data(j)
                data.append(j)
        if not data:
            raise ValueError(
                "no column holds only numbers. Check the delimiter and the decimal mark (sep, decimal), "
                "and remove units from the cells."
            )
        for reason, headings in aside.items():
            self.notes.append(
                f"Set aside as {reason}: {listing(headings, 20)}. To use a column as data, list it in keep (--keep)."
            )
        values = np.stack([self.columns[j].values for j in data]).T
        self._doubt(data, values)
        index = pd.Index([str(row) for row in range(1, len(values) + 1)])
        if names is not None:
            cells = self.columns[names].cells
            if cells.dtype.kind != "O":
                cells = pd.Series([self.records.cells(record)[names] for record in self.layout.rows])
            index = pd.Index(cells.str.strip().tolist(), name=self.headings[names] or None)
        columns = [self.headings[j] or str(number) for number, j in enumerate(data, 1)]
        return pd.DataFrame(values, index=index, columns=columns, copy=False)

    def _check_data(self, j: int) -> None:
        column = self.columns[j]
        bad = np.flatnonzero(column.text | np.isinf(column.values))
        if len(bad):
            cell = self.records.cells(self.layout.rows[bad[0]])[j]
            raise ValueError(
                f"{self._place(bad[0], j)}: {cell!r} is not a finite number. Correct it, declare it missing "
                "(na_values, --na), or drop the column (drop, --drop)."
            )
        if self.layout.header is not None and not column.heading and j not in self.kept:
            raise ValueError(
                f"column {j + 1} holds numbers but has no heading, so the header may be shifted. "
                "Name the column, or list its number in keep or drop (--keep, --drop)."
            )

    def _doubt(self, data: list[int], values: Floats) -> None:
        """Point out what was read as data but may be none."""
        whole = [j for j in data if self.columns[j].whole and self.columns[j].values.any()]
        odd = [self.headings[j] or j + 1 for j in whole if j not in self.kept]
        if odd and len(whole) < len(data) / 2 and len(values) >= 8:
            self.notes.append(
                f"Only {listing(odd)} hold whole numbers throughout, and were kept as data. "
                "If they are annotations, list them in drop (--drop)."
            )
        if len(empty := np.flatnonzero(np.isnan(values).all(axis=1))):
            lines = listing(self.records.numbers[self.layout.rows[row]] for row in empty).replace("'", "")
            self.notes.append(
                f"Rows with no values were kept (line {lines}). To leave one out, list it in skip (--skip)."
            )
        smallest = np.fmin.reduce(values, axis=None)
        if smallest in _SENTINELS:
            self.notes.append(f"{smallest:g} was read as a number. If it means missing, list it in na_values (--na).")
