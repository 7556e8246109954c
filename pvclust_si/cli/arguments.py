"""The command line's options. Those of the model and the reader carry their Python names."""

import argparse
from collections.abc import Iterable, Sequence
from typing import Any, NoReturn

from .._version import __version__
from ..export.newick import STYLES
from ..settings.parameters import CLUSTERING, DECLARED, RESAMPLING, SECTIONS, VALUES
from ..settings.rules import SWITCH, Declaration, words

PLOTS = ("heatmap", "geometry", "errors")


class _Parser(argparse.ArgumentParser):
    """An option that is not given stays out of the namespace, so that each default lives in one place."""

    def __init__(self, **options: Any) -> None:
        # Abbreviations would stop working whenever an option is added.
        super().__init__(**options, argument_default=argparse.SUPPRESS, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"error: {message} (see {self.prog} --help)\n")


def given(args: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: getattr(args, name) for name in names if name in args}


def integers(text: str) -> tuple[int, ...]:
    return tuple(map(int, words(text)))


def line(text: str) -> int | bool:
    return False if text == "none" else int(text)


def column(text: str) -> str | bool:
    return False if text == "none" else text


def colors(text: str) -> dict[str, Any]:
    chosen: dict[str, Any] = {}
    for word in words(text):
        name, color = word.rsplit("=", 1)
        title, _, label = name.partition(":")
        if label:
            chosen[title] = chosen.get(title, {}) | {label: color}
        else:
            chosen[title] = color
    return chosen


def delimiter(text: str) -> str:
    return {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}.get(text, text)


