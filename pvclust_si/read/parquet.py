"""Parquet tables, whose columns are chosen like those of a text table."""

import io

import pandas as pd

from ..errors import import_extra
from .options import ReadOptions
from .records import Line, join_cells
from .source import check_dense

PARQUET = b"PAR1"


def parquet_lines(content: bytes, options: ReadOptions) -> list[Line]:
    """As lines of CSV, at full precision."""
    pyarrow = import_extra("pyarrow", "parquet")
    from pyarrow import csv, parquet

    try:
        file = parquet.ParquetFile(io.BytesIO(content))
        check_dense((file.metadata.num_rows, file.metadata.num_columns), options.max_bytes)
        frame = file.read().to_pandas()
        if not isinstance(frame.index, pd.RangeIndex):
            frame = frame.reset_index()
        table = pyarrow.Table.from_pandas(frame, preserve_index=False)
        text = io.BytesIO()
        csv.write_csv(table, text, csv.WriteOptions(include_header=False))
    except (pyarrow.ArrowException, OSError) as error:
        raise ValueError(f"this Parquet file is damaged, or holds no flat table ({error}).") from None
    return list(enumerate([join_cells(frame.columns, ","), *text.getvalue().decode().split("\n")], 1))
