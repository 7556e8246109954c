"""Formats that a library reads. Each is an entry of ``CONTAINERS``: its first bytes, and its reader."""

import io
import json
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._reading import Reading, landmarks, note_on
from ..errors import listing
from . import samples
from .hdf5 import HDF5, read_hdf5
from .options import ReadOptions
from .source import check_dense, decode, read_content

Reader = Callable[[bytes, ReadOptions, Any, list[str]], pd.DataFrame]


class Container(NamedTuple):
    name: str
    magic: bytes
    read: Reader


def read_container(content: bytes, options: ReadOptions, path: Any, notes: list[str]) -> pd.DataFrame | None:
    found = next((each for each in CONTAINERS if re.match(each.magic, content)), None)
    if found is None:
        return None
    frame = found.read(content, options, path, notes)
    if Reading.of(frame).genes is None:
        note_on(frame, samples=landmarks(frame.columns))
    headings = list(frame.columns)
    wanted = samples.matching(options.samples, headings) if options.samples else list(range(len(headings)))
    dropped = set(samples.matching([str(key) for key in options.drop if key not in frame.index], headings))
    return frame.iloc[:, [j for j in wanted if j not in dropped]] if options.samples or dropped else frame


def _refused(advice: str) -> Reader:
    def refuse(*given: Any) -> pd.DataFrame:
        raise ValueError(f"this is {advice}.")

    return refuse


def _matrix_market(content: bytes, options: ReadOptions, path: Any, notes: list[str]) -> pd.DataFrame:
    from scipy.io import mminfo, mmread

    # R writes the count 100000 as 1e+05, which a reader of integers takes for 1.
    text = re.sub(r"\A(.*?)\binteger\b", r"\1real", decode(content, options.encoding, notes), flags=re.I).encode()
    n_rows, n_columns, n_entries, layout = mminfo(io.BytesIO(text))[:4]
    check_dense((n_rows, n_columns), options.max_bytes)
    if layout == "coordinate" and n_entries > text.count(b"\n"):  # the reader would make room for all of them first
        raise ValueError(
            f"it declares {n_entries:,} entries, but has fewer lines. It may be cut short: fetch it again."
        )
    values = mmread(io.BytesIO(text))
    values = np.asarray(values.toarray() if hasattr(values, "toarray") else values, float)

    # 10x gives each gene an id and then a symbol, which is what scanpy and Seurat show.
    genes = _names_beside(path, ("features", "genes"), 1, options, notes)
    cells = _names_beside(path, ("barcodes",), 0, options, notes)
    for rows, columns in ((genes, cells), (cells, genes)):
        if all(names is None or len(names) == count for names, count in ((rows, n_rows), (columns, n_columns))):
            frame = pd.DataFrame(values, index=rows or _numbers(n_rows), columns=columns or _numbers(n_columns))
            if columns is genes and genes is not None:
                note_on(frame, genes=landmarks(genes))
            return frame
    counts = [f"{len(names):,} {kind}" for kind, names in (("features", genes), ("barcodes", cells)) if names]
    raise ValueError(
        f"the files beside it name {' and '.join(counts)}, but the matrix is {n_rows:,} × {n_columns:,}: "
        "fetch them again."
    )


def _numbers(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]


def _names_beside(
    path: Any, kinds: tuple[str, ...], column: int, options: ReadOptions, notes: list[str]
) -> list[str] | None:
    beside: list[Path] = []
    if isinstance(path, str | os.PathLike):
        path = Path(path).expanduser()
        stem = re.sub(r"(matrix)?\.mtx.*", "", path.name)
        starts = (stem, f"{stem}_", f"{stem}.", "")
        ends = (".tsv", ".tsv.gz", ".txt", ".txt.gz")
        beside = [path.with_name(start + kind + end) for start in starts for kind in kinds for end in ends]
    found = next((each for each in beside if each.is_file()), None)
    if found is None:
        notes.append(f"No {kinds[0]}.tsv lies beside the matrix, so its {kinds[0]} were numbered.")
        return None
    text = decode(read_content(found, options.max_bytes), options.encoding, notes)
    lines = [line.split("\t") for line in text.splitlines() if line.strip()]
    types = {cells[2] for cells in lines if len(cells) > 2}
    if len(types) > 1:
        notes.append(f"The features are of several types, and all were read: {listing(sorted(types))}.")
    return [cells[min(column, len(cells) - 1)].strip() for cells in lines]


def _biom(content: bytes, options: ReadOptions, path: Any, notes: list[str]) -> pd.DataFrame:
    try:
        table = json.loads(decode(content, options.encoding, notes))
        rows, columns = ([str(each["id"]) for each in table[axis]] for axis in ("rows", "columns"))
        check_dense((len(rows), len(columns)), options.max_bytes)
        values = np.array(table["data"], float)
        if table.get("matrix_type") == "sparse":
            (i, j, cells) = values.reshape(-1, 3).T
            values = np.zeros((len(rows), len(columns)))
            values[i.astype(int), j.astype(int)] = cells
        return pd.DataFrame(values, rows, columns)
    except (LookupError, TypeError, json.JSONDecodeError) as error:
        raise ValueError(f"this is JSON, but no whole BIOM table ({error}). Save the matrix as CSV.") from None


CONTAINERS = (
    Container("h5ad or loom", HDF5, read_hdf5),
    Container("Matrix Market", rb"(\xef\xbb\xbf)?%%MatrixMarket|\xff\xfe%\0%\0M\0", _matrix_market),
    Container("BIOM 1", rb'(\xef\xbb\xbf)?\s*\{\s*"', _biom),
    Container(
        "xls", rb"\xd0\xcf\x11\xe0", _refused("an old xls workbook, or one with a password. Save it as xlsx or CSV")
    ),
    Container(
        "R", rb"(RD[AX][23]\n)?X\n\0\0\0", _refused("one of R's own files. In R, write the matrix with write.csv")
    ),
    Container("Feather", rb"ARROW1|FEA1", _refused("an Arrow or Feather file. Save it as Parquet or CSV")),
)
