"""Text formats that declare their own layout: GCT and GEO series matrices."""

import re

from ..errors import listing
from .layout import Layout
from .options import ReadOptions
from .records import Line, Records


def declared_table(lines: list[Line], options: ReadOptions, notes: list[str]) -> tuple[Records, Layout] | None:
    starts = [text[:40].lstrip('" ') for _, text in lines]
    first = next((i for i, start in enumerate(starts) if start.strip()), 0)
    if version := re.match(r'#1\.([23])(["\s,;]|$)', starts[first] if starts else ""):
        return _gct(lines[first + 1 :], version[1] == "3", options, notes)
    if any(start.startswith(("!Series_", "!series_matrix_table_begin")) for start in starts[:5000]):
        return _geo(lines, starts, options)
    return None


def _gct(lines: list[Line], with_metadata: bool, options: ReadOptions, notes: list[str]) -> tuple[Records, Layout]:
    at = next((i for i, (_, text) in enumerate(lines) if text.strip()), None)
    sizes = [] if at is None else [int(size) for size in re.findall(r"\d+", lines[at][1])]
    if at is None or len(sizes) != 2 + 2 * with_metadata:
        raise ValueError("the line after a GCT file's version must give its numbers of rows and columns.")
    n_rows, n_columns, row_fields, column_fields = sizes if with_metadata else (*sizes, 1, 0)
    records = Records.of(lines[at + 1 :], options)
    header, rows = records.filled(0), list(range(1 + column_fields, len(records.texts)))
    found = (len(rows), len(header) - 1 - row_fields)
    if found[1] != n_columns or (found[0] != n_rows and not options.skip):
        raise ValueError(
            f"line {lines[at][0]} declares {n_rows:,} rows and {n_columns:,} columns, but the table has {found[0]:,} "
            f"and {found[1]:,}. The file may be cut short: fetch it again, or correct that line."
        )
    if column_fields:
        fields = (records.cells(i)[0] for i in range(1, 1 + column_fields))
        notes.append(f"Set aside as the columns' annotations: {listing(fields, 20)}.")
    return records, Layout(header, rows, len(header), 1 + row_fields)


def _geo(lines: list[Line], starts: list[str], options: ReadOptions) -> tuple[Records, Layout]:
    begin, end = (
        next((i for i, start in enumerate(starts) if start.startswith(f"!series_matrix_table_{mark}")), None)
        for mark in ("begin", "end")
    )
    if begin is None or end is None:
        raise ValueError(
            "this GEO series matrix lacks the start or the end of its table. It is cut short: fetch it again."
        )
    if sum(bool(start.strip()) for start in starts[begin + 1 : end]) < 2:
        raise ValueError(
            "this GEO series matrix holds no values, as is usual for sequencing studies. "
            "Use the counts in the series' supplementary files."
        )
    records = Records.of(lines[begin + 1 : end], options)
    header = records.filled(0)
    return records, Layout(header, list(range(1, len(records.texts))), len(header), 1)
