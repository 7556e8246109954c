"""The command line's options. Those of the model and the reader carry their Python names."""

import argparse
import re
from collections.abc import Iterable, Sequence
from typing import Any, NoReturn

from .._version import __version__
from ..export.newick import STYLES
from ..kernel.library import route_text
from ..presentation.console import printable_here
from ..settings.parameters import CLUSTERING, DECLARED, RESAMPLING, SECTIONS, VALUES, in_place_of
from ..settings.rules import SWITCH, Declaration, words

PLOTS = ("heatmap", "map", "geometry", "errors")
_EXAMPLES = """examples:
  pvclust-si auto expression.csv --groups samples.csv
  pvclust-si fit counts.tsv --cluster columns --normalize thin --top 500 --center
  pvclust-si export expression_pvclust --adjust bh --width-mm 89 --out narrow"""
_HELP_OF_AUTO = """usage: pvclust-si auto FILE [options]

Which groups in this table are real? It looks at the table, chooses the
options, says why, and runs. FILE is text, xlsx, Parquet, h5ad or a usual
tool's output.

  --groups SHEET     A sample sheet: what does each of its columns explain?
  --remove TITLE     Take out the effect of a column, such as the batch.
  --cluster AXIS     Cluster the rows or the columns, if it guesses wrong.
  --drop NAME        Leave out this row or column. It may be repeated.
  --subsample N      Cluster only so many samples, and place the rest.
  --out DIR          Write to this folder, instead of NAME_pvclust.
  --force            Overwrite earlier results.
  --quiet            Print only warnings and errors.

example:
  pvclust-si auto expression.csv --groups samples.csv

It also takes every option of fit, and what you give wins over its choice.
For all of them, run: pvclust-si fit --help
"""
_USUAL = (
    *("--out", "--groups", "--cluster", "--metric", "--method"),
    *("--normalize", "--top", "--center", "--slack", "--populations"),
)
_ON_OR_OFF = argparse.BooleanOptionalAction


class _Parser(argparse.ArgumentParser):
    """An option that is not given stays out of the namespace, so that each default lives in one place."""

    def __init__(self, **options: Any) -> None:
        super().__init__(
            **options,
            argument_default=argparse.SUPPRESS,
            allow_abbrev=False,  # abbreviations would stop working whenever an option is added
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )

    def print_help(self, file: Any = None) -> None:
        print(printable_here(self.format_help()), end="", file=file)

    def error(self, message: str) -> NoReturn:
        if message.startswith("unrecognized"):
            hints = [in_place_of(name, as_flag=True) for name in re.findall(r"(?<!\S)--?([\w.-]+)", message)]
            message = "".join([message, ".", *hints]) if any(hints) else message
        self.exit(2, f"error: {message} (see {self.prog} --help)\n")


class _Options:
    """Puts each option of a command under its section, or under the few that most people need."""

    def __init__(self, command: argparse.ArgumentParser) -> None:
        self.command = command
        self.usual = command.add_argument_group("the options that most people need")

    def section(self, title: str) -> None:
        self.group = self.command.add_argument_group(title)

    def add(self, flag: str, help: str, metavar: str | None = None, **more: Any) -> None:
        if metavar is not None:
            more["metavar"] = metavar
        group = self.usual if flag in _USUAL else self.group
        group.add_argument(flag, help=help.replace("%", "%%"), **more)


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


def pairs(text: str) -> dict[str, str]:
    return dict(word.rsplit("=", 1) for word in words(text))


def features(text: str) -> tuple[str, ...] | str:
    return text if text == "markers" else words(text)


def delimiter(text: str) -> str:
    return {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}.get(text, text)


