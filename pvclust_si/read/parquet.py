"""Parquet tables, whose columns are chosen like those of a text table."""

import io
from dataclasses import replace
from typing import Any

import pandas as pd

from ..errors import import_extra
from .options import ReadOptions
from .records import Line, join_cells
from .source import check_dense, check_size

PARQUET = b"PAR1"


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
