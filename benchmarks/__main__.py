"""Print the benchmark's tables. Needs Linux and the test extra; the comparisons need R's pvclust too."""

import argparse
import pickle
import re
import shutil
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pvclust_si import PvClust, read_matrix
from pvclust_si.analysis import plan

from .everyday import command, everyday, tuned
from .measure import Rows, best, in_a_process, kernel, ours, r_each, shape_text
from .one_fit import GENES, TYPES, matrix
from .report import report

# For each data set: R's distance and replicates at each scale, the rounds, and our settings that are held against it.
_CASES: list[tuple[str, str, int, int, list[dict[str, Any]]]] = [
    ("lung", "correlation", 10, 3, [{"n_boot": 2000}, {"metric": "spearman", "n_boot": 100}]),
    ("lung", "euclidean", 10, 1, [{"metric": "euclidean", "n_boot": 2000}]),
    ("lung", "maximum", 10, 1, [{"metric": "maximum", "n_boot": 2000}]),
    ("100x20000", "correlation", 2, 1, [{"n_boot": 500}, {"approximate": True}]),
    ("1000x100", "correlation", 2, 1, [{"n_boot": 200}]),
]


def speed(cases: int = len(_CASES)) -> Rows:
    yield "data", "distance", "R, ms", "ours, ms", "times R", "SciPy alone, times R", "peak, MB"
    for data, theirs, r_boot, rounds, settings in _CASES[:cases]:
        # The sides take turns, so that a slow spell of the machine hits all of them.
        turns = [
            (r_each(matrix(data), theirs, r_boot), [ours(data, **each) for each in settings]) for _ in range(rounds)
        ]
        r = np.median([r for r, _ in turns])
        for i, params in enumerate(settings):
            each, metric = np.median([runs[i]["each"] for _, runs in turns]), params.get("metric", theirs)
            alone = ours(data, scipy_only=True, **params)
            kind = metric + ", approximate" * ("approximate" in params) + " (R: correlation)" * (metric != theirs)
            ratios = (f"{r / seconds:,.{int(r / seconds < 10)}f}" for seconds in (each, alone["each"]))
            yield (
                shape_text(data),
                kind,
                f"{1e3 * r:,.0f}",
                f"{1e3 * each:.3g}",
                *ratios,
                f"{turns[0][1][i]['megabytes']:.0f}",
            )


def lung() -> Rows:
    return speed(1)


def ratios() -> Rows:
    yield "comparison", "first, s", "second, s", "ratio"

    def row(label: str, data: str, first: dict[str, Any], second: dict[str, Any], **both: Any) -> tuple[object, ...]:
        a, b = (ours(**{"data": data} | both | each)["seconds"] for each in (first, second))
        return label, f"{a:.3g}", f"{b:.3g}", f"{a / b:.3g}"

    one, two, wide, normal = {"n_jobs": 1}, {"n_jobs": 2}, "100x20000", {"approximate": True}
    yield row("lung, 10,000 replicates: 1 worker ÷ 2", "lung", one, two, n_boot=10_000)
    yield row(
        "100 × 20,000, approximate, 5,000 replicates: 1 worker ÷ 2", wide, one, two, n_boot=5000, approximate=True
    )
    yield row("100 × 20,000: exact ÷ approximate", wide, {}, normal)
    yield row("1,000 × 100: 2 % missing ÷ complete", "1000x100", {"gaps": 0.02}, {}, n_boot=100)
    yield row("100 × 20,000: 2 % missing ÷ complete", wide, {"gaps": 0.02}, {}, n_boot=250)
    yield row("73 × 916: Spearman ÷ Pearson", "73x916", {"metric": "spearman"}, {})
    yield row("100 objects, exact: 20,000 features ÷ 2,000", wide, {}, {"data": "100x2000"}, n_boot=250)
    yield row(
        "100 objects, approximate: 200,000 features ÷ 20,000",
        wide,
        {"data": "100x200000"},
        {},
        n_boot=250,
        approximate=True,
    )
    yield row("100 features: 2,000 objects ÷ 500", "2000x100", {}, {"data": "500x100"}, n_boot=30)


def slack() -> Rows:
    """All the matching of clusters, exact and near, as a share of the whole fit."""
    yield "data", "ms a replicate", "of which matching, %", "peak, MB"
    for data, n_boot in (("lung", 2000), ("300x100", 250), ("1000x100", 50), ("5000x100", 4)):
        run = ours(data, n_boot=n_boot)
        yield shape_text(data), f"{1e3 * run['each']:.3g}", f"{100 * run['matching']:.1f}", f"{run['megabytes']:.0f}"


def large() -> Rows:
    yield "data, at the default replicates on two cores", "seconds", "peak of any process, MB"
    cases: list[tuple[str, str | int, dict[str, Any]]] = [
        ("100 × 450,000, approximate", "100x450000", {"approximate": True})
    ]
    cases += [
        (f"{n:,} cells × {GENES:,} genes, 10 % filled, in {TYPES} types", n, {}) for n in (100_000, 300_000, 10**6)
    ]
    for label, data, params in cases:
        run = ours(data, n_jobs=2, **params)
        yield label, f"{run['seconds']:.1f}", f"{run['megabytes']:,.0f}"


def separation() -> Rows:
    yield "data", "populations found", "seconds", "peak, MB"
    cases = {
        "leukaemia, 128 × 500": "leukaemia",
        "1,000 × 100, one population": (1000, 100, 1),
        "1,000 × 100, five groups": (1000, 100, 5),
        "3,000 × 24, one population": (3000, 24, 1),
        "3,000 × 24, eight groups": (3000, 24, 8),
    }
    for label, shape in cases.items():
        run = in_a_process("one_separation", shape)
        yield label, run["populations"], f"{run['seconds']:.1f}", f"{run['megabytes']:,.0f}"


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
        yield shape_text(data), f"{sent / 1e6:.1f}", f"{returned / 1e3:.1f}", f"{1e3 * overhead:.1f}"


def main() -> None:
    parts = {
        part.__name__: part
        for part in (everyday, tuned, command, report, speed, ratios, slack, large, separation, reading, tasks, lung)
    }
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)} (default: all)")
    names = parser.parse_args().parts or list(parts)[:-1]
    if unknown := set(names) - set(parts):
        parser.error(f"unknown part: {', '.join(unknown)}")
    if {"everyday", "tuned", "speed", "lung"} & set(names) and not shutil.which("Rscript"):
        parser.error("R is needed for the comparison: apt-get install r-cran-pvclust")
    print(*set(re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())), "with the BLAS kernel", kernel())
    for name in names:
        rows = parts[name]()
        header = next(rows)
        print(f"\n| {' | '.join(map(str, header))} |\n{'|---' * len(header)}|")
        for row in rows:
            print(f"| {' | '.join(map(str, row))} |", flush=True)


if __name__ == "__main__":
    main()