def parser() -> argparse.ArgumentParser:
    top = _Parser(prog="pvclust-si", description=f"Which clusters in a dendrogram are real?\n\n{_EXAMPLES}")
    top.add_argument("--version", action="version", version=f"pvclust-si {__version__} ({route_text()})")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, about: str, sections: Sequence[str], file: tuple[str, str] | None = None) -> _Options:
        usage = f"%(prog)s {file[0]} [options]" if file else "%(prog)s [options]"
        found = commands.add_parser(name, help=about, usage=usage, description=f"{about}\n\n{_EXAMPLES}")
        if file:
            found.add_argument("file", metavar=file[0], help=file[1])
        options = _Options(found)
        _output(options)
        for section in sections:
            _model(options, section)
        _figures(options)
        return options

    table = ("FILE", "The table: text, xlsx, Parquet, h5ad or a usual tool's output. Give - for standard input.")
    auto = command("auto", "Look at a table, choose the options, say why, and run. Start here.", SECTIONS, table)
    _reading(auto)
    auto.command.format_help = lambda: _HELP_OF_AUTO  # type: ignore[method-assign]
    _reading(command("fit", "Cluster a table with just the options that you give.", SECTIONS, table))
    saved = ("RESULT", "A saved result, the folder that holds result.pvclust, or R's result as .rds or .RData.")
    command("export", "Redraw, refit or export a saved result, with no new resampling.", (VALUES,), saved)
    lung = "Run the paper's lung analysis, with --n-boot 10000, --threshold 0.9 and --seed 0."
    command("lung", lung, (RESAMPLING, VALUES))

    about = "Place new samples in the populations of a saved result."
    predict = commands.add_parser("predict", help=about, usage="%(prog)s RESULT FILE [options]", description=about)
    predict.add_argument("result", metavar="RESULT", help="A saved result, or the folder that holds result.pvclust.")
    predict.add_argument("file", metavar="FILE", help="The new table, as unprepared as the fitted one was.")
    options = _Options(predict)
    _folder(options, "Write predictions.csv to this folder. By default it is NAME_predict.")
    of_a_cohort = "For a cohort from another platform, with a similar mix: give each gene the fitted mean and spread."
    options.add("--rescale", of_a_cohort, action="store_true", default=False)
    options.add("--jobs", dest="n_jobs", **_option(DECLARED["n_jobs"]))
    _reading(options)
    return top


def _folder(options: _Options, about: str) -> None:
    options.section("output")
    options.add("--out", about, "DIR")
    options.add("--force", "Overwrite earlier results.", action="store_true", default=False)
    options.add("--quiet", "Print only warnings and errors.", action="store_true", default=False)


def _output(options: _Options) -> None:
    _folder(options, "Write the results to this folder. By default it is named after the file: NAME_pvclust.")
    add = options.add
    add("--populations", "Also find the separate populations, and mark them by bars.", action=_ON_OR_OFF)
    add("--separation", "Run the stricter test for one cluster against all the rest.", action=_ON_OR_OFF)
    add("--cut", "Cut the tree into this many groups, and write them to cut.csv.", "N", type=int)
    add("--sensitivity", "Find how few independent features each cluster could do with.", action="store_true")
    add("--newick", "Write tree.nwk with comments (the default), as nhx for ETE, or plain for ape.", choices=STYLES)
    add("--xlsx", "Also write the main tables to tables.xlsx, with each column explained.", action="store_true")
    add("--modules", "Also cluster the genes, and draw the heatmap with supports on both trees.", action="store_true")
    add("--rds", "Also write result.rds, which R opens as a result of its own pvclust.", action="store_true")
    add("--no-data", "Leave the matrix out of the saved result.", action="store_true", default=False)


def _model(options: _Options, section: str) -> None:
    options.section(section)
    add = options.add
    for name, declared in DECLARED.items():
        if declared.section == section:
            add(declared.flag or f"--{name.replace('_', '-')}", dest=name, **_option(declared))
    if section == CLUSTERING:
        add("--r-compatible", "Use R pvclust's defaults, estimator and names.", action="store_true", default=False)
        add("--groupby", "Cluster the means of the groups in this column of the sheet, or of obs.", "COLUMN")
        add("--subsample", "Cluster a seeded sample of so many objects, and place the rest.", "N", type=int)
        of_remove = "Take the effect of this column of the sheet, such as a batch, out of each gene. Repeatable."
        add("--remove", of_remove, "TITLE", action="append")
        add("--use-rep", "Use this entry of an h5ad file's obsm, such as X_pca, or its raw values.", "KEY")
    if section == RESAMPLING:
        add("--dask", "Run on the Dask cluster whose scheduler has this address.", "ADDRESS")
        of_blocks = "Resample whole blocks: runs of N neighbouring features, or those that a file or a column labels."
        add("--blocks", of_blocks, "N|FILE|COLUMN")
        add("--hypotheses", "Also test the groups in this sheet, which you named before seeing the tree.", "FILE")


def _option(declared: Declaration) -> dict[str, Any]:
    rule = declared.rule
    default = declared.default
    text = declared.help
    if rule is SWITCH:  # ``auto`` or a saved result may have it on, so it can be turned off too
        return {"action": _ON_OR_OFF, "help": text}
    if default is not None:
        text += f" Default: {','.join(default) if isinstance(default, tuple) else default}."
    if rule.choices:
        metavar: str | None = "{" + ",".join(str(each).lower() for each in rule.choices) + "}"
    else:
        metavar = {"int": "N", "float": "X"}.get(rule.parse.__name__)
    return {"type": rule.parse, "choices": rule.choices, "metavar": metavar, "help": text}


