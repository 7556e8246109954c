"""Where normal replicates give the answer of resampling, and whether their standard errors hold."""

import subprocess
import tempfile
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pvclust_si import PvClust, load_leukaemia, load_lung
from pvclust_si.bootstrap.normal import NormalFeatures
from pvclust_si.distances import make_distance

from .common import Floats, Row, in_parallel, markdown, quietly

OBJECTS = 32
_PATIENTS = 128
_EVERY_FEW = slice(None, None, _PATIENTS // OBJECTS)
KINDS = ("leukaemia", "leukaemia, 5 % missing", "heavy-tailed", "sparse")
FEATURES = (50, 200, 1000, 12_625)


def all_probes() -> Floats:
    """All 12,625 probes of the leukaemia study. This needs R's package ALL (Debian: r-bioc-all)."""
    with tempfile.TemporaryDirectory() as folder:
        script = "suppressMessages(library(ALL)); data(ALL); writeBin(c(exprs(ALL)), commandArgs(TRUE)[1])"
        path = Path(folder, "values")
        subprocess.run(["Rscript", "-e", script, path], check=True)
        return np.fromfile(path).reshape(_PATIENTS, -1)


def sample(kind: str, n: int, probes: Floats) -> Floats:
    """Real probes; or groups of four, weak enough for their supports to be in doubt, in t₃ noise or in counts."""
    rng = np.random.default_rng([19, KINDS.index(kind), n])
    strength = np.sqrt(4 / np.sqrt(n))  # for a correlation of about four standard errors within a group
    group = np.arange(OBJECTS) // 4
    signal = strength * rng.standard_normal((OBJECTS, n))[group]
    if kind == "heavy-tailed":
        return np.sqrt(3) * signal + rng.standard_t(3, (OBJECTS, n))
    if kind == "sparse":  # nine cells in ten are zero
        return np.log1p(rng.poisson(0.1 * np.exp(2 * signal - 2 * signal.var())))
    values = probes[_EVERY_FEW, rng.permutation(probes.shape[1])[:n]]
    values = values - values.mean(axis=0)
    if "missing" in kind:
        values[rng.random(values.shape) < 0.05] = np.nan
    return values


def _rms_difference(first: PvClust, other: PvClust) -> str:
    """In SI, over the clusters that have a value to trust."""
    trusted = first.table_["status"].isin(["ok", "always"])
    differences = (other.table_["si"] - first.table_["si"])[trusted]
    return f"{np.sqrt((differences**2).mean()):.3f}"


def _compared(name: str, values: Floats, metric: str, n_boot: int) -> Row:
    distance: Any = make_distance(values, metric)
    n_terms = NormalFeatures(distance).effective_terms()
    row = {"data": name, "features": f"{values.shape[1]:,}", "distance": metric, "terms": f"{n_terms:,.0f}"}
    try:
        first = quietly(PvClust(metric, n_boot=n_boot, random_state=0), values)
        second = quietly(PvClust(metric, n_boot=n_boot, random_state=1), values)
        normal = quietly(PvClust(metric, n_boot=n_boot, random_state=2, approximate=True), values)
    except ValueError:  # nearly every replicate has an undefined distance
        return row | {"warned": "refused"}
    is_warned = any("carry" in note for note in normal.warnings_)
    return row | {
        "warned": "yes" if is_warned else "no",
        "exact against exact": _rms_difference(first, second),
        "normal against exact": _rms_difference(first, normal),
    }


def agreement(n_boot: int = 1000, n_jobs: int = -1, probes: Floats | None = None) -> str:
    probes = all_probes() if probes is None else probes
    data = [(kind, sample(kind, n, probes)) for kind, n in product(KINDS, FEATURES) if n <= probes.shape[1]]
    tasks = [(kind, values, "correlation", n_boot) for kind, values in data]
    tasks += [(kind, values, "euclidean", n_boot) for kind, values in data if values.shape[1] >= 1000]
    tasks += [("lung", load_lung().to_numpy(), "correlation", n_boot)]
    columns = ["data", "features", "distance", "terms", "warned", "exact against exact", "normal against exact"]
    return markdown(pd.DataFrame(in_parallel(_compared, tasks, n_jobs), columns=columns).fillna("–"))


def _one_seed(seed: int, approximate: bool, n_boot: int) -> pd.DataFrame:
    values = load_leukaemia()[0].to_numpy()[_EVERY_FEW]
    # One model, since the standard errors take the choice among several as given.
    model = PvClust(n_boot=n_boot, approximate=approximate, models=["poly.3"], random_state=seed)
    return quietly(model, values - values.mean(axis=0)).table_


def errors(seeds: int = 60, n_boot: int = 1000, n_jobs: int = -1) -> str:
    """The spread of each support over seeds ÷ its stated standard error, for clusters with BP from 0.2 to 0.95."""
    rows = []
    for approximate in (False, True):
        runs = pd.concat(in_parallel(_one_seed, [(seed, approximate, n_boot) for seed in range(seeds)], n_jobs))
        by_cluster = runs.select_dtypes("number").groupby("id")
        used = by_cluster["bp"].mean().between(0.2, 0.95) & (by_cluster["si"].min() > 0)
        row = {"replicates": "normal" if approximate else "exact"}
        for name in ("si", "au", "bp"):
            ratios = (by_cluster[name].std() / by_cluster[f"se_{name}"].mean())[used]
            row[name.upper()] = f"{ratios.mean():.2f} ± {ratios.sem():.2f}"
        rows.append(row)
    return markdown(pd.DataFrame(rows))
