"""``auto``: a fit whose options follow from the data."""

import os
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ._reading import places_to_drop, without
from .analysis.automatic import Options, Plan, plan_for
from .data.frames import Named, as_frame, from_library, tabular
from .data.table import Inputs
from .estimator import PvClust
from .presentation.console import say
from .read.options import READING
from .settings.parameters import DECLARED, check_names
from .sources import Files, with_sheet

OF_FIT = ("hypotheses", "blocks", "groupby", "layer", "use_rep", "subsample", "remove")


def auto(X: Any, groups: Any = None, **params: Any) -> PvClust:
    """Look at the data, choose the options that ``params`` leave open, say why, and fit.

    It then prints the answer, and the explicit call that repeats the run. The choices may improve in later
    releases; that call will keep giving the same result. ``verbose=False`` prints nothing.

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
    of_fit = [name for name in OF_FIT if name not in of_reader]
    check_names(params, [*DECLARED, *of_fit, *of_reader])
    files = Files()

    def inputs_under(options: Options) -> Inputs:
        data = files.table(X, _part(options, of_reader)) if is_path else X
        inputs = with_sheet(Inputs(data=data, annotations=groups, **_part(options, of_fit)), files)
        return inputs if is_path else _as_the_reader_would(inputs, options)

    plan = plan_for(inputs_under, files.with_categories(X, params) if is_path else params)
    model = PvClust(**_part(plan.options, DECLARED))
    call = f"{model!r}.fit({_arguments_of_fit(X, groups, plan)})"
    is_verbose = params.get("verbose", True)
    if is_verbose:
        say("\n".join(plan.reasons(lambda chosen: _arguments(**chosen))))
    model._fit(inputs_under(plan.options))
    model._is_from_auto = True
    model._shows_progress = bool(is_verbose)
    if is_verbose:
        say("\n".join(["", *model._answer(model._current()), "To repeat this run:", f"  {call}"]))
    return model


def _as_the_reader_would(inputs: Inputs, options: Options) -> Inputs:
    """Apply the two options of the reader that may be chosen, to data that is in no file."""
    if "drop" in options:
        inputs = replace(inputs, data=without(inputs.data, *places_to_drop(inputs.data, options["drop"])))
    if "na_values" not in options:
        return inputs
    inputs = inputs.resolved()
    data = tabular(inputs.data)
    frame = data if isinstance(data, pd.DataFrame) else as_frame(data)
    frame = frame.replace(0, np.nan)
    if isinstance(data, Named):
        data = replace(data, values=frame.to_numpy())
    else:
        data = frame if isinstance(data, pd.DataFrame) else frame.to_numpy()
    return replace(inputs, data=data, missing_numbers=[0])


def _arguments_of_fit(data: Any, groups: Any, plan: Plan) -> str:
    named = _part(plan.options, OF_FIT)
    if isinstance(data, str | os.PathLike):
        first = f"read_matrix({_arguments(os.fspath(data), **_part(plan.options, READING))})"
        named.pop("layer", None)
    else:
        first = "X"
        if "drop" in plan.chosen:
            first += _code_for_dropping(data, plan.chosen["drop"])
        if "na_values" in plan.chosen:
            first = _code_for_zeros_as_missing(first, data, named)

    if groups is not None:
        named = {"groups": os.fspath(groups) if isinstance(groups, os.PathLike) else groups} | named
    # A large value stands as its own name.
    rest = [
        f"{name}={value!r}" if isinstance(value, str | int) or name == "remove" else f"{name}={name}"
        for name, value in named.items()
    ]
    return ", ".join([first, *rest])


def _code_for_dropping(frame: pd.DataFrame, words: list[str]) -> str:
    rows, columns = places_to_drop(frame, words)
    if rows and frame.index.has_duplicates:
        return f".iloc[~numpy.isin(range(len(X)), {rows})].drop(columns={frame.columns[columns].tolist()})"
    return f".drop(index={frame.index[rows].tolist()}, columns={frame.columns[columns].tolist()})"


def _code_for_zeros_as_missing(code: str, data: Any, named: Options) -> str:
    """It takes from ``named`` the arguments that the code has applied."""
    if isinstance(data, pd.DataFrame):
        return f"{code}.replace(0, float('nan'))"
    if from_library(data, "polars"):
        return f"{code}.with_columns(polars.selectors.numeric().replace(0, None))"
    if not from_library(data, "anndata"):
        return f"numpy.ma.masked_equal({code}{'.toarray()' if hasattr(data, 'toarray') else ''}, 0)"

    use_rep = named.pop("use_rep", None)
    if use_rep == "raw":
        code += ".raw.to_adata()"
    elif use_rep not in (None, "X"):
        code = f"anndata.AnnData({code}.obsm[{use_rep!r}], obs={code}.obs)"
    values = f"{code}.to_df({named.pop('layer', None)!r}).replace(0, float('nan'))"
    return f"anndata.AnnData({values}, obs={code}.obs, var={code}.var)"


def _part(params: Options, names: Any) -> Options:
    return {name: params[name] for name in names if name in params}


def _arguments(*positional: Any, **named: Any) -> str:
    return ", ".join([*map(repr, positional), *(f"{name}={value!r}" for name, value in named.items())])