def _figures(options: _Options) -> None:
    options.section("figures")
    add = options.add
    add("--groups", "Draw this sample sheet's columns as colour strips. For h5ad, name columns of obs.", "SHEET")
    add("--style", "Print every cluster's numbers (the default), or only the picks'.", choices=("numbers", "compact"))
    add("--values", "Print these supports at each branch: any of si,au,bp, or none.", "LIST", type=words)
    add("--orientation", "Let the leaves hang down (the default), or point right.", choices=("vertical", "horizontal"))
    add("--compare", "Add dotted boxes for the clusters that pass by this support.", choices=("si", "au", "bp"))
    add("--collapse", "Dissolve the clusters whose support is below this.", "X", type=float)
    add("--width-mm", "The figure's width, such as 89 or 183. By default it grows with the tree.", "MM", type=float)
    add("--height-mm", "Make the figure this high.", "MM", type=float)
    add("--font-size", "Set the text in this size, in points.", "PT", type=float)
    add("--title", "Put this title above the figures and the report.", "TEXT")
    add("--labels", "Name the leaves by this column of the sheet, or give none.", "COLUMN", type=column)
    add("--strips", "Draw strips only for these columns, such as sex,age, or for none.", "COLUMNS", type=words)
    add("--group-colors", "Choose the strips' colours, as in sex:F=red,sex:M=blue,age=viridis.", "LIST", type=colors)
    add("--leaf-colors", "Colour these leaves' names, as in s1=red,s2=blue.", "LIST", type=pairs)
    add("--ids", "Print each cluster's id. This is the default.", action=_ON_OR_OFF)
    add("--boxes", "Box the picks. This is the default.", action=_ON_OR_OFF)
    add("--legend", "Put the key here.", "{top,right,bottom,none}", type=column)
    add("--formats", "Write each figure in these of png,pdf,svg,eps,tiff. Default: png,pdf,svg.", "LIST", type=words)
    add("--dpi", "Give PNG and TIFF so many dots an inch. Default: 300.", "N", type=int)
    add("--plots", f"Also draw any of {','.join(PLOTS)}.", "LIST", type=words)
    add("--map-color", "Colour the map by this column of the sheet, or by populations.", "COLUMN")
    add("--map-shape", "Give the map's points a shape by this column, or none.", "COLUMN", type=column)
    add("--curves", "Draw the fitted curves of these clusters, such as 37,57.", "IDS", type=integers)
    options.section("the heatmap, which any of these draws")
    add("--features", "Draw these rows, such as CD3D,CD19, or give markers.", "LIST", type=features)
    add("--max-features", "Draw so many of the most variable features. Default: 1000.", "N", type=int)
    add("--feature-tree", "Draw a tree of the rows.", action="store_true")
    add("--zscore", "Also divide each gene by its standard deviation.", action="store_true")
    add("--gaps", "Leave a gap on each side of each pick.", action="store_true")
    add("--cmap", "Use this matplotlib colour map. Default: RdBu_r.", "NAME")
    add("--vmin", "Start the colours at this centred value.", "X", type=float)
    add("--vmax", "End the colours at this centred value.", "X", type=float)


def _reading(options: _Options) -> None:
    options.section("reading: to overrule the reader's guesses. Lines and columns count from 1")
    add = options.add
    add("--sep", "Split the cells at this character, or at tab or space.", "CHAR", type=delimiter)
    add("--decimal", "Take this for the decimal mark: . or ,", "MARK", choices=(".", ","))
    add("--encoding", "Read the text in this encoding, such as cp1251 or utf-16.", "NAME")
    add("--header", "Take this line for the header, or give none.", "LINE", type=line)
    add("--skip", "Leave out these lines, such as 2,3.", "LINES", type=integers, action="extend")
    add("--comment", "Skip the lines that start with this mark. Give '' to skip none.", "MARK")
    add("--names", "Name the rows by this column, or give none.", "COLUMN", type=column)
    add("--drop", "Set this column or row aside (row:7 is the row named 7). Repeatable.", "NAME", action="append")
    add("--keep", "Read this column or row as data. It may be repeated.", "NAME", action="append")
    add("--samples", "Read only the columns that fit this, such as 'LFQ intensity *'.", "PATTERN", action="append")
    add("--long", "Read a table of one value a line, by these three headings.", "ROWS,COLUMNS,VALUES", type=words)
    add("--blank", "Read an empty cell as this number, such as 0.", "X", type=float)
    add("--na", "Read this text or number as missing. It may be repeated.", "TEXT", dest="na_values", action="append")
    add("--sheet", "Read this sheet of a workbook, by its name or number.", "NAME")
    add("--layer", "Read this layer of an h5ad file.", "NAME")
    add("--max-bytes", "Refuse a file that unpacks to more than this. Default: 1 GiB.", "N", type=int)
