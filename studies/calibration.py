"""How often the values pass 0.95 on noise and on a planted cluster, and how often the intervals cover."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pvclust_si import PvClust, PvClustWarning, load_lung

from .common import Floats, in_parallel, markdown

OBJECTS, PLANTED = 20, 5
FEATURES = (20, 200, 2000)
STRENGTHS = (2, 4, 6)
SUPPORTS = ("si", "au", "bp")
BLOCK, BLOCK_CORRELATION = 10, 0.5


def simulate(rng: np.random.Generator, n: int, strength: float, correlated: bool) -> Floats:
    """Gaussian objects, of which the first five have correlation tanh(strength/√n) with each other."""
    draws = rng.standard_normal((OBJECTS + 1, n))
    if correlated:
        common = rng.standard_normal((OBJECTS + 1, n // BLOCK)).repeat(BLOCK, axis=1)
        draws = np.sqrt(1 - BLOCK_CORRELATION) * draws + np.sqrt(BLOCK_CORRELATION) * common
    rho, data = np.tanh(strength / np.sqrt(n)), draws[1:]
    data[:PLANTED] = np.sqrt(1 - rho) * data[:PLANTED] + np.sqrt(rho) * draws[0]
    return data


def _models(data: Floats, n_boot: int, rng: np.random.Generator) -> Iterator[tuple[str, PvClust]]:
    with warnings.catch_warnings(action="ignore", category=PvClustWarning):  # 20 features lose three scales
        default = PvClust(n_boot=n_boot, random_state=rng).fit(data)
    yield "default", default
    yield "k=2", default.refit(k=2)
    yield "R-compatible", PvClust.r_compatible(n_boot=n_boot, random_state=rng).fit(data.T)


def _one_dataset(correlated: bool, n: int, strength: int, number: int, n_boot: int) -> list[dict[str, Any]]:
    rng = np.random.default_rng([correlated, n, strength, number])
    case = {"features": "correlated" if correlated else "independent", "n": n, "strength": strength}
    planted, rows = tuple(map(str, range(PLANTED))), []
    for setting, model in _models(simulate(rng, n, strength, correlated), n_boot, rng):
        table = model.table_
        passed = table[list(SUPPORTS)] >= 0.95
        if strength:
            found = np.array([members == planted for members in table["members"]])
            rates = passed[found].any().to_dict()
        else:
            rates = passed.mean().to_dict() | {"any pick": not model.pick().empty}
        rows.append(case | {"setting": setting} | {name: float(rate) for name, rate in rates.items()})
    return rows


def _summary(runs: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Means in percent. Clusters of one tree are not independent, so errors come from the spread over runs."""
    groups = runs.groupby(keys, sort=False)
    return (100 * groups.mean()).join(100 * groups.sem(), rsuffix=" se").reset_index()


def pass_rates(datasets: int = 100, n_boot: int = 1000, n_jobs: int = -1) -> pd.DataFrame:
    """Noise gets twice as many data sets as each planted strength."""
    tasks = [
        (correlated, n, strength, number, n_boot)
        for correlated in (False, True)
        for n in FEATURES
        for strength in (0, *STRENGTHS)
        for number in range(datasets // 2 if strength else datasets)
    ]
    runs = pd.DataFrame([row for rows in in_parallel(_one_dataset, tasks, n_jobs) for row in rows])
    return _summary(runs, ["features", "n", "strength", "setting"])


def _one_seed(seed: int, n_boot: int) -> dict[str, pd.DataFrame]:
    models = _models(load_lung().iloc[:OBJECTS].to_numpy(), n_boot, np.random.default_rng(seed))
    return {setting: model.table_.join(model.conf_int()) for setting, model in models}


def coverage(seeds: int = 100, n_boot: int = 1000, n_jobs: int = -1) -> pd.DataFrame:
    """Of the value from a run 100 times as long, for unflagged clusters whose BP there is under 0.99."""
    truths, *runs = in_parallel(_one_seed, [(0, 100 * n_boot), *((seed + 1, n_boot) for seed in range(seeds))], n_jobs)
    rows = []
    for run in runs:
        for setting, truth in truths.items():
            truth = truth[(truth["status"] == "ok") & (truth["bp"] < 0.99)]
            bounds = run[setting].loc[truth.index]
            covered = {
                name: truth[name].between(bounds[f"{name}_low"], bounds[f"{name}_high"]).mean() for name in SUPPORTS
            }
            rows.append({"setting": setting} | covered)
    return _summary(pd.DataFrame(rows), ["setting"])


def _with_errors(table: pd.DataFrame, name: str, digits: int = 1) -> list[str]:
    return [f"{mean:.{digits}f} ± {se:.{digits}f}" for mean, se in zip(table[name], table[f"{name} se"], strict=True)]


def report(rates: pd.DataFrame) -> str:
    noise, planted, keys = rates[rates["strength"] == 0], rates[rates["strength"] > 0], ["features", "n", "setting"]
    on_noise = noise[keys].assign(**{name.upper(): _with_errors(noise, name) for name in SUPPORTS})
    on_noise["trees with a pick"] = _with_errors(noise, "any pick", 0)
    on_planted = noise[keys].copy()
    for strength, rows in planted.groupby("strength"):
        cells = zip(*(_with_errors(rows, name, 0) for name in SUPPORTS), strict=True)
        on_planted[f"s = {strength}: SI / AU / BP"] = [" / ".join(cell).replace(" ± ", "±") for cell in cells]
    return "\n".join(map(markdown, (on_noise, on_planted)))


def coverage_report(covered: pd.DataFrame) -> str:
    return markdown(covered[["setting"]].assign(**{name.upper(): _with_errors(covered, name) for name in SUPPORTS}))
