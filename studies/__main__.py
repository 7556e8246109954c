"""Regenerate the paper's tables and figures, and the calibration study."""

import argparse
from collections.abc import Callable
from pathlib import Path

from . import approximate, calibration, comparison, depth, groups, picks, planar, separation, spheres, three_tissues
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
}
_PAPER = ("tables", "contours", "spheres", "comparison", "three-tissues", "replicates")
_CALIBRATION = ("noise", *(name for name in _TABLES if name not in _PAPER))
_SETS = {"all": (*_PAPER, *_CALIBRATION), "calibration": _CALIBRATION}


def run(name: str, out: Path, full: bool, n_jobs: int) -> None:
    if name == "tables":
        table = planar.table()
        text = markdown(table.map(lambda cell: cell if isinstance(cell, str) else f"{cell:.2f}".replace("nan", "")))
        write(out, "tables", table, text)
    elif name == "contours":
        write(out, "contours", planar.contour_figure())
        write(out, "sdbp", planar.sdbp_figure())
    elif name == "spheres":
        write(out, "spheres", table := spheres.table(), spheres.figure(table))
    elif name == "comparison":
        write(out, "comparison", markdown(comparison.table()))
    elif name == "three-tissues":
        table = three_tissues.table(**three_tissues.PAPER_SIZE if full else {}, n_jobs=n_jobs)
        write(out, "three-tissues", table, three_tissues.figure(table))
    elif name == "noise":
        write(out, "noise", table := calibration.pass_rates(n_jobs=n_jobs), calibration.report(table))
    else:
        write(out, name, _TABLES[name](n_jobs=n_jobs))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m studies", description=__doc__)
    parser.add_argument("names", nargs="+", choices=(*_SETS["all"], *_SETS))
    parser.add_argument("--out", type=Path, default=Path("results/studies"))
    parser.add_argument("--full", action="store_true", help="three-tissues at the paper's size")
    parser.add_argument("--jobs", type=int, default=-1)
    args = parser.parse_args()
    for name in [name for given in args.names for name in _SETS.get(given, [given])]:
        run(name, args.out, args.full, args.jobs)


if __name__ == "__main__":
    main()
