"""Tables as CSV that a program reads back exactly and a spreadsheet shows as text."""

import json

import pandas as pd

from ..result.result import Result


def spreadsheet_text(text: str) -> str:
    """Put an apostrophe before what a spreadsheet would run. Removing one leading apostrophe undoes it."""
    runs = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r", "\n", "'"))
    return f"'{text}" if runs else text


def table_text(table: pd.DataFrame) -> str:
    table = table.rename(index=lambda name: spreadsheet_text(name) if isinstance(name, str) else name)
    if "members" in table:
        table["members"] = [json.dumps(members, ensure_ascii=False) for members in table["members"]]
    text = table.to_csv(lineterminator="\r\n")
    # Without the mark, Excel reads UTF-8 as a legacy code page.
    return text if text.isascii() else "\ufeff" + text


def labels_text(result: Result) -> str:
    labels, ids = result.labels(), [*result.pick(), None]
    columns = {"label": labels, "cluster_id": pd.array([ids[label] for label in labels], dtype="Int64")}
    return table_text(pd.DataFrame(columns, index=pd.Index(result.names, name="name")))
