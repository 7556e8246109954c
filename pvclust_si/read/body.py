"""The rows of a table → a DataFrame of floats: which column names the rows, which are data, and their values."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd

from .._names import ROW, numbered
from .._reading import note_on
from .._types import Floats
from ..errors import check_cells, listing, suggestion
from . import samples
from .cells import NumberStyle, is_no_label, is_number, is_whole
from .headings import (
    annotates,
    is_design,
    is_of_symbols,
    is_p_value,
    is_size,
    may_number_rows,
    names_rows,
    sizes_are_traits,
    summary_rows,
)
from .layout import Layout
from .options import ReadOptions
from .parse import Column, parse, with_empty_remarks
from .records import Records

_LEAST_RISING = 8  # values, which chance would put in order once in 40,000 times
_FEW_CLASSES = 0.2  # of the rows
_MANY_BLANKS = 0.02  # of the cells: more than a few lost measurements
_SMALL_COUNT = 100  # where the least count is larger, zeros were not to be expected
_BY_HEADING = "annotations, by their headings"
_DESIGN = "design"
_NO_PROTEINS = ("Reverse", "Potential contaminant", "Contaminant", "Only identified by site")


class Body:
    def __init__(self, records: Records, layout: Layout, options: ReadOptions, style: NumberStyle, notes: list[str]):
        if not layout.rows:
            raise ValueError("it has a header but no rows.")
        check_cells((len(layout.rows), layout.width))
        self.records = records = with_empty_remarks(records, layout, style)
        self.layout = layout
        self.options = options
        self.notes = notes
        self.headings = layout.header or [""] * layout.width
        self.labels = [repr(name) if name else str(j) for j, name in enumerate(self.headings, 1)]
        self.dropped = self._columns_among(options.drop)
        self.kept = self._columns_among(options.keep)
        self.named = None if isinstance(options.names, bool | None) else self._position(options.names)
        self.samples = self._samples()
        self.set_aside: list[str] = []
        self.traits = self._traits()
        if options.samples:  # what the user chose is data, whatever it is called
            self.kept |= set(self.samples or ())
        unwanted = self.dropped | {self.named}
        wanted = [j for j in range(layout.width) if j not in unwanted]
        candidates = [j for j in wanted if j in self.kept or not self._annotates(j)]
        with_samples = replace(layout, samples=self._wanted)
        table, self.style = parse(records, with_samples, candidates, options, style, self._place, notes)
        self.columns = [Column(self.headings[j], self.labels[j], table[j], self.style) for j in range(layout.width)]

    def _samples(self) -> list[int] | None:
        if self.options.samples and not self.layout.chosen:
            found = samples.matching(self.options.samples, self.headings)
            first_is_names = names_rows(self.headings[0]) or not self.headings[0] or self.layout.annotations
            if found[0] == 0 and (first_is_names or not is_number(self.records.cells(self.layout.rows[0])[0])):
                found = found[1:]  # a pattern such as "*" does not mean the names
            return found
        return self.layout.samples or samples.guessed(self.headings, self.notes)

    @property
    def _wanted(self) -> list[int]:
        if self.samples is None:
            return list(range(self.layout.width))
        return list(dict.fromkeys([*self.samples, *self.kept]))

    def _traits(self) -> set[int]:
        sizes = {j for j, heading in enumerate(self.headings) if is_size(heading)}
        if not sizes:
            return set()
        rows = [self.records.cells(i) for i in self.layout.rows[:20]]
        cells = [cell for row in rows for j, cell in enumerate(row) if j in sizes]
        whole = all(is_whole(cell) for cell in cells if is_number(cell))
        return sizes if sizes_are_traits(self.headings, whole) else set()

    def _position(self, key: str | int) -> int:
        if key in self.headings:
            return self.headings.index(str(key))
        if str(key).isdigit() and 1 <= int(key) <= self.layout.width:
            return int(key) - 1
        raise ValueError(f"there is no column {key!r} among {listing(self.headings)}.{suggestion(key, self.headings)}")

    def _columns_among(self, keys: tuple[str | int, ...]) -> set[int]:
        return {self._position(key) for key in keys if key in self.headings or not self._is_row(key)}

    def _is_row(self, key: str | int) -> bool:
        if not isinstance(key, str) or key.isdigit():
            return False
        lines = (i for i, text in enumerate(self.records.texts) if key in text)
        return key.startswith(ROW) or any(key in self.records.cells(i) for i in lines)

    def _place(self, row: int, column: int) -> str:
        return f"line {self.records.numbers[self.layout.rows[row]]}, column {self.labels[column]}"

    def _annotates(self, j: int) -> bool:
        if self.layout.annotations:
            return j < self.layout.annotations
        return annotates(self.headings[j]) and j not in self.traits

    def _names_column(self) -> int | None:
        if self.options.names is not None:
            return 0 if self.options.names is True else self.named
        if self.layout.names is not None:
            return self.layout.names
        free = [j for j in range(self.layout.width) if j not in self.dropped | self.kept]
        if free[:2] == [0, 1] and self.layout.header is not None and self._only_counts_rows():
            self.dropped.add(0)
            return 1
        if 0 in free and self._first_holds_classes():
            return next(j for j in free if j and self.columns[j].could_name_rows)
        if 0 in free and self._first_names_rows():
            return 0
        return next((j for j in free if self.columns[j].could_name_rows), None)

    @property
    def _first_is_unnamed(self) -> bool:
        return self.layout.header is not None and self.headings[0] in ("", "Unnamed: 0")

    def _only_counts_rows(self) -> bool:
        """Whether the first column is the row numbers that R and pandas write before names. A subset leaves gaps."""
        first, second = self.columns[:2]
        is_numbers = may_number_rows(first.heading) and first.whole and first.cells.is_unique
        return is_numbers and second.is_text and second.cells.is_unique

    def _first_holds_classes(self) -> bool:
        """A few repeated labels, as NanoString's "Endogenous", where a later column has the names."""
        first = self.columns[0]
        if not first.is_text or self.layout.annotations or first.cells.nunique() > len(first.cells) * _FEW_CLASSES:
            return False
        later = (self.columns[j] for j in range(1, self.layout.width) if j not in self.dropped | self.kept)
        names = next((column for column in later if column.could_name_rows), None)
        return names is not None and names.cells.nunique() > len(names.cells) * (1 - _FEW_CLASSES)

    def _first_names_rows(self) -> bool:
        first = self.columns[0]
        others = self.columns[1:]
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
        rising = len(first.values) >= _LEAST_RISING and (np.diff(first.values) > 0).all()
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
        data = self._data_columns(names)
        values = np.stack([self._values(j) for j in data]).T
        self._note_empty_rows(values)
        self._note_blanks_for_zeros(data, values)

        headings = [self.headings[j] or str(number) for number, j in enumerate(data, 1)]
        frame = pd.DataFrame(values, index=self._index(names), columns=headings, copy=False)
        annotations = self._annotations(frame, data, names)
        if self.set_aside:
            note_on(frame, set_aside=self.set_aside)
        if annotations:
            note_on(frame, annotations=annotations)
        self._note_other_texts(frame, data, names)
        return self._without_bookkeeping(frame)

    def _note_other_texts(self, frame: pd.DataFrame, data: list[int], names: int | None) -> None:
        """The genes' symbols; the levels of text that was kept; and which other text could be kept as categories."""
        texts = [j for j, column in enumerate(self.columns) if j != names and j not in self.dropped and column.is_text]
        for j in [j for j in texts if is_of_symbols(self.headings[j])][:1]:
            note_on(frame, symbols=json.dumps(dict(zip(frame.index, self._labels(j), strict=True))))
        levels = {data.index(j): list(pd.Categorical(self._labels(j)).categories) for j in texts if j in data}
        others = [j for j in texts if j not in data and not self._annotates(j) and not self.columns[j].cells.is_unique]
        if levels or others:
            note_on(frame, levels=list(levels.items()), categories=[self.headings[j] or j + 1 for j in others])

    def _values(self, j: int) -> Floats:
        """Text that is kept stands as codes, until the last look at the numbers is over."""
        if not self.columns[j].is_text:
            return self.columns[j].filled(self.options.blank)
        codes = pd.Categorical(self._labels(j)).codes
        return np.where(codes < 0, np.nan, codes)

    def _labels(self, j: int) -> list[str | None]:
        return [None if is_no_label(text) else text for text in self._texts(j)]

    def _data_columns(self, names: int | None) -> list[int]:
        """It notes those that are set aside."""
        data = []
        aside: dict[str, list[str]] = {}
        for j in self._wanted:
            if j == names or j in self.dropped:
                continue
            reason = self._why_no_data(j)
            if reason == "empty" and self._lacks_a_heading(j):  # a delimiter at the end of each line
                continue
            if reason == "text" and is_of_symbols(self.headings[j]):  # those are kept beside the data
                continue
            if reason and j not in self.kept:
                reason = _DESIGN if is_design(self.headings[j]) and not self.layout.annotations else reason
                aside.setdefault(reason, []).append(self.headings[j] or str(j + 1))
            else:
                if reason != "text":
                    self._check_data(j)
                data.append(j)

        if not data and any(map(is_p_value, aside.get(_BY_HEADING, []))):
            raise ValueError(
                f"it holds statistics of a comparison ({listing(aside[_BY_HEADING], 4)}), and no samples. Give the "
                "table of counts or intensities that it was computed from, with a column for each sample."
            )
        if not data:
            raise ValueError(
                "no column holds only numbers. Check the delimiter and the decimal mark (sep, decimal), "
                "and remove units from the cells."
            )
        self.set_aside = aside.get(_BY_HEADING, [])
        if _DESIGN in aside:
            self.notes.append(
                f"Read as the rows' annotations, and not as data: {listing(aside.pop(_DESIGN), 20)}. "
                "To use such a column as data, list it in keep (--keep)."
            )
        for reason, headings in aside.items():
            use = "as categories, for the gower metric" if reason == "text" else "as data"
            self.notes.append(
                f"Set aside as {reason}: {listing(headings, 20)}. To use a column {use}, list it in keep (--keep)."
            )
        return data

    def _why_no_data(self, j: int) -> str | None:
        column = self.columns[j]
        if column.is_text:
            return "text"
        if self._annotates(j) and j not in self.kept:
            return _BY_HEADING
        if column.text.any() or len(column.numbers):
            return None
        blanks_are_numbers = not np.isnan(column.filled(self.options.blank)).all()
        return None if blanks_are_numbers and not self._lacks_a_heading(j) else "empty"

    def _lacks_a_heading(self, j: int) -> bool:
        return self.layout.header is not None and not self.headings[j]

    def _index(self, names: int | None) -> pd.Index:
        if names is None:
            return pd.Index([str(row) for row in range(1, len(self.layout.rows) + 1)])
        texts = self._texts(names)
        if self.layout.family is not None and len(set(texts)) < len(texts):
            texts = list(map("_".join, zip(self._texts(self.layout.family), texts, strict=True)))
        return pd.Index(texts, name=self.headings[names] or None)

    def _texts(self, j: int) -> list[str]:
        cells = self.columns[j].cells
        if cells.dtype.kind == "O":
            return cells.str.strip().tolist()
        return [self.records.cells(record)[j] for record in self.layout.rows]

    def _annotations(self, frame: pd.DataFrame, data: list[int], names: int | None) -> dict[str, dict[str, str]]:
        """The annotations in rows above the numbers, and in columns named for a design."""
        rows = [[*self.records.cells(i), *[""] * self.layout.width] for i in self.layout.labels]
        found = [_titled(cells[0], frame.columns, [cells[j] for j in data]) for cells in rows]
        if rows:
            self.notes.append(
                f"Read as the columns' annotations, and not as data: {listing((title for title, *_ in found), 20)}. "
                "To use such a row as data, list its name in keep (--keep)."
            )
        design = [j for j, heading in enumerate(self.headings) if is_design(heading) and not self.layout.annotations]
        taken = {names, *data, *self.dropped}
        found += [(self.headings[j], frame.index, self._texts(j)) for j in design if j not in taken]
        return {
            title: {name: label for name, label in zip(axis, labels, strict=True) if not is_no_label(label)}
            for title, (_, axis, labels) in zip(numbered([title for title, *_ in found]), found, strict=True)
        }

    def _without_bookkeeping(self, frame: pd.DataFrame) -> pd.DataFrame:
        rows = summary_rows(frame.index)
        if {"Protein IDs", "Proteins"} & set(self.headings):  # MaxQuant marks its decoys and contaminants
            marks = [j for j, heading in enumerate(self.headings) if heading in _NO_PROTEINS]
            rows += [row for j in marks for row, mark in enumerate(self._texts(j)) if mark == "+"]
        rows = sorted({row for row in rows if frame.index[row] not in self.options.keep})
        if not rows:
            return frame
        self.notes.append(
            f"Set aside as bookkeeping: the rows {listing(frame.index[rows])}. To use one, list it in keep (--keep)."
        )
        return frame.iloc[np.delete(np.arange(len(frame)), rows)]

    def _check_data(self, j: int) -> None:
        column = self.columns[j]
        bad = np.flatnonzero(column.text | np.isinf(column.values))
        if len(bad):
            cell = self.records.cells(self.layout.rows[bad[0]])[j]
            raise ValueError(
                f"{self._place(bad[0], j)}: {cell!r} is not a finite number. Correct it, declare it missing "
                "(na_values, --na), or drop the column (drop, --drop)."
            )
        if self._lacks_a_heading(j) and j not in self.kept:
            raise ValueError(
                f"column {j + 1} holds numbers but has no heading, so the header may be shifted. "
                "Name the column, or list its number in keep or drop (--keep, --drop)."
            )

    def _note_empty_rows(self, values: Floats) -> None:
        empty = np.flatnonzero(np.isnan(values).all(axis=1))
        if len(empty):
            lines = listing(self.records.numbers[self.layout.rows[row]] for row in empty).replace("'", "")
            self.notes.append(
                f"Rows with no values were kept (line {lines}). To leave one out, list it in skip (--skip)."
            )

    def _note_blanks_for_zeros(self, data: list[int], values: Floats) -> None:
        """Some programs write counts or shares of 0 as empty cells."""
        missing = np.isnan(values)
        may_be_zeros = missing.mean() > _MANY_BLANKS and np.fmin.reduce(values, axis=None) > 0
        if self.options.blank is not None or not may_be_zeros:
            return
        are_counts = np.nanmin(values) < _SMALL_COUNT and (missing | (values == values.round())).all()
        are_shares = np.ptp(np.nansum(values, axis=0)) < 1e-3 * np.nansum(values[:, 0])  # equal, but for rounding
        row, column = np.argwhere(missing)[0]
        is_blank = not self.records.cells(self.layout.rows[row])[data[column]]  # and not NA
        if (are_counts or are_shares) and is_blank:
            self.notes.append(
                f"{missing.mean():.0%} of the cells are empty and were read as missing, and no cell is 0. "
                "If an empty cell means zero, give blank=0 (--blank 0)."
            )


def _titled(title: str, names: pd.Index, labels: list[str]) -> tuple[str, pd.Index, list[str]]:
    """A row with no name of its own may have it in each cell, as in "Sex: F"."""
    prefixes = {label.partition(": ")[0] for label in labels}
    if title or len(prefixes) > 1:
        return title or "label", names, labels
    return prefixes.pop(), names, [label.partition(": ")[2] for label in labels]
