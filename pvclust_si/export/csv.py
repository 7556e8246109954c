"""Tables as CSV that a program reads back exactly and a spreadsheet shows as text."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from .._types import PathLike
from ..result.division import Division
from ..result.result import Result


def spreadsheet_text(text: str) -> str:
    """Put an apostrophe before what a spreadsheet would run. Removing one leading apostrophe undoes it."""
    runs = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r", "\n", "'"))
    return f"'{text}" if runs else text


def _as_text(cell: object) -> object:
    if isinstance(cell, tuple):
        return json.dumps(cell, ensure_ascii=False)
    return spreadsheet_text(cell) if isinstance(cell, str) else cell


def table_text(table: pd.DataFrame, sep: str = ",") -> str:
    table = table.rename(index=_as_text, columns=_as_text)
    table = table.rename_axis(list(map(_as_text, table.index.names)))
    for name in table.select_dtypes(exclude=["number", "bool"]):
        table[name] = [_as_text(cell) for cell in table[name]]
    text = table.to_csv(sep=sep, lineterminator="\r\n")
    # Without the mark, Excel reads UTF-8 as a legacy code page.
    return text if text.isascii() else "\ufeff" + text


def separator_for(path: PathLike) -> str:
    ending = Path(path).suffix.lower()
    if ending in (".xlsx", ".xls", ".xlsm", ".ods"):
        raise ValueError(f"to_csv writes text, and {ending} is a workbook: use to_excel, or end the name in .csv.")
    return "\t" if ending in (".tsv", ".tab") else ","


def labels_text(result: Result) -> str:
    picks = Division.of_picks(result)
    table = picks.by_object().astype("Int64").to_frame("cluster_id")
    table.insert(0, "label", picks.codes)
    if result.outliers:
        table["outlier"] = np.isin(np.arange(len(result.names)), result.outliers.objects)
        table["inner_cluster_id"] = Division.of_clusters(result, result.inner_picks()).by_object().astype("Int64")
    return table_text(table)
