"""How often ``populations`` and ``separation`` split one population, and how often they find several."""

import warnings
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pvclust_si import PvClust, PvClustWarning

from . import populations as data
from .common import in_parallel, markdown, rate

STRICT = ", strict"  # marks the figures of ``separation``
USUAL = "correlation, average"
WARD = "Euclidean, Ward"
ABUNDANCES = "Bray-Curtis, average"
OTHER_LINKAGES = {
    "correlation, single": ("correlation", "single"),
    "correlation, complete": ("correlation", "complete"),
    "correlation, weighted": ("correlation", "weighted"),
    "Euclidean, centroid": ("euclidean", "centroid"),
    "Euclidean, median": ("euclidean", "median"),
}
SETTINGS = {
    USUAL: ("correlation", "average"),
    WARD: ("euclidean", "ward"),
    ABUNDANCES: ("braycurtis", "average"),
    **OTHER_LINKAGES,
}


@dataclass(frozen=True)
class Case:
    name: str
    simulate: data.Simulation
    settings: tuple[str, ...] = (USUAL,)


GAUSSIAN = [
    Case("normal", data.normal, (USUAL, WARD, *OTHER_LINKAGES)),
    Case("6 objects", partial(data.normal, p=6)),
    Case("12 objects", partial(data.normal, p=12)),
    Case("100 objects", partial(data.normal, p=100)),
    Case("500 objects, 20 features", partial(data.normal, p=500, n=20)),
    Case("3 features", partial(data.normal, n=3), (USUAL, WARD)),
    Case("20,000 features", partial(data.normal, n=20_000)),
    Case("random walks", data.random_walks),
    Case("10 % of cells missing", partial(data.with_gaps, simulation=data.normal, share=0.1), (USUAL, WARD)),
]
OTHERS = [
    Case("the first factor uniform", data.flat, (USUAL, WARD)),
    Case("the first factor exponential", data.skewed, (USUAL, WARD)),
    Case("t₃ factors", data.heavy_tailed, (USUAL, WARD)),
    Case("mixtures of four cell types", data.mixtures, (USUAL, WARD)),
    Case("six gamma factors", data.gamma_factors, (USUAL, WARD)),
    Case("objects of unequal noise", data.unequal_noise, (USUAL, WARD)),
    Case("a bent gradient", data.bent_gradient, (ABUNDANCES, WARD)),
    Case("one log-normal community", data.community, (ABUNDANCES,)),
    Case("20 tight pairs of twins", partial(data.twins, noise=0.3)),
    Case("20 loose pairs of twins", partial(data.twins, noise=1.5)),
    Case("genotypes", data.genotypes),
    Case("answers on a five-point scale", data.five_point_scale),
]
SEVERAL = [
    Case("two groups, 4 sd apart", partial(data.two_groups, apart=4), (USUAL, WARD)),
    Case("two groups, 6 sd apart", partial(data.two_groups, apart=6), (USUAL, WARD)),
    Case("the same, 10 % missing", partial(data.with_gaps, simulation=partial(data.two_groups, apart=6), share=0.1)),
    Case("5 objects, 6 sd from 35", partial(data.groups, sizes=(35, 5), apart=6), (USUAL, WARD)),
    Case("three groups, 6 sd apart", partial(data.groups, sizes=(13, 13, 14), apart=6), (USUAL, WARD)),
    Case("2 conditions × 3 replicates", partial(data.design, conditions=2, replicates=3)),
    Case("3 conditions × 6 replicates", partial(data.design, conditions=3, replicates=6)),
    Case("4 conditions × 4 replicates", partial(data.design, conditions=4, replicates=4)),
    Case("10 conditions × 3 replicates", partial(data.design, conditions=10, replicates=3)),
    Case("10 objects beside a gradient of 50", data.beside_a_gradient, (USUAL, WARD)),
    Case("two log-normal communities", partial(data.community, apart=6), (ABUNDANCES,)),
    Case("a bent gradient that lacks a quarter", partial(data.bent_gradient, hole=0.25), (ABUNDANCES,)),
]


def _one(case: Case, setting: str, number: int) -> dict[str, Any]:
    rng = np.random.default_rng([29, *case.name.encode(), number])
    sample = case.simulate(rng)
    # The test needs only the tree, so the bootstrap is the least that fits. The replicates are large, since a small
    # one of three features may draw only one of them, and then has no correlation.
    model = PvClust(*SETTINGS[setting], n_boot=1, scales=[0.04, 0.06, 0.08], models="poly.1", random_state=rng)
    with warnings.catch_warnings(action="ignore", category=PvClustWarning):
        strict = model.fit(sample.values).separation()
        found = model.populations()
    outcome = {"p_normal": strict.table["p_normal"].get(0, 1.0)}
    return outcome | _judged(found.labels, sample.truth, "") | _judged(strict.labels, sample.truth, STRICT)


def _judged(labels: pd.Series, truth: Any, suffix: str) -> dict[str, bool]:
    """An odd object has no label, and so counts as misplaced."""
    outcome = {"split": labels.nunique() > 1}
    if truth is not None:
        shared = pd.crosstab(truth, labels.to_numpy())
        home = shared.idxmax()  # of each population that was found, the true one that gave most of it
        each_has_its_own = home.nunique() == len(set(truth))
        is_pure = shared.max().sum() >= 0.9 * len(truth)
        outcome |= {"all found": each_has_its_own and is_pure, "split further": home.duplicated().any()}
    return {name + suffix: value for name, value in outcome.items()}


def _runs(cases: list[Case], datasets: int, n_jobs: int) -> list[tuple[dict[str, str], pd.DataFrame]]:
    found = []
    for case in cases:
        for setting in case.settings:
            runs = in_parallel(_one, [(case, setting, number) for number in range(datasets)], n_jobs)
            found.append(({"truth": case.name, "distance, linkage": setting}, pd.DataFrame(runs)))
    return found


def _rates(runs: pd.DataFrame, *outcomes: str) -> dict[str, str]:
    return {f"{name}{suffix}, %": rate(runs[name + suffix]) for suffix in ("", STRICT) for name in outcomes}


def gaussian(datasets: int = 200, n_jobs: int = -1) -> str:
    rows = []
    for row, runs in _runs(GAUSSIAN, datasets, n_jobs):
        below = {f"`p_normal` ≤ {level}, %": rate(runs["p_normal"] <= level) for level in (0.05, 0.25, 0.5)}
        rows.append(row | _rates(runs, "split") | below)
    return markdown(pd.DataFrame(rows))


def others(datasets: int = 200, n_jobs: int = -1) -> str:
    return markdown(pd.DataFrame([row | _rates(runs, "split") for row, runs in _runs(OTHERS, datasets, n_jobs)]))


def power(datasets: int = 100, n_jobs: int = -1) -> str:
    rows = [row | _rates(runs, "all found", "split further") for row, runs in _runs(SEVERAL, datasets, n_jobs)]
    return markdown(pd.DataFrame(rows))
