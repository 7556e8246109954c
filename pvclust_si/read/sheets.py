"""Sample sheets, and other small tables of labels."""

import csv
from collections.abc import Collection, Sequence
from contextlib import suppress

import pandas as pd

from .._names import by_their_stems, folded, nearest_in_number, numbered, respelled
from .._reading import note_on
from .._types import PathLike
from ..errors import listing, warn
from . import file_named, text_lines
from .cells import MISSING, is_no_label, is_number, number_style
from .containers import read_container
from .options import ReadOptions
from .records import DELIMITERS, Line, Records, split_cells
from .source import read_content


def read_sheet(path: PathLike, *axes: Collection[str]) -> pd.DataFrame:
    """Labels by name. The column of names, the delimiter and the header are all told by the data's names."""
    notes: list[str] = []
    known = {name for axis in axes for name in axis}
    keys = set(map(folded, known))
    with file_named(path):
        content = read_content(path, ReadOptions.max_bytes)
        if read_container(content, ReadOptions(), path, notes) is not None:
            raise ValueError("this is a matrix, and no sheet of labels. Use CSV, TSV or xlsx.")
        lines, options = text_lines(content, ReadOptions(), notes)
        records, rows, column = _table(lines, [options.sep] if options.sep else DELIMITERS, keys)
        named = [i for i, row in enumerate(rows) if folded(_cell(row, column)) in keys]
        if len(named) < (2 if len(rows) > 2 else 1):
            column, renamed = _by_stems(rows, axes, notes)
            rows = [[renamed.get(cell, cell) if j == column else cell for j, cell in enumerate(row)] for row in rows]
            named = [i for i, row in enumerate(rows) if _cell(row, column) in known]
        width = max(len(rows[i]) for i in named)
        if width < 2:
            raise ValueError("each line needs a name and at least one label, such as 'sample_1,control'.")
    header, first = _header(records, rows, named[0], width)
    rows = [row for row in rows[first:] if _cell(row, column)]
    width = max(width, len(header))
    spellings, said = respelled((row[column] for row in rows), known)
    for note in [*notes, *said]:
        warn(note)
    others = [j for j in range(width) if j != column]
    titles = [_cell(header, j) or ("group" if width == 2 else f"group {number}") for number, j in enumerate(others, 1)]
    labels = [[_label(_cell(row, j)) for j in others] for row in rows]
    names = [spellings.get(row[column], row[column]) for row in rows]
    sheet = pd.DataFrame(labels, index=names, columns=numbered(titles), dtype=object)
    for title in sheet:
        sheet[title] = _with_decimal_points(sheet[title])
    note_on(sheet, cells_are_text=True)
    return sheet


def _by_stems(rows: list[list[str]], axes: Sequence[Collection[str]], notes: list[str]) -> tuple[int, dict[str, str]]:
    """The column whose names match the data's but for a prefix or a suffix, and each one's name in the data."""
    samples = nearest_in_number(len(rows) - 1, axes)
    columns = {j: [_cell(row, j) for row in rows] for j in range(max(map(len, rows)))}
    of_names = {j: cells for j, cells in columns.items() if len(set(cells[1:])) == len(cells) - 1} or {0: columns[0]}
    for j, cells in of_names.items():
        for given in (cells, cells[1:]):  # without a header, or with one
            renamed, said = by_their_stems(given, samples)
            if renamed and (given is not cells or cells[0] in renamed):
                notes += said
                return j, renamed
    cells = next(iter(of_names.values()))
    raise ValueError(
        f"it has {listing(cells[1:] or cells, 3)}, but the data has {listing(samples, 3)}: make the names match."
    )


def _with_decimal_points(column: pd.Series) -> pd.Series:
    """If all its cells are numbers, and show that their comma is a decimal mark."""
    cells = column.dropna().tolist()
    if not all(map(is_number, cells)):
        return column
    try:
        style = number_style([(cell, str) for cell in cells], MISSING, decimal=None, sep=";", notes=[])
    except ValueError:  # the comma may group thousands
        return column
    values = {cell: style.value(cell) for cell in cells}
    if style.decimal == "." or None in values.values():
        return column
    return column.map(lambda cell: f"{values[cell]:.15g}", na_action="ignore")


def _label(cell: str) -> str | None:
    return None if is_no_label(cell) else cell


def _cell(row: list[str], j: int) -> str:
    return row[j] if j < len(row) else ""


def _table(lines: list[Line], delimiters: Collection[str], keys: set[str]) -> tuple[Records, list[list[str]], int]:
    """Under the delimiter, and with the column, that show the most known names."""
    found = []
    failure = None
    for sep in delimiters:
        try:
            records = Records.of(lines, ReadOptions(sep=sep))
            rows = [records.filled(i) for i in range(len(records.texts))]
        except (ValueError, csv.Error) as error:
            failure = error
            continue
        for j in range(max(map(len, rows))):
            names = {folded(_cell(row, j)) for row in rows} & keys
            if all(map(str.isdigit, names)) and len(names) < min(len(rows), len(keys)) / 2:
                names = set()
            # Row numbers can pass for the numbers of features, where the real names stand beside them.
            merit = (not all(map(str.isdigit, names)), len(names), max(map(len, rows)) > 1)
            found.append((merit, records, rows, j))
    if not found:
        raise failure or ValueError("it is empty.")
    return max(found, key=lambda each: each[0])[1:]


def _header(records: Records, rows: list[list[str]], first_named: int, width: int) -> tuple[list[str], int]:
    """The headings, perhaps none, and the first row below them. Narrower lines above are titles."""
    for i, row in enumerate(rows[:first_named]):
        if len(row) >= width and (i + 1 == first_named or records.numbers[i + 1] == records.numbers[i] + 1):
            return row, i + 1
    if first_named and len(rows[first_named - 1]) == width - 1:  # R writes no heading above the row names
        return ["", *rows[first_named - 1]], first_named
    for number, text in records.comments:  # QIIME's starts with "#"
        with suppress(csv.Error):
            cells = split_cells(text, records.sep)
            if number < records.numbers[first_named] and len(cells) == width:
                return cells, first_named
    return [], first_named
