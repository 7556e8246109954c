"""The command line's options. Those of the model and the reader carry their Python names."""

import argparse
from typing import Any, NoReturn

from .._version import __version__

PLOTS = ("heatmap", "geometry", "errors")


class _Parser(argparse.ArgumentParser):
    """An option that is not given stays out of the namespace, so that each default lives in one place."""

    def __init__(self, **options: Any) -> None:
        # Abbreviations would stop working whenever an option is added.
        super().__init__(**options, argument_default=argparse.SUPPRESS, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"error: {message} (see {self.prog} --help)\n")


def words(text: str) -> tuple[str, ...]:
    return () if text == "none" else tuple(word.strip() for word in text.split(","))


def integers(text: str) -> tuple[int, ...]:
    return tuple(map(int, words(text)))


def scales(text: str) -> str | tuple[float, ...]:
    return text if text.isalpha() else tuple(map(float, words(text)))


def terms(text: str) -> int | None:
    return None if text == "none" else int(text)


def line(text: str) -> int | bool:
    return text != "none" and int(text)


def column(text: str) -> str | bool:
    return text != "none" and text


def delimiter(text: str) -> str:
    return {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}.get(text, text)


def parser() -> argparse.ArgumentParser:
    top = _Parser(prog="pvclust-si", description="Which clusters in a dendrogram are real? BP, AU and SI values.")
    top.add_argument("--version", action="version", version=f"pvclust-si {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    fit = commands.add_parser("fit", help="cluster a matrix and assess its clusters")
    fit.add_argument(
        "file", metavar="FILE", help="text table, xlsx, GCT, GEO series matrix or h5ad; - for standard input"
    )
    for add in (_output, _clustering, _resampling, _values, _preparation, _figures, _reading):
        add(fit)

    lung = commands.add_parser("lung", help="the paper's lung analysis: 13 scales × 10,000 replicates, boxes at 0.90")
    for add in (_output, _resampling, _values, _figures):
        add(lung)

    export = commands.add_parser("export", help="redraw, refit or export a saved result, without resampling")
    export.add_argument("file", metavar="RESULT", help="a saved result, or the folder that holds result.pvclust")
    for add in (_output, _values, _figures):
        add(export)
    return top


def _output(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("output").add_argument
    add("--out", required=True, metavar="DIR", help="the folder for the results")
    add("--force", action="store_true", default=False, help="overwrite earlier results")
    add("--quiet", action="store_true", default=False, help="print only warnings and errors")
    add("--no-data", action="store_true", default=False, help="leave the matrix out of the saved result")


def _clustering(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("clustering").add_argument
    add("--cluster", choices=("rows", "columns"), help="default: rows; a genes × samples table usually wants columns")
    add("--metric", help="correlation (default), spearman, euclidean, manhattan, binary, or another of R's or SciPy's")
    add("--power", type=float, help="the power of the minkowski metric")
    add("--method", help="the linkage: average (default), complete, single, ward, weighted, centroid, median, or R's")
    add("--missing", choices=("pairwise", "complete", "raise"), help="default: pairwise")
    add("--ties", choices=("random", "first"), help="default: random")
    add("--r-compatible", action="store_true", default=False, help="R pvclust's defaults, estimator and names")
    add("--max-objects", type=int, metavar="N", help="refuse more objects than this (default: 10000)")


def _resampling(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("resampling").add_argument
    add("--n-boot", type=int, metavar="N", help="replicates a scale (default: 1000; lung: 10000)")
    add("--scales", type=scales, help="wide (default), narrow, or values of σ² with commas between")
    add("--tol", type=float, help="stop once every unflagged se_si is at most this; --n-boot is the ceiling")
    add("--seed", dest="random_state", type=int, metavar="S", help="default: a new one, which is reported; lung: 0")
    add("--jobs", dest="n_jobs", type=int, metavar="J", default=-1, help="workers (default: all cores)")
    add("--dask", metavar="ADDRESS", help="run on the Dask cluster whose scheduler is there")
    add("--checkpoint", metavar="PATH", help="save progress there, and resume from it")
    add("--hypotheses", metavar="FILE", help="groups named in advance: a line with object and group for each member")


def _values(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("values and decision").add_argument
    add("--models", type=words, help="default: poly.1,poly.2,poly.3,sing.3")
    add("--select", choices=("best", "average"), help="default: best")
    add("--k", type=terms, help="terms of the extrapolation (default: 3), or none for the model itself")
    add("--fitting", choices=("ml", "wls"), help="default: ml")
    add("--by", choices=("si", "au", "bp"), help="the support that decides (default: si)")
    add("--threshold", type=float, help="default: 0.95")
    add("--include-flagged", action=argparse.BooleanOptionalAction, help="let flagged clusters be picked")


def _preparation(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("preparation, in this order, on the file's rows").add_argument
    add("--log2", action="store_true", help="take log2(x + 1)")
    add("--top", type=int, metavar="N", help="keep the N most variable rows")
    add("--center", action="store_true", help="subtract each row's mean")
    add("--standardize", action="store_true", help="also divide by its standard deviation")


def _figures(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("figures").add_argument
    add("--groups", metavar="FILE", help="annotations for colour strips: names in the first column, labels in the rest")
    add("--values", type=words, help="supports to print at each branch (default: si,au,bp), or none")
    add("--orientation", choices=("vertical", "horizontal"), help="default: vertical")
    add("--compare", choices=("si", "au", "bp"), help="add dotted boxes for this support")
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
    add("--na", dest="na_values", action="append", metavar="TEXT", help="another spelling of missing; may be repeated")
    add("--sheet", help="a workbook's sheet, by name or number")
    add("--layer", help="an h5ad file's layer")
    add("--max-bytes", type=int, metavar="N", help="the size limit, decompressed (default: 1 GiB)")
