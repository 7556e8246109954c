"""``auto``: a fit whose options follow from the data."""

import os
import warnings
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from .analysis.automatic import choices_for, merged, without
from .data.frames import as_frame, names_of, tabular
from .data.inputs import Inputs
from .errors import PvClustWarning, several
from .estimator import PvClust
from .presentation.console import say
from .read import read_matrix
from .read.edges import odd_edges
from .read.options import ReadOptions
from .read.sheets import read_sheet
from .settings.parameters import DECLARED, check_names

READING = tuple(field.name for field in fields(ReadOptions))
_OF_FIT = ("hypotheses", "blocks", "groupby", "layer", "use_rep")


def auto(X: Any, groups: Any = None, **params: Any) -> PvClust:
    """Look at the data, choose the options that ``params`` leave open, say why, and fit.

    It also prints the explicit call that repeats the run. The choices may improve in later releases; that call will
    keep giving the same result. ``verbose=False`` prints nothing.

    Parameters
    ----------
    X : path, or anything that ``PvClust.fit`` takes
    groups : path of a sample sheet, or anything that ``PvClust.fit`` takes
    params : any
        Parameters of ``PvClust`` and arguments of its ``fit``; with a path, also options of ``read_matrix``.

    Examples
    --------
    >>> from pvclust_si import auto, load_leukaemia
    >>> auto(load_leukaemia()[0], verbose=False).pick()["size"].tolist()
    [33, 95]
    """
    is_path = isinstance(X, str | os.PathLike)
    of_reader = READING if is_path else ()
    check_names(params, [*DECLARED, *_OF_FIT, *of_reader])
    reading = _part(params, of_reader)
    arguments = _part(params, [name for name in _OF_FIT if name not in of_reader])
    data = read_quietly(X, reading) if is_path else X
    if isinstance(groups, os.PathLike) or (isinstance(groups, str) and os.path.isfile(groups)):
        rows, columns = names_of(tabular(Inputs(data=data).resolved().data))
        groups = read_sheet(groups, {*rows, *columns})

    choices = choices_for(Inputs(data=data, annotations=groups, **arguments), params, odd_lines(data, reading))
    chosen = merged(choices)
    if is_path:
        reading = with_more(reading, chosen)
        data = read_matrix(X, **reading)
        data_text = f"read_matrix({_arguments(os.fspath(X), **reading)})"
    else:
        data, data_text = _cleaned(X, chosen)
    arguments |= _part(chosen, ["blocks"])
    model = PvClust(**_part(chosen | params, DECLARED))
    if params.get("verbose", True):
        for choice in choices:
            say(f"{choice.reason}: {_arguments(**choice.params)}" if choice.params else f"{choice.reason}.")
        named = arguments if groups is None else {"groups": groups} | arguments
        say(f"To repeat this run:\n  {model!r}.fit({', '.join([data_text, *map(_argument, named.items())])})")
    return model.fit(data, groups=groups, **arguments)


def read_quietly(path: Any, reading: dict[str, Any]) -> pd.DataFrame:
    """For a first look. What the choices do not settle is said when the file is read for the run."""
    with warnings.catch_warnings(action="ignore", category=PvClustWarning):
        return read_matrix(path, **reading)


def odd_lines(data: Any, reading: dict[str, Any]) -> tuple[list[str], list[str]]:
    if not isinstance(data, pd.DataFrame):
        return [], []
    wanted = {*reading.get("keep", ()), *reading.get("samples", ())}
    rows, columns = odd_edges(as_frame(data))
    return [name for name in rows if name not in wanted], [name for name in columns if name not in wanted]


def with_more(reading: dict[str, Any], chosen: dict[str, Any]) -> dict[str, Any]:
    """The reader's lists add up."""
    return reading | {name: [*several(reading.get(name, ())), *chosen[name]] for name in READING if name in chosen}


def _cleaned(data: Any, chosen: dict[str, Any]) -> tuple[Any, str]:
    """What the reader's options would have done, and the code that does it."""
    text = "X"
    if "drop" in chosen:
        data = without(data, chosen["drop"])
        text += f".drop(index={chosen['drop']}, columns={chosen['drop']}, errors='ignore')"
    if "na_values" in chosen and isinstance(data, pd.DataFrame):
        return data.replace(0, np.nan), f"{text}.replace(0, float('nan'))"
    if "na_values" in chosen and isinstance(data, np.ndarray):
        return np.where(data == 0, np.nan, data), "numpy.where(X == 0, numpy.nan, X)"
    return data, text


def _part(params: dict[str, Any], names: Any) -> dict[str, Any]:
    return {name: params[name] for name in names if name in params}


def _arguments(*positional: Any, **named: Any) -> str:
    return ", ".join([*map(repr, positional), *(f"{name}={value!r}" for name, value in named.items())])


def _argument(item: tuple[str, Any]) -> str:
    """A large value stands as its own name."""
    name, value = item
    return f"{name}={value!r}" if isinstance(value, str | int) else f"{name}={name}"