def parser() -> argparse.ArgumentParser:
    top = _Parser(prog="pvclust-si", description="Which clusters in a dendrogram are real? BP, AU and SI values.")
    top.add_argument("--version", action="version", version=f"pvclust-si {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    fit = commands.add_parser("fit", help="cluster a matrix and assess its clusters")
    fit.add_argument(
        "file",
        metavar="FILE",
        help="a table, as text, xlsx, Parquet, h5ad or a usual tool's output; - for standard input",
    )
    _options(fit, SECTIONS)
    _reading(fit)

    about = "the paper's lung analysis: unless given, --n-boot is 10000, --threshold 0.9 and --seed 0"
    _options(commands.add_parser("lung", help=about, description=about), (RESAMPLING, VALUES))

    export = commands.add_parser("export", help="redraw, refit or export a saved result, without resampling")
    export.add_argument("file", metavar="RESULT", help="a saved result, or the folder that holds result.pvclust")
    _options(export, (VALUES,))
    return top


def _output(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("output").add_argument
    add("--out", required=True, metavar="DIR", help="the folder for the results")
    add("--force", action="store_true", default=False, help="overwrite earlier results")
    add("--quiet", action="store_true", default=False, help="print only warnings and errors")
    add("--separation", action=argparse.BooleanOptionalAction, help="also test for separate populations, and mark them")
    add("--cut", type=int, metavar="N", help="write cut.csv: N flat groups, each with its supports")
    add("--sensitivity", action="store_true", help="write sensitivity.csv: how few independent features would do")
    add("--newick", choices=STYLES, help="the style of tree.nwk: comments (default), nhx for ETE, plain for ape")
    add("--no-data", action="store_true", default=False, help="leave the matrix out of the saved result")


def _options(command: argparse.ArgumentParser, sections: Sequence[str]) -> None:
    _output(command)
    for section in sections:
        add = command.add_argument_group(section).add_argument
        for name, declared in DECLARED.items():
            if declared.section == section:
                add(declared.flag or f"--{name.replace('_', '-')}", dest=name, **_option(declared))
        if section == CLUSTERING:
            add("--r-compatible", action="store_true", default=False, help="R pvclust's defaults, estimator and names")
            add(
                "--groupby",
                metavar="COLUMN",
                help="cluster the means of groups: a column of obs, or of the --groups sheet",
            )
            add("--use-rep", metavar="KEY", help="an h5ad file's obsm entry, such as X_pca, or raw")
        if section == RESAMPLING:
            add("--dask", metavar="ADDRESS", help="run on the Dask cluster whose scheduler is there")
            add(
                "--blocks",
                metavar="FILE|COLUMN",
                help="what is drawn together: a file of names and blocks, or a column as for --groupby",
            )
            add("--hypotheses", metavar="FILE", help="groups named in advance: a line of object and group a member")
    _figures(command)


def _option(declared: Declaration) -> dict[str, Any]:
    rule = declared.rule
    default = declared.default
    text = declared.help.replace("%", "%%")
    if rule is SWITCH:  # a saved result may have it on, and export must be able to turn it off
        return {"action": argparse.BooleanOptionalAction if declared.section == VALUES else "store_true", "help": text}
    if default is not None:
        text += f" Default: {','.join(default) if isinstance(default, tuple) else default}."
    if rule.choices:
        metavar: str | None = "{" + ",".join(str(each).lower() for each in rule.choices) + "}"
    else:
        metavar = {"int": "N", "float": "X"}.get(rule.parse.__name__)
    return {"type": rule.parse, "choices": rule.choices, "metavar": metavar, "help": text}


def _figures(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("figures").add_argument
    add(
        "--groups",
        metavar="FILE",
        help="annotations for colour strips: a sample sheet, or columns of an h5ad file's obs",
    )
    add("--values", type=words, help="supports to print at each branch (default: si,au,bp), or none")
    add("--orientation", choices=("vertical", "horizontal"), help="default: vertical")
    add("--compare", choices=("si", "au", "bp"), help="add dotted boxes for this support")
    add(
        "--style",
        choices=("numbers", "compact"),
        help="every cluster's values (default), or marks and the picks' values",
    )
    add("--collapse", type=float, metavar="X", help="dissolve the clusters whose support is below this")
    add("--width-mm", type=float, metavar="MM", help="such as 89 or 183; by default the figure grows with the tree")
    add("--height-mm", type=float, metavar="MM")
    add("--font-size", type=float, metavar="PT")
    add("--title")
    add("--labels", type=column, metavar="COLUMN", help="name the leaves by this annotation, or none")
    add("--strips", type=words, metavar="COLUMNS", help="the annotations that get a strip, such as sex,age; or none")
    add("--group-colors", type=colors, metavar="LIST", help="such as sex:F=red,sex:M=blue,age=viridis")
    add("--plots", type=words, help=f"more figures, any of {','.join(PLOTS)}")
    add("--curves", type=integers, metavar="IDS", help="draw the fitted curves of these clusters, such as 37,57")


def _reading(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group(
        "reading: overrides of its guesses, with lines and columns counted from 1"
    ).add_argument
    add("--sep", type=delimiter, help="the delimiter: a character, tab or space")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", help="such as cp1251 or utf-16")
    add("--header", type=line, metavar="LINE", help="the header's line number, or none")
    add("--skip", type=integers, action="extend", metavar="LINES", help="lines to leave out, such as 2,3")
    add("--comment", metavar="MARK", help="what starts a comment line; '' for nothing")
    add("--names", type=column, metavar="COLUMN", help="the column that names the rows, or none")
    add("--drop", action="append", metavar="COLUMN", help="set this column aside; may be repeated")
    add("--keep", action="append", metavar="COLUMN", help="read this column as data; may be repeated")
    add(
        "--samples",
        action="append",
        metavar="PATTERN",
        help="the columns to read, such as 'LFQ intensity *'; may be repeated",
    )
    add("--blank", type=float, metavar="X", help="the number that an empty cell stands for, such as 0")
    add("--na", dest="na_values", action="append", metavar="TEXT", help="another spelling of missing; may be repeated")
    add("--sheet", help="a workbook's sheet, by name or number")
    add("--layer", help="an h5ad file's layer")
    add("--max-bytes", type=int, metavar="N", help="the size limit, decompressed (default: 1 GiB)")
