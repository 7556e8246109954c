"""The files that a user names, in Python or on the command line: tables, sample sheets and saved results."""

import io
import os
import warnings
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from . import r
from ._reading import Reading
from ._types import PathLike
from .data.frames import from_library, names_of, tabular
from .data.table import Inputs
from .distances.definitions import canonical_metric
from .errors import PvClustWarning, several, warn
from .read import file_named, read_matrix
from .read.options import MAX_BYTES, READING
from .read.sheets import read_sheet
from .read.source import read_content
from .result.result import Result
from .result.run import fit_curves
from .store import saved


class Files:
    """Reads a file as often as it is asked to, and parses it no more often than it must."""

    def __init__(self) -> None:
        self._from_pipes: dict[str, bytes] = {}
        self._last_table: tuple[Any, pd.DataFrame] | None = None

    def table(self, path: PathLike, reading: dict[str, Any]) -> pd.DataFrame:
        if self._last_table and self._last_table[0] == (path, reading):
            frame = self._last_table[1]
            for note in Reading.of(frame).notes:
                warn(note)
            return frame
        self._last_table = None  # which frees its memory
        frame = read_matrix(self._rereadable(path, reading.get("max_bytes", MAX_BYTES)), **reading)
        self._last_table = (path, reading), frame
        return frame

    def with_categories(self, path: PathLike, options: dict[str, Any]) -> dict[str, Any]:
        """The options, with the columns of text kept if the metric is Gower's, which takes them."""
        if not isinstance(options.get("metric"), str) or canonical_metric(options["metric"]) != "gower":
            return options
        with warnings.catch_warnings(action="ignore", category=PvClustWarning):
            texts = Reading.of(
                self.table(path, {name: options[name] for name in READING if name in options})
            ).categories
        return options | {"keep": [*several(options.get("keep", ())), *texts]} if texts else options

    def sheet(self, path: PathLike, known: Sequence[Collection[str]]) -> pd.DataFrame:
        return read_sheet(self._rereadable(path, MAX_BYTES), *known)

    def _rereadable(self, path: PathLike, max_bytes: int) -> Any:
        """A pipe gives its content only once, so that is kept."""
        name = os.fspath(path)
        if name != "-" and not Path(name).is_fifo() and not Path(name).is_char_device():
            return path
        if name not in self._from_pipes:
            with file_named(name):
                self._from_pipes[name] = read_content(name, max_bytes)
        stream = io.BytesIO(self._from_pipes[name])
        stream.name = name
        return stream


def known_names(data: Any) -> tuple[list[str], list[str]]:
    """Of each axis. A sheet is understood by the names that it shares with the data."""
    if from_library(data, "anndata"):
        return list(data.obs_names), list(data.var_names)
    return names_of(tabular(data))


def names_a_sheet(groups: Any, data: Any) -> bool:
    """For an AnnData, a text may also name one of its columns."""
    if not isinstance(groups, str) or not from_library(data, "anndata"):
        return isinstance(groups, str | os.PathLike)
    return groups not in data.var and groups not in getattr(data, "obs", ()) and Path(groups).expanduser().exists()


def with_sheet(inputs: Inputs, files: Files | None = None) -> Inputs:
    """Annotations that are the path of a sample sheet become that sheet."""
    if not names_a_sheet(inputs.annotations, inputs.data):
        return inputs
    return replace(inputs, annotations=(files or Files()).sheet(inputs.annotations, known_names(inputs.data)))


def open_result(path: PathLike) -> Result:
    is_from_r = r.is_file_of_r(path)
    run = r.read_run(path) if is_from_r else saved.read_run(path)
    if is_from_r:  # the warnings of our own results were given when those were made
        for note in run.advice.notes:
            warn(note)
    return Result.of(run, fit_curves(run))
