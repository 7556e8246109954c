"""Workbooks, which become lines of CSV."""

import datetime
import io
import warnings
import zipfile
from typing import Any

from ..errors import check_cells, import_extra, listing
from .cells import is_number
from .options import ReadOptions
from .records import Line, join_cells
from .source import check_size

XLSX = b"PK\x03\x04"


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
    width = max(map(len, rows), default=0)
    padded = ([*map(_cell_text, row), *[""] * (width - len(row))] for row in rows)
    return [(number, join_cells(row, ",")) for number, row in enumerate(padded, 1) if number not in options.skip]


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
