"""Print the benchmark's tables. Needs Linux and the test extra; the comparisons need R's pvclust too."""

import argparse
import pickle
import re
import shutil
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pvclust_si import PvClust, read_matrix
from pvclust_si.analysis import plan

from .automatic import automatic
from .everyday import command, everyday, tuned
from .measure import Rows, best, in_a_process, in_turns, kernel, ours, r_each, shape_text
from .one_fit import GENES, TYPES, matrix
from .report import report
from .routes import agreement, routes


class _Contest(NamedTuple):
    """R's run on a data set, and the settings of ours that are held against it."""

    data: str
    r_metric: str
    r_boot: int  # at each scale
    settings: list[dict[str, Any]]
    rounds: int = 1


_CONTESTS = [
    _Contest("lung", "correlation", 10, [{"n_boot": 2000}, {"metric": "spearman", "n_boot": 100}], rounds=3),
    _Contest("lung", "euclidean", 10, [{"metric": "euclidean", "n_boot": 2000}]),
    _Contest("lung", "maximum", 10, [{"metric": "maximum", "n_boot": 2000}]),
    _Contest("100x20000", "correlation", 2, [{"n_boot": 500}, {"approximate": True}]),
    _Contest("1000x100", "correlation", 2, [{"n_boot": 200}]),
]


def _times(ratio: float) -> str:
    return f"{ratio:.1f}" if ratio < 10 else f"{ratio:,.0f}"


def _contest_rows(contest: _Contest) -> Rows:
    # The sides take turns, so that a slow spell of the machine hits all of them.
    r_seconds = []
    our_runs: list[list[dict[str, float]]] = [[] for _ in contest.settings]
    for _ in range(contest.rounds):
        r_seconds.append(r_each(matrix(contest.data), contest.r_metric, contest.r_boot))
        for params, runs in zip(contest.settings, our_runs, strict=True):
            runs.append(ours(contest.data, **params))

    r = median(r_seconds)
    for params, runs in zip(contest.settings, our_runs, strict=True):
        seconds = median(run["each"] for run in runs)
        without_the_kernel = ours(contest.data, kernel=False, **params)["each"]
        metric = params.get("metric", contest.r_metric)
        distance = f"{metric}, approximate" if "approximate" in params else metric
        if metric != contest.r_metric:
            distance += f" (R: {contest.r_metric})"
        yield (
            shape_text(contest.data),
            distance,
            f"{1e3 * r:,.0f}",
            f"{1e3 * seconds:.3g}",
            _times(r / seconds),
            _times(r / without_the_kernel),
            f"{runs[0]['megabytes']:.0f}",
        )


def speed(contests: list[_Contest] = _CONTESTS) -> Rows:
    yield "data", "distance", "R, ms", "ours, ms", "times R", "without the kernel, times R", "peak, MB"
    for contest in contests:
        yield from _contest_rows(contest)


def lung() -> Rows:
    return speed(_CONTESTS[:1])


def _compared(label: str, first: dict[str, Any], second: dict[str, Any], **both: Any) -> tuple[object, ...]:
    first_seconds = ours(**both, **first)["seconds"]
    second_seconds = ours(**both, **second)["seconds"]
    return label, f"{first_seconds:.3g}", f"{second_seconds:.3g}", f"{first_seconds / second_seconds:.3g}"


def ratios() -> Rows:
    yield "comparison", "first, s", "second, s", "ratio"
    wide = "100x20000"
    workers = ({"n_jobs": 1}, {"n_jobs": 2})
    gaps = {"gaps": 0.02}
    yield _compared("lung, 10,000 replicates: 1 worker ÷ 2", *workers, data="lung", n_boot=10_000)
    yield _compared(
        "100 × 20,000, approximate, 5,000 replicates: 1 worker ÷ 2", *workers, data=wide, n_boot=5000, approximate=True
    )
    yield _compared("100 × 20,000: exact ÷ approximate", {}, {"approximate": True}, data=wide)
    yield _compared("1,000 × 100: 2 % missing ÷ complete", gaps, {}, data="1000x100", n_boot=100)
    yield _compared("100 × 20,000: 2 % missing ÷ complete", gaps, {}, data=wide, n_boot=250)
    yield _compared("73 × 916: Spearman ÷ Pearson", {"metric": "spearman"}, {}, data="73x916")
    yield _compared("100 objects, exact: 20,000 features ÷ 2,000", {"data": wide}, {"data": "100x2000"}, n_boot=250)
    yield _compared(
        "100 objects, approximate: 200,000 features ÷ 20,000",
        {"data": "100x200000"},
        {"data": wide},
        n_boot=250,
        approximate=True,
    )
    yield _compared("100 features: 2,000 objects ÷ 500", {"data": "2000x100"}, {"data": "500x100"}, n_boot=30)


