"""The whole ``auto`` command on large tables, beside the leukaemia command."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from .measure import Rows
from .one_search import blood_cells, planted

_DATASETS = Path(__file__).parents[1] / "datasets"


def _timed(folder: str, *words: object) -> tuple[float, float]:
    """The seconds, and the peak of its largest process in MB."""
    command = [sys.executable, "-m", "pvclust_si", "auto", *map(str, words), "--quiet", "--force", "--out", folder]
    began = time.perf_counter()
    process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise subprocess.CalledProcessError(status, command)
    return time.perf_counter() - began, usage.ru_maxrss * 1024 / 1e6


def automatic() -> Rows:
    yield "`pvclust-si auto` on", "seconds", "times the first", "peak, MB"
    tables = {
        "700 blood cells × 765": blood_cells(),
        "1,000 × 2,000, five groups": planted(1000, 2000, n_groups=5),
        "3,000 × 100, five groups": planted(3000, 100, n_groups=5),
        "20,000 × 100, five groups": planted(20_000, 100, n_groups=5),
    }
    with tempfile.TemporaryDirectory() as folder:
        first, peak = _timed(folder, _DATASETS / "leukaemia.csv", "--groups", _DATASETS / "leukaemia_patients.csv")
        yield "leukaemia", f"{first:.1f}", 1, f"{peak:,.0f}"
        file = Path(folder, "table.csv")
        for label, values in tables.items():
            pd.DataFrame(values.round(3)).add_prefix("gene").add_prefix("sample", axis="index").to_csv(file)
            seconds, peak = _timed(folder, file)
            yield label, f"{seconds:.1f}", f"{seconds / first:.1f}", f"{peak:,.0f}"
