"""Print the benchmark's tables. Needs Linux and the test extra; `speed` and `lung` need R's pvclust too."""

import argparse
import pickle
import re
import shutil
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from pvclust_si import PvClust, plan, read_matrix

from .measure import best, floor_each, ours, r_each
from .one_fit import matrix

Rows = Iterator[tuple[object, ...]]

# data, share of cells missing, distance, our replicates a scale, R's, rounds
_CASES = [
    ("lung", 0, "correlation", 2000, 15, 3),
    ("lung", 0, "euclidean", 1000, 10, 3),
    ("lung", 0, "manhattan", 1000, 10, 3),
    ("100x20000", 0, "correlation", 250, 2, 1),
    ("1000x100", 0, "correlation", 100, 2, 1),
    ("100x20000", 0.02, "correlation", 250, 2, 1),
    ("1000x100", 0.02, "correlation", 50, 2, 1),
]


def _name(data: str, gaps: float = 0) -> str:
    return " × ".join(
        f"{int(side):,}" if side.isdigit() else side for side in data.split("x")
    ) + ", 2 % missing" * bool(gaps)


def speed(cases: int = len(_CASES)) -> Rows:
    yield "data", "distance", "R, ms", "ours, ms", "times R", "SciPy alone, times R", "ours ÷ floor", "peak, MB"
    for data, gaps, metric, n_boot, r_boot, rounds in _CASES[:cases]:
        values, run = matrix(data, gaps), partial(ours, data, gaps=gaps, metric=metric, n_boot=n_boot)
        # The sides take turns, so that a slow spell of the machine hits all of them.
        turns = [(r_each(values, metric, r_boot), run(), run(scipy_only=True)) for _ in range(rounds)]
        r, each, alone = np.median([(r, fast["each"], slow["each"]) for r, fast, slow in turns], axis=0)
        ratios = (f"{r / each:.0f}", f"{r / alone:.0f}", f"{each / floor_each(values, metric):.1f}")
        peak = max(fast["megabytes"] for _, fast, _ in turns)
        yield _name(data, gaps), metric, f"{1e3 * r:,.0f}", f"{1e3 * each:.3g}", *ratios, f"{peak:.0f}"


def lung() -> Rows:
    return speed(1)


def ratios() -> Rows:
    yield "comparison", "first, s", "second, s", "ratio"

    def row(label: str, first: float, second: float) -> tuple[object, ...]:
        return label, f"{first:.3g}", f"{second:.3g}", f"{first / second:.3g}"

    def seconds(data: str, **params: object) -> float:
        return ours(data, **params)["seconds"]

    yield row(
        "lung, 10,000 replicates: 1 worker ÷ 2", *(seconds("lung", n_boot=10_000, n_jobs=jobs) for jobs in (1, 2))
    )
    yield row("lung, 200 replicates: 2 workers ÷ 1", *(seconds("lung", n_boot=200, n_jobs=jobs) for jobs in (2, 1)))
    default = ours("lung")
    yield row("lung, default: curve fitting ÷ whole fit", default["curves"], default["seconds"])
    for data, n_boot in (("73x916", 1000), ("100x20000", 128), ("1000x100", 32)):
        yield row(
            f"{_name(data)}: Spearman ÷ Pearson",
            *(seconds(data, metric=m, n_boot=n_boot) for m in ("spearman", "pearson")),
        )
    yield row("100 objects: 20,000 features ÷ 2,000", *(seconds(f"100x{n}", n_boot=250) for n in (20_000, 2000)))
    yield row("lung: 5,000 replicates ÷ 500", *(seconds("lung", n_boot=n) for n in (5000, 500)))
    yield row("100 features: 2,000 objects ÷ 500", *(seconds(f"{p}x100", n_boot=30) for p in (2000, 500)))


def memory() -> Rows:
    yield "data", "ms a replicate", "peak, MB"
    for data, n_boot in (("5000x100", 4), ("200x60000", 250)):
        for gaps in (0, 0.02):
            run = ours(data, gaps=gaps, n_boot=n_boot, scales=[0.5, 1, 9])
            yield _name(data, gaps), f"{1e3 * run['each']:.0f}", f"{run['megabytes']:.0f}"


def reading() -> Rows:
    yield "60,000 × 200 table", "read_matrix, s", "pandas.read_csv, s", "ratio"
    values = matrix("60000x200", 0.01)
    tables = {
        "decimals, CSV": (values.round(3), ","),
        "counts, TSV": (np.nan_to_num(np.exp(values + 4)).astype(int), "\t"),
    }
    with tempfile.TemporaryDirectory() as folder:
        for label, (cells, sep) in tables.items():
            pd.DataFrame(cells).add_prefix("s").rename(index="g{}".format).to_csv(
                path := Path(folder, "table"), sep=sep
            )
            calls = (partial(read_matrix, path), partial(pd.read_csv, path, sep=sep, index_col=0))
            us, them = np.median([[best(call, 1) for call in calls] for _ in range(5)], axis=0)
            yield label, f"{us:.2f}", f"{them:.2f}", f"{us / them:.2f}"


def tasks() -> Rows:
    """What decides how a run scales over many machines."""
    from distributed import Client

    yield "data", "sent once to each worker, MB", "returned by a task, kB", "Dask's cost a task, ms"
    with Client(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        overhead = best(lambda: client.gather(client.map(abs, range(500), pure=False)), 3) / 500
    for data in ("lung", "100x20000", "1000x100"):
        run = PvClust(n_boot=1).fit(matrix(data))._result.run
        job = plan.job_of(run)
        sent, returned = len(pickle.dumps(job)), len(pickle.dumps(job.count(0, 0, 1)))
        yield _name(data), f"{sent / 1e6:.1f}", f"{returned / 1e3:.1f}", f"{1e3 * overhead:.1f}"


def main() -> None:
    parts = {part.__name__: part for part in (speed, ratios, memory, reading, tasks, lung)}
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)} (default: all)")
    names = parser.parse_args().parts or list(parts)[:-1]
    if unknown := set(names) - set(parts):
        parser.error(f"unknown part: {', '.join(unknown)}")
    if {"speed", "lung"} & set(names) and not shutil.which("Rscript"):
        parser.error("R is needed for the comparison: apt-get install r-cran-pvclust")
    print(*set(re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())))
    for name in names:
        rows = parts[name]()
        header = next(rows)
        print(f"\n| {' | '.join(map(str, header))} |\n{'|---' * len(header)}|")
        for row in rows:
            print(f"| {' | '.join(map(str, row))} |", flush=True)


if __name__ == "__main__":
    main()
