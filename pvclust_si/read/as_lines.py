"""Workbooks and Parquet files, which become lines of CSV, so that their columns are chosen like those of text."""

import datetime
import io
import warnings
import zipfile
from collections import Counter
from dataclasses import replace
from typing import Any

import pandas as pd

from ..errors import check_cells, import_extra, listing, plural
from .cells import is_number
from .options import ReadOptions
from .records import Line, join_cells
from .source import check_dense, check_size

XLSX = b"PK\x03\x04"
PARQUET = b"PAR1"
_LEAST_ROWS = 8  # of a table, beside which a few cells are plainly strays
_MOST_STRAYS = 5  # in a column


def workbook_lines(content: bytes, options: ReadOptions, notes: list[str]) -> list[Line]:
    """The chosen sheet, with a line for each row."""
    openpyxl = import_extra("openpyxl", "excel")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_size(sum(member.file_size for member in archive.infolist()), options.max_bytes)
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles, which do not matter
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            title = _sheet_title(book, options.sheet, notes)
            rows = _rows(book[title])
            if any(None in row for row in rows):
                _check_formulas(rows, _rows(openpyxl.load_workbook(io.BytesIO(content), read_only=True)[title]))
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError) as error:
        raise ValueError(
            f"this is a zip file but no readable xlsx workbook ({error}). Unpack it, or save it again."
        ) from None
    rows = _without_strays(rows, notes)
    width = max(map(len, rows), default=0)
    padded = ([*map(_cell_text, row), *[""] * (width - len(row))] for row in rows)
    return [(number, join_cells(row, ",")) for number, row in enumerate(padded, 1) if number not in options.skip]


def _without_strays(rows: list[tuple[Any, ...]], notes: list[str]) -> list[tuple[Any, ...]]:
    """A remark or a sum that someone typed to the right of the table, in a column that has no heading."""
    from openpyxl.utils import get_column_letter

    filled = [[j for j, value in enumerate(row) if value is not None] for row in rows]
    counts = Counter(j for columns in filled for j in columns)
    if not counts or max(counts.values()) < _LEAST_ROWS:
        return rows
    last_of_the_table = max(j for j, count in counts.items() if count > min(_MOST_STRAYS, max(counts.values()) / 4))
    header = next(columns for columns in filled if sum(j <= last_of_the_table for j in columns) > last_of_the_table / 2)
    width = last_of_the_table + 1
    while width in header:  # a heading beside the others makes a column, however empty
        width += 1
    strays = [f"{get_column_letter(j + 1)}{i}" for i, columns in enumerate(filled, 1) for j in columns if j >= width]
    if strays:
        cells = f"{plural('cell', len(strays))} {listing(strays)}"
        notes.append(f"Left out, beside the table: the {cells}. If that is data, give its column a heading.")
    return [row[:width] for row in rows]


def _rows(sheet: Any) -> list[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs state a wrong extent, which would cut the table
    rows = []
    width = 0
    for row in sheet.iter_rows(values_only=True):
        rows.append(tuple(row))
        width = max(width, len(row))
        check_cells((len(rows), width))
    return rows


def _has_table(sheet: Any) -> bool:
    sheet.reset_dimensions()
    rows = sheet.iter_rows(values_only=True)
    return any(sum(is_number(_cell_text(value).strip()) for value in row) > 1 for row in rows)


def _sheet_title(book: Any, sheet: str | int | None, notes: list[str]) -> str:
    titles = [each.title for each in book.worksheets]
    if sheet is None:
        used = [each.title for each in book.worksheets if _has_table(each)]
        if len(used) > 1:
            notes.append(f"Sheet {used[0]!r} was read. To read {listing(used[1:])}, give sheet (--sheet).")
        return (used or titles)[0]
    if sheet in titles:
        return str(sheet)
    if str(sheet).isdigit() and 1 <= int(sheet) <= len(titles):
        return titles[int(sheet) - 1]
    raise ValueError(f"there is no sheet {sheet!r}: give one of {listing(titles, 20)}, or its number from 1.")


def _check_formulas(values: list[tuple[Any, ...]], formulas: list[tuple[Any, ...]]) -> None:
    for i, (row, written) in enumerate(zip(values, formulas, strict=True), 1):
        for j, (value, formula) in enumerate(zip(row, written, strict=True), 1):
            if value is None and formula and '""' not in str(formula):
                raise ValueError(
                    f"line {i}, column {j} holds a formula that was never calculated. "
                    "Open the workbook in a spreadsheet program and save it."
                )


def _cell_text(value: Any) -> str:
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return "" if value is None else str(value)


def parquet_lines(content: bytes, options: ReadOptions) -> tuple[list[Line], ReadOptions]:
    """As lines of CSV, at full precision, and the options to read those by. A stored index names the rows."""
    pyarrow = import_extra("pyarrow", "parquet")
    from pyarrow import csv

    text = io.BytesIO()
    try:
        frame = _within_the_limit(content, options.max_bytes).to_pandas()
        if not frame.index.equals(pd.RangeIndex(len(frame))):  # which is what a frame without names has
            frame = _with_names_first(frame)
            options = replace(options, names=1 if options.names is None else options.names)
        table = pyarrow.Table.from_pandas(frame, preserve_index=False)
        csv.write_csv(table, text, csv.WriteOptions(include_header=False))
    except (pyarrow.ArrowException, OSError) as error:
        raise ValueError(f"this Parquet file is damaged, or holds no flat table ({error}).") from None
    lines = [join_cells(frame.columns, ","), *text.getvalue().decode().split("\n")]
    return list(enumerate(lines, 1)), replace(options, sep=",", decimal=".", header=1, comment="")


def _within_the_limit(content: bytes, max_bytes: int) -> Any:
    """A text that repeats is stored once, so it is read as a dictionary and measured before it is written out."""
    import pyarrow
    from pyarrow import compute, parquet

    metadata = parquet.read_metadata(io.BytesIO(content))
    check_dense((metadata.num_rows, metadata.num_columns), max_bytes)
    check_size(sum(metadata.row_group(i).total_byte_size for i in range(metadata.num_row_groups)), max_bytes)
    texts = [column.path for column in metadata.schema if column.physical_type == "BYTE_ARRAY"]
    table = parquet.ParquetFile(io.BytesIO(content), read_dictionary=texts).read()
    size = 0
    for number, column in enumerate(table.columns):
        if pyarrow.types.is_dictionary(column.type):
            for chunk in column.chunks:
                size += compute.sum(compute.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0
            check_size(size, max_bytes)
        elif pyarrow.types.is_boolean(column.type):
            table = table.set_column(number, table.field(number).name, column.cast(pyarrow.float64()))
    return table


def _with_names_first(frame: pd.DataFrame) -> pd.DataFrame:
    """Of an index of several levels, the first names the rows, and the others are no data either."""
    index = frame.index
    frame = frame.reset_index(drop=True)
    heading = index.names[0]
    heading = "" if heading is None or heading in frame else heading
    frame.insert(0, heading, [str(name) for name in index.get_level_values(0)])
    return frame
