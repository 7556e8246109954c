"""What ``fit`` is given: the files that a command names, and ``auto``'s choices written as a command."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..analysis.automatic import Options, plan_for
from ..analysis.separation import has_a_level
from ..data.preparation import Recipe
from ..data.table import Inputs
from ..errors import listing, warn
from ..presentation.console import command_text, say
from ..read.hdf5 import open_h5ad
from ..read.options import READING
from ..settings.parameters import DECLARED, R_DEFAULTS
from ..settings.rules import words
from ..sources import Files, known_names
from .arguments import given

_FIGURES = {"style": "compact", "width_mm": 183, "ids": False, "plots": ("heatmap",)}
_FLAGS = {name: each.flag for name, each in DECLARED.items() if each.flag} | {"na_values": "--na"}


def _is_file(name: str) -> bool:
    return Path(name).expanduser().exists()


def read_inputs(args: Namespace, files: Files) -> Inputs:
    reading = given(args, READING)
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
        return with_sheets(Inputs(data=adata, source=source, **given(args, ("layer", "use_rep"))), args, files)

    options = files.with_categories(args.file, vars(args))
    data = files.table(args.file, given(Namespace(**options), READING))
    if not args.quiet:
        say(f"read {len(data)} rows × {data.shape[1]} columns, {data.isna().to_numpy().sum():,} cells missing")
    return with_sheets(Inputs(data=data, source=source, **given(args, ("use_rep",))), args, files)


def read_new(args: Namespace, recipe: Recipe | None) -> Any:
    """The table for ``predict``. An h5ad file is opened whole if the fit took other values than X."""
    reading = given(args, READING)
    if recipe is not None and (recipe.layer or recipe.use_rep) and reading.keys() <= {"max_bytes"}:
        adata = open_h5ad(args.file, reading.get("max_bytes"), is_made_dense=recipe.use_rep is None)
        if adata is not None:
            return adata
    return Files().table(args.file, reading)


def _names_columns(args: Namespace) -> bool:
    """Whether an option asks for a part of an AnnData other than its values."""
    files_or_columns = [name for name in given(args, ("groups", "blocks")).values() if not str(name).isdigit()]
    removes_a_column = "remove" in args and "groups" not in args
    return removes_a_column or "groupby" in args or "use_rep" in args or not all(map(_is_file, files_or_columns))


def with_sheets(inputs: Inputs, args: Namespace, files: Files) -> Inputs:
    """Add the annotations, blocks and hypotheses."""
    known = known_names(inputs.data)
    inputs = replace(inputs, **given(args, ("blocks", "groupby", "subsample", "remove")))
    if "groups" in args and (isinstance(inputs.data, pd.DataFrame) or _is_file(args.groups)):
        inputs = replace(inputs, annotations=files.sheet(args.groups, known))
    elif "groups" in args:
        inputs = replace(inputs, annotations=list(words(args.groups)))

    blocks = inputs.blocks
    if isinstance(blocks, str) and _is_file(blocks):
        inputs = replace(inputs, blocks=_first_column(files.sheet(blocks, known), blocks))
    elif isinstance(blocks, str) and blocks.isdigit() and blocks not in getattr(inputs.annotations, "columns", ()):
        inputs = replace(inputs, blocks=int(blocks))

    if "hypotheses" in args:
        sheet = files.sheet(args.hypotheses, _group_names(inputs) or known)
        inputs = replace(inputs, hypotheses=_members_by_label(sheet))
    return inputs


def _first_column(sheet: pd.DataFrame, path: str) -> pd.Series:
    if sheet.shape[1] > 1:
        warn(
            f"The blocks are the column {sheet.columns[0]!r} of {path}, and not {listing(sheet.columns[1:])}. "
            "For another, give the file as --groups and the column's name as --blocks."
        )
    return sheet.iloc[:, 0]


def _group_names(inputs: Inputs) -> list[set[str]]:
    """With ``groupby``, hypotheses name groups."""
    if inputs.groupby is None:
        return []
    return [{str(label) for label in inputs.resolved().groupby.unique()}]


def _members_by_label(sheet: pd.DataFrame) -> dict[str, Any]:
    stated = sheet.stack().dropna().droplevel(1)  # a label for each name, from any column
    return {label: list(members.index) for label, members in stated.groupby(stated, sort=False)}


def explicit(args: Namespace, files: Files) -> Namespace:
    """The arguments of the ``fit`` that does what this ``auto`` should."""

    def inputs_under(options: Options) -> Inputs:
        return read_inputs(Namespace(**options | {"quiet": True}), files)

    plan = plan_for(inputs_under, (R_DEFAULTS if args.r_compatible else {}) | vars(args))
    figures = _questions(plan.options) | {name: value for name, value in _FIGURES.items() if name not in args}
    if "plots" not in args and "max_features" not in args and "features" not in args:
        figures["features"] = "markers"
    if not args.quiet:
        added = as_words(plan.chosen | figures | ({} if args.force else {"force": True}))
        say("\n".join(plan.reasons(lambda params: command_text(as_words(params)))))
        say(f"To repeat this run, or to change it:\n  pvclust-si fit {command_text(_joined(args.words, added))}")
    return Namespace(**plan.options | figures)


def _joined(given: list[str], added: list[str]) -> list[str]:
    """Nothing after "--" is an option."""
    end = given.index("--") if "--" in given else len(given)
    return [*given[:end], *added, *given[end:]]


def _questions(params: Options) -> Options:
    """--no-separation turns off the bars, whichever test gives them."""
    is_declined = "populations" in params or params.get("separation") is False
    is_possible = "groupby" not in params and has_a_level(params.get("threshold", DECLARED["threshold"].default))
    return {"populations": True} if is_possible and not is_declined else {}


def as_words(params: dict[str, Any]) -> list[str]:
    words = []
    for name, value in params.items():
        flag = _FLAGS.get(name, f"--{name.replace('_', '-')}")
        if isinstance(value, bool):
            words.append(flag if value else f"--no-{flag[2:]}")
        elif isinstance(value, list):
            words += [f"{flag}={each}" for each in value]  # a name may start with a hyphen
        elif isinstance(value, tuple):
            words += [flag, ",".join(value)]
        else:
            words += [flag, str(value)]
    return words
