"""The files that a command names → what ``fit`` is given."""

import io
from argparse import Namespace
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..data.inputs import Inputs
from ..errors import listing, warn
from ..presentation.console import say
from ..read import read_matrix
from ..read.hdf5 import open_h5ad
from ..read.options import ReadOptions
from ..read.sheets import read_sheet
from ..settings.rules import words
from .arguments import given


def _is_file(name: str) -> bool:
    return Path(name).expanduser().exists()


def read_inputs(args: Namespace) -> Inputs:
    reading = given(args, (field.name for field in fields(ReadOptions)))
    source = "standard input" if args.file == "-" else Path(args.file).name
    adata = None
    if _names_columns(args):
        # The members of groups stay sparse, and have no limit but one that is given.
        is_made_dense = "groupby" not in args and "use_rep" not in args
        adata = open_h5ad(args.file, reading.get("max_bytes"), is_made_dense=is_made_dense)
    if adata is not None:
        others = sorted(reading.keys() - {"layer", "max_bytes"})
        if others:
            option = others[0].replace("_", "-")
            raise ValueError(f"--{option} does not go with the columns of an h5ad file: leave it out.")
        return with_sheets(Inputs(data=adata, source=source, **given(args, ("layer", "use_rep"))), args)
    source_of_bytes = io.BytesIO(args.stream.getvalue()) if "stream" in args else args.file
    data = read_matrix(source_of_bytes, **reading)
    if not args.quiet:
        say(f"read {len(data)} rows × {data.shape[1]} columns, {data.isna().to_numpy().sum():,} cells missing")
    return with_sheets(Inputs(data=data, source=source, **given(args, ("use_rep",))), args)


def _names_columns(args: Namespace) -> bool:
    """Whether an option asks for a part of an AnnData other than its values."""
    files_or_columns = [name for name in given(args, ("groups", "blocks")).values() if not name.isdigit()]
    return "groupby" in args or "use_rep" in args or not all(map(_is_file, files_or_columns))


def with_sheets(inputs: Inputs, args: Namespace) -> Inputs:
    """Add the annotations, blocks and hypotheses. A sheet is understood by the names that it shares with the data."""
    data = inputs.data
    is_table = isinstance(data, pd.DataFrame)
    known = {*data.index, *data.columns} if is_table else {*data.obs_names, *data.var_names}
    inputs = replace(inputs, **given(args, ("blocks", "groupby")))
    if "groups" in args and (is_table or _is_file(args.groups)):
        inputs = replace(inputs, annotations=read_sheet(args.groups, known))
    elif "groups" in args:
        inputs = replace(inputs, annotations=list(words(args.groups)))
    if "blocks" in args and _is_file(args.blocks):
        inputs = replace(inputs, blocks=_read_blocks(args.blocks, known))
    elif "blocks" in args and args.blocks.isdigit() and args.blocks not in getattr(inputs.annotations, "columns", ()):
        inputs = replace(inputs, blocks=int(args.blocks))
    if "hypotheses" in args:
        inputs = replace(inputs, hypotheses=_read_hypotheses(args.hypotheses, _group_names(inputs) or known))
    return inputs


def _read_blocks(path: str, known: set[str]) -> pd.Series:
    sheet = read_sheet(path, known)
    if sheet.shape[1] > 1:
        warn(
            f"The blocks are the column {sheet.columns[0]!r} of {path}, and not {listing(sheet.columns[1:])}. "
            "For another, give the file as --groups and the column's name as --blocks."
        )
    return sheet.iloc[:, 0]


def _group_names(inputs: Inputs) -> set[str]:
    """With ``groupby``, hypotheses name groups."""
    if inputs.groupby is None:
        return set()
    return {str(label) for label in inputs.resolved().groupby.unique()}


def _read_hypotheses(path: str, known: set[str]) -> dict[str, Any]:
    stated = read_sheet(path, known).stack().dropna().droplevel(1)  # a label for each name, from any column
    return {label: list(members.index) for label, members in stated.groupby(stated, sort=False)}
