"""Regenerate the paper's tables and figures, and the calibration study."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path

from . import (
    approximate,
    calibration,
    choices,
    comparison,
    depth,
    designed,
    groups,
    labelled,
    odd,
    picks,
    planar,
    separation,
    spheres,
    three_tissues,
)
from .common import markdown, write

_TABLES: dict[str, Callable[..., str]] = {
    "intervals": lambda n_jobs: calibration.coverage_report(calibration.coverage(n_jobs=n_jobs)),
    "replicates": three_tissues.by_replicates,
    "real": picks.real,
    "hardest": picks.hardest,
    "strongest": picks.strongest,
    "correlated": picks.correlated,
    "depth": depth.table,
    "approximate": approximate.agreement,
    "approximate-errors": approximate.errors,
    "cells": groups.cells,
    "donors": groups.donors,
    "fence": groups.fence,
    "off-the-fence": groups.off_the_fence,
    "separation-gaussian": separation.gaussian,
    "separation-others": separation.others,
    "separation-power": separation.power,
    "removal": designed.populations_after_removal,
    "odd": odd.false_alarms,
}
_PAPER = ("tables", "contours", "spheres", "comparison", "three-tissues", "replicates")
_OF_A_FOLDER = ("labelled", "labelled-odd", "labelled-halves", "designed")
_CALIBRATION = ("noise", "traits", "choices", *(name for name in _TABLES if name not in _PAPER))
_SETS = {"all": (*_PAPER, *_CALIBRATION), "calibration": _CALIBRATION}


def _two_decimals(cell: str | float) -> str:
    if isinstance(cell, str):
        return cell
    return "" if math.isnan(cell) else f"{cell:.2f}"


def run(name: str, out: Path, *, full: bool, tables: Path, n_jobs: int) -> None:
    if name == "tables":
        table = planar.table()
        write(out, name, table, markdown(table.map(_two_decimals)))
    elif name == "contours":
        write(out, name, planar.contour_figure())
        write(out, "sdbp", planar.sdbp_figure())
    elif name == "spheres":
        table = spheres.table()
        write(out, name, table, spheres.figure(table))
    elif name == "comparison":
        write(out, name, markdown(comparison.table()))
    elif name == "three-tissues":
        size = three_tissues.PAPER_SIZE if full else {}
        table = three_tissues.table(**size, n_jobs=n_jobs)
        write(out, name, table, three_tissues.figure(table))
    elif name == "noise":
        table = calibration.pass_rates(n_jobs=n_jobs)
        write(out, name, table, calibration.report(table))
    elif name == "traits":
        labelled.write_traits(out / name)
        write(out, name, *labelled.contest(out / name, n_jobs))
    elif name == "choices":
        write(out, name, choices.score(out / name, n_jobs))
    elif name == "labelled":
        write(out, name, *labelled.contest(tables, n_jobs))
    elif name == "designed":
        write(out, name, f"{designed.told(tables, n_jobs)}\n{designed.made_up(tables, n_jobs)}")
    elif name == "labelled-odd":
        write(out, name, labelled.odd(tables, n_jobs))
    elif name == "labelled-halves":
        write(out, name, labelled.halves(tables, n_jobs))
    else:
        write(out, name, _TABLES[name](n_jobs=n_jobs))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m studies", description=__doc__)
    parser.add_argument("names", nargs="+", choices=(*_SETS["all"], *_OF_A_FOLDER, *_SETS))
    parser.add_argument("--tables", type=Path, default=Path(), help="the folder of labelled tables")
    parser.add_argument("--out", type=Path, default=Path("results/studies"))
    parser.add_argument("--full", action="store_true", help="three-tissues at the paper's size")
    parser.add_argument("--jobs", type=int, default=-1)
    args = parser.parse_args()
    for given in args.names:
        for name in _SETS.get(given, [given]):
            run(name, args.out, full=args.full, tables=args.tables, n_jobs=args.jobs)


if __name__ == "__main__":
    main()
