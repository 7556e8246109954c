"""``read_matrix``: the files that people have → a DataFrame of floats, with every guess reported."""

import csv
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import pandas as pd

from .._reading import Reading, landmarks, note_on, places_to_drop, without
from .._types import PathLike
from ..errors import several, warn
from .as_lines import PARQUET, XLSX, parquet_lines, workbook_lines
from .body import Body
from .cells import MISSING, NumberStyle
from .containers import read_container
from .formats import Table, declared_table
from .guard import doubts
from .hdf5 import HDF5
from .layout import find_layout
from .long import long_hint, pivoted
from .options import MAX_BYTES, ReadOptions
from .records import Line, Records, numbered_lines
from .source import decode, read_content


def read_matrix(
    path: PathLike | IO[Any],
    *,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: int | bool | None = None,
    skip: Iterable[int] = (),
    comment: str | None = None,
    names: str | int | bool | None = None,
    drop: Iterable[str | int] = (),
    keep: Iterable[str | int] = (),
    na_values: Iterable[str] = (),
    sheet: str | int | None = None,
    layer: str | None = None,
    max_bytes: int = MAX_BYTES,
    samples: str | Iterable[str] | None = None,
    blank: float | None = None,
    long: Iterable[str] | None = None,
) -> pd.DataFrame:
    """Read a matrix as a DataFrame of floats, oriented as in the file.

    It reads delimited text, xlsx, Parquet, h5ad and the layouts of the usual tools, compressed or not.
    What it sets aside or has to guess, it warns of; where a file is ambiguous, it raises a ValueError.
    Each option overrides one guess. Lines, columns and sheets are numbered from 1.

    Parameters
    ----------
    path : path or open file
        "-" is standard input.
    sep, decimal, encoding : str, optional
        The delimiter (" " is any run of blanks), the decimal mark, and the text encoding.
    header : int or bool, optional
        The header's line number; True for the first line; False for none.
    skip : iterable of int
        Lines to leave out.
    comment : str, optional
        What starts a comment line; "" for nothing.
    names : str, int or False, optional
        The column that names the rows, by heading or number; False for none.
    drop, keep : iterable of str or int
        Columns or rows to set aside, and those to read as data whatever they are called. "row:7" is the row named 7.
        A column of text that is kept becomes categories, for Gower's distance.
    na_values : iterable of str
        More spellings of a missing value.
    sheet : str or int, optional
        A workbook's sheet.
    layer : str, optional
        An h5ad file's layer, instead of X.
    max_bytes : int
        The limit on the content's size, after decompression.
    samples : str or iterable of str, optional
        The columns to read, by heading or by a pattern such as "LFQ intensity *".
    blank : float, optional
        The number that an empty cell stands for, such as 0. By default it is missing.
    long : three headings, optional
        For a table of one value a line: the columns that hold the rows' names, the columns' names and the values.

    Examples
    --------
    >>> import os
    >>> from io import StringIO
    >>> from pvclust_si import read_matrix
    >>> table = "gene,ctrl,drug x,1.5,2.25 y,,4".replace(" ", os.linesep)
    >>> read_matrix(StringIO(table), blank=0).to_dict("list")
    {'ctrl': [1.5, 0.0], 'drug': [2.25, 4.0]}
    """
    options = ReadOptions(
        sep=sep,
        decimal=decimal,
        encoding=encoding,
        header=header,
        skip=several(skip),
        comment=comment,
        names=names,
        drop=several(drop),
        keep=several(keep),
        na_values=tuple(map(str, several(na_values))),
        sheet=sheet,
        layer=layer,
        max_bytes=max_bytes,
        samples=() if samples is None else tuple(map(str, several(samples))),
        blank=blank,
        long=None if long is None else several(long),
    )
    notes: list[str] = []
    with file_named(path):
        frame = _as_asked(_read(_matrix_in(path), options, notes), options)
    notes += doubts(frame, kept=options.keep)
    for j, levels in Reading.of(frame).levels:
        frame.isetitem(j, pd.Categorical.from_codes(frame.iloc[:, j].fillna(-1).astype(int), levels))
    if layer is not None:
        note_on(frame, layer=layer)
    if notes:
        note_on(frame, notes=notes)
    for note in notes:
        warn(note)
    return frame


def _as_asked(frame: pd.DataFrame, options: ReadOptions) -> pd.DataFrame:
    """The options that mean the same in every format: rows to drop, and numbers that stand for missing."""
    rows, _ = places_to_drop(frame, options.drop) if options.drop else ([], [])
    missing = [float(word) for word in options.na_values if re.fullmatch(r"[-+]?\d+\.?\d*", word)]
    frame = without(frame, rows)
    if missing:
        frame = frame.mask(frame.isin(missing))
        note_on(frame, missing_numbers=missing)
    return frame


def _matrix_in(path: Any) -> Any:
    """The folder that 10x Genomics' software writes stands for its matrix."""
    if isinstance(path, str | os.PathLike):
        for name in ("matrix.mtx.gz", "matrix.mtx"):
            inside = Path(path).expanduser() / name
            if inside.is_file():
                return inside
    return path


@contextmanager
def file_named(path: Any) -> Iterator[None]:
    try:
        yield
    except (ValueError, csv.Error) as error:
        name = os.fspath(path) if isinstance(path, str | os.PathLike) else getattr(path, "name", "the input")
        raise ValueError(f"Cannot read {'standard input' if name == '-' else name}: {error}") from None


def text_lines(content: bytes, options: ReadOptions, notes: list[str]) -> tuple[list[Line], ReadOptions]:
    """The lines of a text file, a workbook or a Parquet table, and the options to read them by."""
    if content.startswith(XLSX):
        return workbook_lines(content, options, notes), replace(options, sep=",")
    if content.startswith(PARQUET) and content.endswith(PARQUET):
        return parquet_lines(content, options)
    return numbered_lines(decode(content, options.encoding, notes), options.skip), options


def _read(path: Any, options: ReadOptions, notes: list[str]) -> pd.DataFrame:
    """The guesses, in their order."""
    content = read_content(path, options.max_bytes)
    for option, magic, kind in (("sheet", XLSX, "an xlsx workbook"), ("layer", HDF5, "an h5ad file")):
        if getattr(options, option) is not None and not content.startswith(magic):
            raise ValueError(f"{option} was given, but this is not {kind}.")
    # 1. A container, known by its first bytes.
    frame = read_container(content, options, path, notes)
    if frame is not None:
        return frame
    lines, options = text_lines(content, options, notes)
    style = NumberStyle(MISSING | {word.strip().lower() for word in options.na_values})
    # 2. A text format that declares its layout, unless the user does.
    if options.long:
        declared: Table | None = pivoted(Records.of(lines, options), options.long, style, options.max_bytes, notes)
    else:
        declared = declared_table(lines, options, notes) if options.header is None else None
    if declared:
        records, layout = declared
    # 3. Any table: its delimiter; then its titles, header, rows of annotations and footer.
    else:
        records = Records.of(lines, options)
        layout = find_layout(records, options, style, notes)
        if options.names is None:
            notes += long_hint(records, layout)
    # 4. In both, the block of samples, the decimal mark, the names, and the columns and rows to set aside.
    frame = Body(records, layout, options, style, notes).frame()
    if layout.samples_axis:
        note_on(frame, samples=landmarks(frame.index if layout.samples_axis == "rows" else frame.columns))
    return frame
