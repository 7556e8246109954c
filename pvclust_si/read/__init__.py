"""``read_matrix``: the files that people have → a DataFrame of floats, with every guess reported."""

import csv
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import IO, Any

import pandas as pd

from .._types import READING_NOTES, PathLike
from ..errors import warn
from . import binary
from .body import Body
from .cells import MISSING, NumberStyle
from .formats import declared_table
from .layout import find_layout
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
) -> pd.DataFrame:
    """Read a matrix as a DataFrame of floats, oriented as in the file.

    It reads delimited text, xlsx, GCT, GEO series matrices, featureCounts output and h5ad, compressed or not.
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
        Columns to set aside, and columns to read as data whatever their heading.
    na_values : iterable of str
        More spellings of a missing value.
    sheet : str or int, optional
        A workbook's sheet.
    layer : str, optional
        An h5ad file's layer, instead of X.
    max_bytes : int
        The limit on the content's size, after decompression.
    """
    spellings = tuple(str(word) for word in _several(na_values))
    options = ReadOptions(
        sep,
        decimal,
        encoding,
        header,
        _several(skip),
        comment,
        names,
        _several(drop),
        _several(keep),
        spellings,
        sheet,
        layer,
        max_bytes,
    )
    notes: list[str] = []
    with file_named(path):
        frame = _read(read_content(path, max_bytes), options, notes)
    if notes:
        frame.attrs[READING_NOTES] = notes
    for note in notes:
        warn(note)
    return frame


def _several(value: Any) -> tuple[Any, ...]:
    return tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)


@contextmanager
def file_named(path: Any) -> Iterator[None]:
    try:
        yield
    except (ValueError, csv.Error) as error:
        name = os.fspath(path) if isinstance(path, str | os.PathLike) else getattr(path, "name", "the input")
        raise ValueError(f"Cannot read {'standard input' if name == '-' else name}: {error}") from None


def text_lines(content: bytes, options: ReadOptions, notes: list[str]) -> tuple[list[Line], ReadOptions]:
    """The lines of a text file or a workbook, and the options to read them by."""
    if content.startswith(binary.XLS):
        raise ValueError("this is an old xls workbook, or one with a password. Save it as xlsx or CSV.")
    if content.startswith(binary.XLSX):
        return binary.workbook_lines(content, options, notes), replace(options, sep=",")
    return numbered_lines(decode(content, options.encoding, notes), options.skip), options


def _read(content: bytes, options: ReadOptions, notes: list[str]) -> pd.DataFrame:
    for option, magic, kind in (("sheet", binary.XLSX, "an xlsx workbook"), ("layer", binary.HDF5, "an h5ad file")):
        if getattr(options, option) is not None and not content.startswith(magic):
            raise ValueError(f"{option} was given, but this is not {kind}.")
    if content.startswith(binary.HDF5):
        return binary.read_h5ad(content, options)
    lines, options = text_lines(content, options, notes)
    style = NumberStyle(MISSING | {word.strip().lower() for word in options.na_values})
    if declared := None if options.header is not None else declared_table(lines, options, notes):
        records, layout = declared
    else:
        records = Records.of(lines, options)
        layout = find_layout(records, options, style, notes)
    return Body(records, layout, options, style, notes).frame()
