"""How often the values pass 0.95 on noise and on a planted cluster, and how often the intervals cover."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from pvclust_si import PvClust, load_lung

from .common import Floats, Row, all_rows, in_parallel, markdown, quietly

OBJECTS = 20
PLANTED = 5  # objects
FEATURES = (20, 200, 2000)
STRENGTHS = (2, 4, 6)  # of the planted correlation, in its standard errors
SUPPORTS = ("si", "au", "bp")
BLOCK = 10  # features that are correlated
BLOCK_CORRELATION = 0.5


def simulate(rng: np.random.Generator, n: int, strength: float, correlated: bool) -> Floats:
    """Gaussian objects, of which the first five have correlation tanh(strength/√n) with each other."""
    draws = rng.standard_normal((OBJECTS + 1, n))
    if correlated:
        by_block = rng.standard_normal((OBJECTS + 1, n // BLOCK)).repeat(BLOCK, axis=1)
        draws = np.sqrt(1 - BLOCK_CORRELATION) * draws + np.sqrt(BLOCK_CORRELATION) * by_block
    signal = draws[0]
    data = draws[1:]
    rho = np.tanh(strength / np.sqrt(n))
    data[:PLANTED] = np.sqrt(1 - rho) * data[:PLANTED] + np.sqrt(rho) * signal
    return data


def _models(data: Floats, n_boot: int, rng: np.random.Generator) -> Iterator[tuple[str, PvClust]]:
    default = quietly(PvClust(n_boot=n_boot, random_state=rng), data)  # 20 features lose three scales
    yield "default", default
    yield "k=2", default.refit(k=2)
    yield "R-compatible", PvClust.r_compatible(n_boot=n_boot, random_state=rng).fit(data.T)


def _one_dataset(correlated: bool, n: int, strength: int, number: int, n_boot: int) -> list[Row]:
    """Whether the planted cluster passes; on noise, the share of the clusters that pass."""
    rng = np.random.default_rng([correlated, n, strength, number])
    data = simulate(rng, n, strength, correlated)
    case = {"features": "correlated" if correlated else "independent", "n": n, "strength": strength}
    planted = tuple(map(str, range(PLANTED)))
    rows = []
    for setting, model in _models(data, n_boot, rng):
        passed = model.table_[list(SUPPORTS)] >= 0.95
        if strength:
            is_planted = np.array([members == planted for members in model.table_["members"]])
            rates = passed[is_planted].any().astype(float).to_dict()
        else:
            rates = passed.mean().to_dict()
            rates["any pick"] = float(not model.pick().empty)
        rows.append(case | {"setting": setting} | rates)
    return rows


def _means(runs: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """In percent. Clusters of one tree are not independent, so errors come from the spread over runs."""
    groups = runs.groupby(keys, sort=False)
    means = 100 * groups.mean()
    errors = 100 * groups.sem()
    return means.join(errors, rsuffix=" se").reset_index()


def pass_rates(datasets: int = 100, n_boot: int = 1000, n_jobs: int = -1) -> pd.DataFrame:
    """Noise gets twice as many data sets as each planted strength."""
    tasks = []
    for correlated, n, strength in product((False, True), FEATURES, (0, *STRENGTHS)):
        n_datasets = datasets // 2 if strength else datasets
        tasks += [(correlated, n, strength, number, n_boot) for number in range(n_datasets)]
    return _means(all_rows(_one_dataset, tasks, n_jobs), ["features", "n", "strength", "setting"])


def _one_seed(seed: int, n_boot: int) -> dict[str, pd.DataFrame]:
    data = load_lung().iloc[:OBJECTS].to_numpy()
    models = _models(data, n_boot, np.random.default_rng(seed))
    return {setting: model.table_.join(model.conf_int()) for setting, model in models}


def coverage(seeds: int = 100, n_boot: int = 1000, n_jobs: int = -1) -> pd.DataFrame:
    """Of the value from a run 100 times as long, for unflagged clusters whose BP there is under 0.99."""
    long_run = (0, 100 * n_boot)
    short_runs = [(seed + 1, n_boot) for seed in range(seeds)]
    truths, *runs = in_parallel(_one_seed, [long_run, *short_runs], n_jobs)
    rows = []
    for run, (setting, table) in product(runs, truths.items()):
        truth = table[(table["status"] == "ok") & (table["bp"] < 0.99)]
        bounds = run[setting].loc[truth.index]
        row = {"setting": setting}
        for name in SUPPORTS:
            row[name] = truth[name].between(bounds[f"{name}_low"], bounds[f"{name}_high"]).mean()
        rows.append(row)
    return _means(pd.DataFrame(rows), ["setting"])


def _with_errors(table: pd.DataFrame, name: str, digits: int = 1, sign: str = " ± ") -> list[str]:
    pairs = zip(table[name], table[f"{name} se"], strict=True)
    return [f"{mean:.{digits}f}{sign}{se:.{digits}f}" for mean, se in pairs]


def _supports(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    shown = table[keys].copy()
    for name in SUPPORTS:
        shown[name.upper()] = _with_errors(table, name)
    return shown


def report(rates: pd.DataFrame) -> str:
    keys = ["features", "n", "setting"]
    noise = rates[rates["strength"] == 0]
    on_noise = _supports(noise, keys)
    on_noise["trees with a pick"] = _with_errors(noise, "any pick", digits=0)

    on_planted = noise[keys].copy()
    for strength in STRENGTHS:
        rows = rates[rates["strength"] == strength]
        columns = [_with_errors(rows, name, digits=0, sign="±") for name in SUPPORTS]
        on_planted[f"s = {strength}: SI / AU / BP"] = [" / ".join(cells) for cells in zip(*columns, strict=True)]
    return markdown(on_noise) + "\n" + markdown(on_planted)


def coverage_report(covered: pd.DataFrame) -> str:
    return markdown(_supports(covered, ["setting"]))
