"""The supplementary table, as an xlsx workbook."""

import io
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..errors import import_extra
from ..result import describe
from ..result.design import Design
from ..result.division import Division
from ..result.populations import Found
from ..result.result import Result
from ..result.samples import sample_table
from .columns import MEANINGS
from .methods import methods_parts, references

_MOST_ROWS = 2**20 - 1  # of a worksheet, under its headings
_WIDEST = 40  # letters
_OF_PROSE = 110


def _tables(result: Result, found: Found | None, design: Design | None) -> dict[str, pd.DataFrame]:
    clusters = result.exported
    # Where all would not fit, the largest clusters that fail go without.
    by_need = sorted(clusters.index, key=lambda id: (not clusters.at[id, "picked"], clusters.at[id, "size"]))
    listed = clusters.index[clusters["size"][by_need].cumsum().sort_index() <= _MOST_ROWS]
    tables = {
        "clusters": clusters.drop(columns="members"),
        "members": clusters.loc[listed, "members"].explode().to_frame("name"),
        "samples": sample_table(result, found, design),
    }
    if design:
        tables["design"] = design.table()
    if result.run.matrix.values is not None:
        parts = [part for part in (found.told if found else ()) if len(part.rivals)]
        parts += Division.of_clusters(result, result.boxed()).parts
        markers = {str(part.name): describe.raised_first(part.best_markers(result)) for part in parts}
        if markers:
            tables["markers"] = pd.concat(markers, names=["group"])
    return {name: table.reset_index() for name, table in tables.items()}


def _about(tables: dict[str, pd.DataFrame], result: Result, found: Found | None, design: Design | None) -> pd.DataFrame:
    rows = [("methods", "", " ".join(methods_parts(result, found, design)))]
    rows += [("references", "", each) for each in references(found, design)]
    if len(tables["members"]) < tables["clusters"]["size"].sum():
        rows.append(("members", "", "The largest clusters are not listed, since a worksheet has too few rows."))
    for name, table in tables.items():
        rows += [(name, column, MEANINGS[name].get(column, "from the sample sheet")) for column in table]
    return pd.DataFrame(rows, columns=["sheet", "column", "meaning"])


def workbook_bytes(result: Result, found: Found | None, design: Design | None) -> bytes:
    book = import_extra("openpyxl", "excel").Workbook(write_only=True)
    tables = _tables(result, found, design)
    for name, table in {"about": _about(tables, result, found, design), **tables}.items():
        _fill(book.create_sheet(name), table, is_prose=name == "about")
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _fill(sheet: Any, table: pd.DataFrame, *, is_prose: bool) -> None:
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    def cell(value: Any) -> Any:
        value = value.item() if isinstance(value, np.generic) else value
        if not isinstance(value, str):
            return None if pd.isna(value) or value in (np.inf, -np.inf) else value
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
        text.data_type = "s"  # even if it starts with "="
        text.number_format = "@"  # so that editing it does not turn SEPT2 into a date
        if is_prose:
            text.number_format = "General"  # Excel shows long cells of the format "@" as ####
            text.alignment = Alignment(wrap_text=True, vertical="top")
        return text

    def bold(cells: Iterable[Any]) -> Iterable[Any]:
        for each in cells:
            each.font = Font(bold=True)
            yield each

    sheet.freeze_panes = "A2"
    for number, (title, column) in enumerate(table.items(), 1):
        lengths = [len(each) for each in (str(title), *column.head(200)) if isinstance(each, str)]
        sheet.column_dimensions[get_column_letter(number)].width = np.clip(
            max(lengths) + 2, 11, _OF_PROSE if is_prose else _WIDEST
        ).item()
    sheet.append(list(bold(map(cell, map(str, table.columns)))))
    for row in table.itertuples(index=False):
        sheet.append(list(map(cell, row)))
