"""The shapes and settings of public scripts that call R's pvclust, and the whole command on a small table."""

import compileall
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import pandas as pd

import pvclust_si

from .measure import Rows, in_turns, ours, r_each, shape_text
from .one_fit import matrix

# The data, its distance, and the replicates at each scale for R and for us: enough for a second or more.
UNDER_WARD = [
    ("12x20000", "correlation", 10, 1000),
    ("12x20000", "euclidean", 10, 1000),
    ("30x50", "correlation", 60, 1000),
    ("30x50", "euclidean", 60, 1000),
    ("50x1000", "correlation", 20, 1000),
    ("50x1000", "euclidean", 20, 1000),
    ("300x24", "correlation", 2, 300),
    ("300x24", "euclidean", 2, 300),
    ("60x200 binary", "binary", 20, 1000),
    ("150x40 five-point", "euclidean", 5, 500),
    ("3000x24", "euclidean", 10, 10),
]
# The data, its distance, R's replicates at each scale, and our parameters.
_TUNED: list[tuple[str, str, int, dict[str, Any]]] = [
    ("50x1000", "euclidean", 10, {}),
    ("12x20000", "correlation", 4, {}),
    ("300x100", "correlation", 1, {"ties": "first", "n_boot": 100}),
    ("60x200 binary", "binary", 10, {"ties": "first", "n_boot": 500}),
]
_ROUNDS = 3


def everyday() -> Rows:
    """Each of our two models is held against R on its own scales."""
    yield "data", "distance", "R on wide scales, ms", "our defaults, times R", "R, ms", "`r_compatible`, times R"
    ratios: dict[str, list[float]] = {"wide": [], "narrow": []}
    for data, metric, r_boot, n_boot in UNDER_WARD:
        cells = []
        for scales, found in ratios.items():
            r = r_each(matrix(data), metric, r_boot, method="ward.D2", scales=scales)
            run = ours(data, metric=metric, method="ward.D2", n_boot=n_boot, r_compatible=scales == "narrow")
            found.append(r / run["each"])
            cells += [f"{1e3 * r:,.1f}", f"{found[-1]:.0f}"]
        yield shape_text(data), metric, *cells
    wide, narrow = (f"{geometric_mean(found):.0f}" for found in ratios.values())
    yield "geometric mean", "", "", wide, "", narrow


def tuned() -> Rows:
    yield "data", "distance", "ties", "times R"
    for data, metric, r_boot, params in _TUNED:
        ratios = []
        for _ in range(_ROUNDS):
            r = r_each(matrix(data), metric, r_boot)
            run = ours(data, metric=metric, **params)
            ratios.append(r / run["each"])
        yield shape_text(data), metric, params.get("ties", "random"), f"{median(ratios):.0f}"


def command() -> Rows:
    yield "`pvclust-si fit` on 12 × 500, s", "importing pandas, SciPy's hierarchy and pyplot, s", "ratio"
    compileall.compile_dir(Path(pvclust_si.__file__).parent, quiet=1)  # as pip does, and has done for the libraries
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "table.csv")
        pd.DataFrame(matrix("12x500")).add_prefix("g").add_prefix("s", axis="index").to_csv(file)
        fit = [sys.executable, "-m", "pvclust_si", "fit", str(file), "--cluster", "rows"]
        fit += ["--quiet", "--force", "--out", folder]
        imports = [sys.executable, "-c", "import pandas, scipy.cluster.hierarchy, matplotlib.pyplot"]
        whole, importing = in_turns(partial(subprocess.check_call, fit), partial(subprocess.check_call, imports))
    yield f"{whole:.2f}", f"{importing:.2f}", f"{whole / importing:.2f}"