def slack() -> Rows:
    """All the matching of clusters, exact and near, as a share of the whole fit."""
    yield "data", "ms a replicate", "of which matching, %", "peak, MB"
    for data, n_boot in (("lung", 2000), ("300x100", 250), ("1000x100", 50), ("5000x100", 4)):
        run = ours(data, n_boot=n_boot)
        yield shape_text(data), f"{1e3 * run['each']:.3g}", f"{100 * run['matching']:.1f}", f"{run['megabytes']:.0f}"


def large() -> Rows:
    yield "data, at the default replicates on two cores", "seconds", "peak of any process, MB"
    runs = {"100 × 450,000, approximate": partial(ours, "100x450000", approximate=True)}
    for n_cells in (100_000, 300_000, 1_000_000):
        runs[f"{n_cells:,} cells × {GENES:,} genes, 10 % filled, in {TYPES} types"] = partial(ours, n_cells)
    for label, fit in runs.items():
        run = fit(n_jobs=2)
        yield label, f"{run['seconds']:.1f}", f"{run['megabytes']:,.0f}"


def populations() -> Rows:
    yield "data", "`populations()`, s", "found", "peak, MB", "`separation()`, s", "ratio"
    cases = {
        "leukaemia, 128 × 500": "leukaemia",
        "700 blood cells × 765": "cells",
        "1,000 × 100, one population": (1000, 100, 1),
        "1,000 × 100, five groups": (1000, 100, 5),
        "3,000 × 24, one population": (3000, 24, 1),
        "3,000 × 24, eight groups": (3000, 24, 8),
    }
    for label, data in cases.items():
        run, strict = (in_a_process("one_search", [question, data]) for question in ("populations", "separation"))
        seconds = run["seconds"]
        of_the_run = (f"{seconds:.1f}", run["populations"], f"{run['megabytes']:,.0f}")
        yield label, *of_the_run, f"{strict['seconds']:.1f}", _times(strict["seconds"] / seconds)


def reading() -> Rows:
    yield "60,000 × 200 table", "read_matrix, s", "pandas.read_csv, s", "ratio"
    values = matrix("60000x200", 0.01)
    counts = np.nan_to_num(np.exp(values + 4)).astype(int)
    tables = {"decimals, CSV": (values.round(3), ","), "counts, TSV": (counts, "\t")}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table")
        for label, (cells, sep) in tables.items():
            table = pd.DataFrame(cells).add_prefix("s").add_prefix("g", axis="index")
            table.to_csv(path, sep=sep)
            us, them = in_turns(partial(read_matrix, path), partial(pd.read_csv, path, sep=sep, index_col=0))
            yield label, f"{us:.2f}", f"{them:.2f}", f"{us / them:.2f}"


def tasks() -> Rows:
    """What decides how a run scales over many machines."""
    from distributed import Client

    yield "data", "sent once to each worker, MB", "returned by a task, kB", "Dask's cost a task, ms"
    with Client(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        n_tasks = 500
        overhead = best(lambda: client.gather(client.map(abs, range(n_tasks), pure=False)), repeat=3) / n_tasks
    for data in ("lung", "100x20000", "1000x100"):
        run = PvClust(n_boot=1).fit(matrix(data))._result.run
        job = plan.job_of(run)
        sent = len(pickle.dumps(job))
        returned = len(pickle.dumps(job.count(0, 0, 1)))  # one replicate of the first scale
        yield shape_text(data), f"{sent / 1e6:.1f}", f"{returned / 1e3:.1f}", f"{1e3 * overhead:.1f}"


def _print_row(cells: tuple[object, ...]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def main() -> None:
    usual = (
        everyday,
        routes,
        tuned,
        command,
        automatic,
        report,
        speed,
        ratios,
        slack,
        large,
        populations,
        reading,
        tasks,
    )
    parts: dict[str, Callable[[], Rows]] = {part.__name__: part for part in (*usual, lung, agreement)}
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)} (default: all)")
    names = parser.parse_args().parts or [part.__name__ for part in usual]
    if unknown := set(names) - set(parts):
        parser.error(f"unknown part: {', '.join(unknown)}")
    if {"everyday", "tuned", "speed", "lung"} & set(names) and not shutil.which("Rscript"):
        parser.error("R is needed for the comparison: apt-get install r-cran-pvclust")
    processors = set(re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()))
    print(*processors, "with the BLAS kernel", kernel())
    for name in names:
        rows = parts[name]()
        header = next(rows)
        print()
        _print_row(header)
        _print_row(("---",) * len(header))
        for row in rows:
            _print_row(row)


if __name__ == "__main__":
    main()
