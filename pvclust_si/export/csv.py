"""Tables as CSV that a program reads back exactly and a spreadsheet shows as text."""

import json
from typing import Any

import numpy as np
import pandas as pd

from ..result.result import Result


def spreadsheet_text(text: str) -> str:
    """Put an apostrophe before what a spreadsheet would run. Removing one leading apostrophe undoes it."""
    runs = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r", "\n", "'"))
    return f"'{text}" if runs else text


def _as_text(cell: object) -> object:
    if isinstance(cell, tuple):
        return json.dumps(cell, ensure_ascii=False)
    return spreadsheet_text(cell) if isinstance(cell, str) else cell


def table_text(table: pd.DataFrame) -> str:
    table = table.rename(index=_as_text)
    for name in table.select_dtypes(exclude=["number", "bool"]):
        table[name] = [_as_text(cell) for cell in table[name]]
    text = table.to_csv(lineterminator="\r\n")
    # Without the mark, Excel reads UTF-8 as a legacy code page.
    return text if text.isascii() else "\ufeff" + text


def labels_text(result: Result) -> str:
    def cluster_of_each(ids: list[int]) -> Any:
        return pd.array([ids[label] if label >= 0 else None for label in result.labels(ids)], dtype="Int64")

    columns = {"label": result.labels(), "cluster_id": cluster_of_each(result.pick())}
    if result.outliers:
        columns["outlier"] = np.isin(np.arange(len(result.names)), result.outliers.objects)
        columns["inner_cluster_id"] = cluster_of_each(result.inner_picks())
    return table_text(pd.DataFrame(columns, index=pd.Index(result.names, name="name")))
