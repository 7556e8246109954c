"""Whatever holds a user's matrix → a DataFrame of floats that is ours to change."""

import hashlib
import json
import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._types import Bools, Floats, slices
from ..errors import check_cells

LARGEST = 1e70  # whose fourth power, as in Ward linkage of squared distances, is still finite


@dataclass(frozen=True)
class Named:
    """An AnnData's values, which may be sparse or on disk, with their names. The columns are the genes."""

    values: Any
    rows: Any
    columns: Any

    @property
    def shape(self) -> tuple[int, int]:
        return self.values.shape


def from_library(data: Any, name: str) -> bool:
    return any(kind.__module__.partition(".")[0] == name for kind in type(data).__mro__)


def tabular(data: Any) -> Any:
    """The data with a two-dimensional ``shape``, and as yet neither copied nor made dense."""
    if isinstance(data, str | bytes) or hasattr(data, "__fspath__"):
        raise ValueError(f"fit takes a matrix, not the path {data!r}: pass read_matrix(path).")
    if from_library(data, "polars"):
        data = _from_polars(data.collect() if hasattr(data, "collect") else data)
    elif not hasattr(data, "shape"):
        data = np.array(data, dtype=object)
    if isinstance(data, np.ndarray) and data.dtype.kind == "c":
        raise ValueError("Complex data not supported: give its real part, or its absolute values.")
    if len(data.shape) != 2:
        raise ValueError(f"The data must be a table with rows of equal length, but has shape {data.shape}.")
    return data


def _from_polars(data: Any) -> Any:
    """A polars frame has no index, so a first column of text names the rows."""
    if not hasattr(data, "columns"):
        return data.to_numpy()
    frame = pd.DataFrame({name: data[name].to_numpy() for name in data.columns})
    if data.columns and str(data.dtypes[0]).startswith(("String", "Categorical", "Enum")):
        return frame.set_index(data.columns[0])
    return frame


def names_of(data: Any) -> tuple[list[str], list[str]]:
    """Of the rows and the columns, as text; their positions where they have none."""
    if isinstance(data, Named):
        rows = data.rows
        columns = data.columns
    elif isinstance(data, pd.DataFrame):
        rows, columns = data.axes
    else:
        rows, columns = map(range, data.shape)
    return list(map(str, rows)), list(map(str, columns))


def as_frame(data: Any) -> pd.DataFrame:
    """Floats with NaN for missing, named by text, from the output of ``tabular``."""
    check_cells(data.shape)
    rows, columns = names_of(data)
    if isinstance(data, Named):
        data = data.values[:, :] if on_disk(data.values) else data.values
    values = _floats(data.toarray() if hasattr(data, "toarray") else data, rows, columns)
    bad = np.argwhere((values > LARGEST) | (values < -LARGEST))
    if len(bad):
        i, j = bad[0]
        size = "infinite" if np.isinf(values[i, j]) else f"too large to compute with ({values[i, j]:g})"
        raise ValueError(
            f"The cell in row {rows[i]!r}, column {columns[j]!r} is {size}: "
            "correct it, or mark it as missing. The logarithm of 0 is a common cause."
        )
    return pd.DataFrame(values, index=rows, columns=columns, copy=False)


def coded(frame: pd.DataFrame) -> tuple[pd.DataFrame, Bools]:
    """Columns of categories or text as codes, and which of them have no order."""
    frame = frame.infer_objects()
    columns = []
    unordered = []
    for _, column in frame.items():
        ordered = getattr(column.dtype, "ordered", False)
        holds_numbers = column.dtype == object and all(isinstance(cell, numbers.Real) for cell in column.dropna())
        is_numeric = column.dtype.kind in "biuf" or holds_numbers
        if not is_numeric:
            codes = column.cat.codes.to_numpy() if ordered else pd.factorize(column)[0]
            column = pd.Series(np.where(codes < 0, np.nan, codes))
        columns.append(column.to_numpy(float, na_value=np.nan))
        unordered.append(not is_numeric and not ordered)
    return pd.DataFrame(np.transpose(columns), frame.index, frame.columns), np.array(unordered)


def read_only(values: Floats) -> Floats:
    values = np.ascontiguousarray(values)
    values.flags.writeable = False
    return values


def on_disk(matrix: Any) -> bool:
    return from_library(matrix, "h5py") or from_library(matrix, "zarr") or hasattr(matrix, "to_memory")


def _floats(data: Any, rows: list[str], columns: list[str]) -> Floats:
    if isinstance(data, pd.DataFrame):
        if all(dtype.kind in "biuf" for dtype in data.dtypes):
            return data.to_numpy(dtype=float, na_value=np.nan, copy=True)
        data = data.astype(object).to_numpy()
    cells = np.ma.getdata(data, subok=False)
    if cells.dtype.kind in "biuf":
        values = cells.astype(float)
    else:
        values = np.empty(cells.shape)
        for (i, j), cell in np.ndenumerate(cells):
            if cell is None or cell is pd.NA:
                values[i, j] = np.nan
            elif isinstance(cell, numbers.Real | np.bool_) or type(cell).__name__ == "Decimal":
                values[i, j] = cell
            elif j == 0 and isinstance(cell, str) and len(set(map(str, cells[:, 0]))) > len(cells) / 2:
                raise ValueError(
                    f"The first column, {columns[0]!r}, holds names such as {cell!r}, not numbers: read the file with "
                    "index_col=0, or with read_matrix. Categories need metric='gower'."
                )
            else:
                raise ValueError(
                    f"The cell in row {rows[i]!r}, column {columns[j]!r} holds {str(cell)!r} as "
                    f"{type(cell).__name__}, not as a number: convert it, or move names to the index "
                    "and drop annotation columns. Categories need metric='gower'."
                )
    if np.ma.isMaskedArray(data):
        values[np.ma.getmaskarray(data)] = np.nan
    return values


def digest_of(frame: pd.DataFrame, *meaning: Any) -> str:
    """The same for the same names, numbers and meaning, whatever held them and on any machine."""
    about = [list(frame.index), list(frame.columns), *(np.asarray(each).tolist() for each in meaning)]
    digest = hashlib.sha256(json.dumps(about).encode())
    values = frame.to_numpy()
    step = max(1, 2**20 // values.shape[1])
    for some in slices(len(values), step):
        rows = values[some]
        # Missing cells come in several bit patterns, and zero in two.
        digest.update(np.ascontiguousarray(np.where(np.isnan(rows), np.inf, rows + 0.0), "<f8").data)
    return digest.hexdigest()


def headings_of(data: Any) -> tuple[str, str]:
    """What the rows and the columns are called, such as "gene"."""
    if not isinstance(data, pd.DataFrame):
        return "", ""
    return str(data.index.name or ""), str(data.columns.name or "")
