"""Small tables of text: sample annotations, and groups named in advance."""

import pandas as pd

from .._types import PathLike
from ..errors import warn
from . import file_named, text_lines
from .options import ReadOptions
from .records import Records
from .source import read_content


def read_groups(path: PathLike, known: set[str]) -> pd.DataFrame:
    """Names in the first column and labels in the others. A first line that starts with a known name is no header."""
    notes: list[str] = []
    with file_named(path):
        lines, options = text_lines(read_content(path, ReadOptions.max_bytes), ReadOptions(), notes)
        filled = [text for _, text in lines if text.strip() and not text.startswith("#")]
        sep = options.sep or next((sep for sep in "\t;," if all(sep in text for text in filled[1:] or filled)), " ")
        records = Records.of(lines, ReadOptions(sep=sep))
        rows = [records.filled(i) for i in range(len(records.texts))]
        header = [] if rows[0][0] in known else rows.pop(0)
        width = max(map(len, rows), default=0)
        if width < 2:
            raise ValueError("each line needs a name and at least one label, such as 'sample_1,control'.")
    for note in notes:
        warn(note)
    titles = header if len(header) == width - 1 else header[1:]
    titles = [*titles, *("group" if width == 2 else f"group {j}" for j in range(len(titles) + 1, width))][: width - 1]
    labels = [
        [cell if cell not in ("", "NA") else None for cell in row[1:]] + [None] * (width - len(row)) for row in rows
    ]
    return pd.DataFrame(labels, index=[row[0] for row in rows], columns=titles)
