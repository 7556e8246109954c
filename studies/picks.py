"""How often the picks are wrong where the truth is known: real genes, the hardest case, and correlated noise."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import linkage

from pvclust_si import PvClust, load_leukaemia, load_lung

from .calibration import BLOCK, BLOCK_CORRELATION, simulate
from .common import Floats, clusters_of, in_parallel, markdown, quietly, rate, ratio

SLACKS = (0, 0.1, 0.2, 0.3)
GENES = {"lung": 300, "leukaemia": 500}
_LARGE, _PLANTED, _HARD_FEATURES = 10, 10, 1000


def population(name: str) -> Floats:
    if name == "lung":
        return load_lung().to_numpy()
    values = load_leukaemia()[0].to_numpy()
    return values - values.mean(axis=0)


def is_true(cluster: frozenset[int], truth: list[frozenset[int]], slack: float) -> bool:
    allowed = round(10 * slack) * min(len(cluster), len(truth) + 2 - len(cluster)) // 10
    return any(len(cluster ^ other) <= allowed for other in truth)


def judged(model: PvClust, truth: list[frozenset[int]]) -> dict[str, float]:
    """All clusters that pass count as picks, nested ones too."""
    clusters = clusters_of(model.linkage_)
    true = np.array([is_true(cluster, truth, model.slack) for cluster in clusters])
    passed = np.isin(model.table_.index, model.pick(outermost=False).index)
    large = np.array([len(cluster) >= _LARGE for cluster in clusters])
    counts = {
        "false": ~true,
        "false picks": passed & ~true,
        "true picks": passed & true,
        "large": passed & true & large,
    }
    return {name: float(each.sum()) for name, each in counts.items()}


def verdicts(runs: pd.DataFrame) -> dict[str, str]:
    return {
        "false clusters that pass, %": ratio(runs["false picks"], runs["false"]),
        "trees with a false pick, %": rate(runs["false picks"] > 0),
        "true picks a tree": rate(runs["true picks"], 1),
    }


def _one_sample(name: str, number: int, n_boot: int) -> list[dict[str, Any]]:
    genes, rng = population(name), np.random.default_rng([len(name), number])
    truth = clusters_of(quietly(PvClust(n_boot=1), genes).linkage_)
    model = quietly(PvClust(n_boot=n_boot, random_state=rng), genes[:, rng.integers(genes.shape[1], size=GENES[name])])
    return [
        {"population": name, "slack": slack, "adjust": adjust or "none"}
        | judged(loose.set_params(adjust=adjust), truth)
        for slack in SLACKS
        for loose in [model.refit(slack=slack)]
        for adjust in (None, "holm", "bh")
    ]


def real(trees: int = 100, n_boot: int = 1000, n_jobs: int = -1) -> str:
    """All genes are the population, and their tree the truth. Each analysis gets a sample of them."""
    tasks = [(name, number, n_boot) for name in GENES for number in range(trees)]
    runs = pd.DataFrame([row for rows in in_parallel(_one_sample, tasks, n_jobs) for row in rows])
    keys = ["population", "slack", "adjust"]
    rows = [
        dict(zip(keys, key, strict=True)) | verdicts(some) | {f"of {_LARGE} or more objects": rate(some["large"], 1)}
        for key, some in runs.groupby(keys, sort=False)
    ]
    return markdown(pd.DataFrame(rows))


def between_two_groups(rng: np.random.Generator, wanderers: int, together: bool) -> Floats:
    """Groups A and B of equal size, wanderers exactly as near to one as to the other, and ten objects apart."""
    a, b, apart, shared = rng.standard_normal((4, _HARD_FEATURES))
    middle = 0.25 * (a + b) + 0.8 * together * shared
    signals = [*[0.9 * a] * (_PLANTED - wanderers), *[middle] * wanderers, *[0.9 * b] * (_PLANTED - wanderers)]
    variances = np.repeat(
        [0.81, 0.125 + 0.64 * together, 0.81], [_PLANTED - wanderers, wanderers, _PLANTED - wanderers]
    )
    variances, signals = np.append(variances, [0.81] * 10), signals + [0.9 * apart] * 10
    return np.array(signals) + np.sqrt(1 - variances)[:, None] * rng.standard_normal((len(signals), _HARD_FEATURES))


def _one_hard_case(slack: float, together: bool, number: int, n_boot: int) -> dict[str, Any]:
    """The truth is that the wanderers belong to B, by a hair. Data is drawn until they all join A."""
    wanderers, rng = round(slack * _PLANTED) + 1, np.random.default_rng([round(10 * slack), together, number])
    attempts = 1
    while frozenset(range(_PLANTED)) not in clusters_of(
        linkage(data := between_two_groups(rng, wanderers, together), "average", "correlation")
    ):
        attempts += 1
    model = PvClust(n_boot=n_boot, slack=slack, random_state=rng).fit(data)
    id = model.find(range(_PLANTED)).name
    passes = {adjust: id in model.set_params(adjust=adjust).pick(outermost=False).index for adjust in (None, "holm")}
    return {"slack": slack, "wanderers": wanderers, "together": together, "attempts": attempts} | {
        "passes": passes[None],
        "holm": passes["holm"],
    }


def hardest(datasets: int = 200, n_boot: int = 1000, n_jobs: int = -1) -> str:
    cases = [(slack, together) for together in (True, False) for slack in SLACKS if slack or together]
    runs = pd.DataFrame(in_parallel(_one_hard_case, [(*c, i, n_boot) for c in cases for i in range(datasets)], n_jobs))
    rows = [
        {"wanderers move": "together" if together else "one by one", "slack": slack, "wanderers": wanderers}
        | {"in the tree, %": ratio(some["attempts"] > 0, some["attempts"])}
        | {"passes if in the tree, %": rate(some["passes"]), "under Holm, %": rate(some["holm"])}
        for (together, slack, wanderers), some in runs.groupby(["together", "slack", "wanderers"], sort=False)
    ]
    return markdown(pd.DataFrame(rows))


def _one_noise(n: int, number: int, n_boot: int) -> list[dict[str, Any]]:
    rng = np.random.default_rng([7, n, number])
    independent, correlated = (simulate(rng, n, 0, each) for each in (False, True))
    worth = n / (1 + (BLOCK - 1) * BLOCK_CORRELATION**2)
    cases = {
        "independent": (independent, None, None),
        "correlated": (correlated, None, None),
        "correlated, `blocks`": (correlated, None, np.arange(n) // BLOCK),
        "correlated, `effective_features`": (correlated, worth, None),
    }
    rows = []
    for name, (data, effective, blocks) in cases.items():
        model = quietly(PvClust(n_boot=n_boot, effective_features=effective, random_state=rng), data, blocks=blocks)
        passed = {slack: len(model.refit(slack=slack).pick(outermost=False)) for slack in (0, 0.3)}
        rows.append(
            {"n": n, "features": name, "share": passed[0] / len(model.table_), "exact": passed[0], "loose": passed[0.3]}
        )
    return rows


def correlated(datasets: int = 200, n_boot: int = 1000, n_jobs: int = -1) -> str:
    tasks = [(n, number, n_boot) for n in (200, 1000) for number in range(datasets)]
    runs = pd.DataFrame([row for rows in in_parallel(_one_noise, tasks, n_jobs) for row in rows])
    rows = [
        {"n": n, "features": name, "clusters that pass, %": rate(some["share"], digits=2)}
        | {"trees with a pick, %": rate(some["exact"] > 0), "with slack 0.3, %": rate(some["loose"] > 0)}
        for (n, name), some in runs.groupby(["n", "features"], sort=False)
    ]
    return markdown(pd.DataFrame(rows))


def _one_planted(effect: float, number: int, n_boot: int) -> dict[str, Any]:
    rng = np.random.default_rng([31, number])  # the same data sets at every effect
    values = effect * rng.standard_normal((3, 200)).repeat(8, axis=0) + rng.standard_normal((24, 200))
    model = PvClust(n_boot=n_boot, adjust="holm", random_state=rng).fit(values)
    picks = {frozenset(map(int, members)) for members in model.pick(outermost=False)["members"]}
    return {"effect": effect, "kept": len(picks & {frozenset(range(at, at + 8)) for at in (0, 8, 16)})}


def strongest(datasets: int = 20, n_boot: int = 1000, n_jobs: int = -1) -> str:
    """Three planted groups of eight, of which Holm's procedure must keep no fewer as they get stronger."""
    effects = (0.4, 0.6, 0.8, 0.9, 1.0, 1.1, 1.3, 1.6)
    runs = pd.DataFrame(in_parallel(_one_planted, [(e, i, n_boot) for e in effects for i in range(datasets)], n_jobs))
    kept = {str(effect): [total] for effect, total in runs.groupby("effect")["kept"].sum().items()}
    return markdown(pd.DataFrame({"effect": [f"kept, of {3 * datasets}"], **kept}))
