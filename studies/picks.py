"""How often the picks are wrong where the truth is known: real genes, the hardest case, and correlated noise."""

from itertools import product

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import linkage

from pvclust_si import PvClust, load_leukaemia, load_lung

from .calibration import BLOCK, BLOCK_CORRELATION, simulate
from .common import Floats, Row, all_rows, clusters_of, in_parallel, markdown, quietly, rate, ratio, summary

SLACKS = (0, 0.1, 0.2, 0.3)
GENES = {"lung": 300, "leukaemia": 500}  # in each sample
_LARGE = 10  # objects
_GROUP = 10  # objects in each group of the hardest case
_HARD_FEATURES = 1000


def population(name: str) -> Floats:
    if name == "lung":
        return load_lung().to_numpy()
    values = load_leukaemia()[0].to_numpy()
    return values - values.mean(axis=0)


def is_true(cluster: frozenset[int], truth: list[frozenset[int]], slack: float) -> bool:
    """Whether some true cluster differs from it by no more objects than the slack allows."""
    n_objects = len(truth) + 2  # a tree of p objects has p − 2 clusters
    smaller_side = min(len(cluster), n_objects - len(cluster))
    allowed = round(10 * slack) * smaller_side // 10  # in whole tenths, so that rounding cannot lose a move
    return any(len(cluster ^ other) <= allowed for other in truth)


def judged(model: PvClust, truth: list[frozenset[int]]) -> dict[str, float]:
    """All clusters that pass count as picks, nested ones too."""
    clusters = clusters_of(model.linkage_)
    true = np.array([is_true(cluster, truth, model.slack) for cluster in clusters])
    passed = np.isin(model.table_.index, model.pick(outermost=False).index)
    large = np.array([len(cluster) >= _LARGE for cluster in clusters])
    counted = {
        "false": ~true,
        "false picks": passed & ~true,
        "true picks": passed & true,
        "large": passed & true & large,
    }
    return {name: float(each.sum()) for name, each in counted.items()}


def verdicts(runs: pd.DataFrame) -> Row:
    return {
        "false clusters that pass, %": ratio(runs["false picks"], runs["false"]),
        "trees with a false pick, %": rate(runs["false picks"] > 0),
        "true picks a tree": rate(runs["true picks"], scale=1),
    }


def _one_sample(name: str, number: int, n_boot: int) -> list[Row]:
    rng = np.random.default_rng([len(name), number])
    all_genes = population(name)
    truth = clusters_of(quietly(PvClust(n_boot=1), all_genes).linkage_)
    drawn = rng.integers(all_genes.shape[1], size=GENES[name])
    model = quietly(PvClust(n_boot=n_boot, random_state=rng), all_genes[:, drawn])
    rows = []
    for slack in SLACKS:
        loose = model.refit(slack=slack)
        for adjust in (None, "holm", "bh"):
            loose.set_params(adjust=adjust)
            case = {"population": name, "slack": slack, "adjust": adjust or "none"}
            rows.append(case | judged(loose, truth))
    return rows


def real(trees: int = 100, n_boot: int = 1000, n_jobs: int = -1) -> str:
    """All genes are the population, and their tree the truth. Each analysis gets a sample of them."""

    def figures(runs: pd.DataFrame) -> Row:
        return verdicts(runs) | {f"of {_LARGE} or more objects": rate(runs["large"], scale=1)}

    tasks = [(name, number, n_boot) for name, number in product(GENES, range(trees))]
    return summary(all_rows(_one_sample, tasks, n_jobs), ["population", "slack", "adjust"], figures)


def between_two_groups(rng: np.random.Generator, n_wanderers: int, *, together: bool) -> Floats:
    """Group A, wanderers exactly as near to it as to group B, that group, and ten objects apart from them all.

    Wanderers that move ``together`` share a signal of their own. Every object has the variance 1.
    """
    a, b, apart, own = rng.standard_normal((4, _HARD_FEATURES))
    own_weight = 0.8 if together else 0
    signals = np.array([0.9 * a, 0.25 * (a + b) + own_weight * own, 0.9 * b, 0.9 * apart])
    signal_variances = np.array([0.9**2, 2 * 0.25**2 + own_weight**2, 0.9**2, 0.9**2])
    kind = np.repeat(range(4), [_GROUP - n_wanderers, n_wanderers, _GROUP - n_wanderers, _GROUP])
    noise = rng.standard_normal((len(kind), _HARD_FEATURES))
    return signals[kind] + np.sqrt(1 - signal_variances[kind])[:, None] * noise


def _one_hard_case(slack: float, together: bool, number: int, n_boot: int) -> Row:
    """The truth is that the wanderers belong to B, by a hair. Data is drawn until they all join A."""
    rng = np.random.default_rng([round(10 * slack), together, number])
    n_wanderers = round(slack * _GROUP) + 1  # one more than the slack forgives
    false_cluster = frozenset(range(_GROUP))
    attempts = 0
    while True:
        attempts += 1
        data = between_two_groups(rng, n_wanderers, together=together)
        if false_cluster in clusters_of(linkage(data, "average", "correlation")):
            break

    model = PvClust(n_boot=n_boot, slack=slack, random_state=rng).fit(data)
    id = model.find(sorted(false_cluster)).name
    passes = id in model.pick(outermost=False).index
    passes_holm = id in model.set_params(adjust="holm").pick(outermost=False).index
    return {
        "wanderers move": "together" if together else "one by one",
        "slack": slack,
        "wanderers": n_wanderers,
        "attempts": attempts,
        "passes": passes,
        "holm": passes_holm,
    }


def hardest(datasets: int = 200, n_boot: int = 1000, n_jobs: int = -1) -> str:
    def figures(runs: pd.DataFrame) -> Row:
        return {
            "in the tree, %": ratio(runs["attempts"] > 0, runs["attempts"]),  # one success in each run
            "passes if in the tree, %": rate(runs["passes"]),
            "under Holm, %": rate(runs["holm"]),
        }

    tasks = []
    for together, slack in product((True, False), SLACKS):
        if slack or together:  # without slack there is one wanderer, and so one case
            tasks += [(slack, together, number, n_boot) for number in range(datasets)]
    runs = pd.DataFrame(in_parallel(_one_hard_case, tasks, n_jobs))
    return summary(runs, ["wanderers move", "slack", "wanderers"], figures)


def _one_noise(n: int, number: int, n_boot: int) -> list[Row]:
    rng = np.random.default_rng([7, n, number])
    independent = simulate(rng, n, strength=0, correlated=False)
    correlated = simulate(rng, n, strength=0, correlated=True)
    # A distance sums products of two values, whose correlation within a block is the square of the values' own.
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
        n_exact = len(model.refit(slack=0).pick(outermost=False))
        n_loose = len(model.refit(slack=0.3).pick(outermost=False))
        share = n_exact / len(model.table_)
        rows.append({"n": n, "features": name, "share": share, "exact": n_exact, "loose": n_loose})
    return rows


def correlated(datasets: int = 200, n_boot: int = 1000, n_jobs: int = -1) -> str:
    def figures(runs: pd.DataFrame) -> Row:
        return {
            "clusters that pass, %": rate(runs["share"], digits=2),
            "trees with a pick, %": rate(runs["exact"] > 0),
            "with slack 0.3, %": rate(runs["loose"] > 0),
        }

    tasks = [(n, number, n_boot) for n, number in product((200, 1000), range(datasets))]
    return summary(all_rows(_one_noise, tasks, n_jobs), ["n", "features"], figures)


def _one_planted(effect: float, number: int, n_boot: int) -> Row:
    rng = np.random.default_rng([31, number])  # the same data sets at every effect
    profiles = effect * rng.standard_normal((3, 200))
    values = profiles.repeat(8, axis=0) + rng.standard_normal((24, 200))
    planted = {frozenset(range(start, start + 8)) for start in (0, 8, 16)}
    model = PvClust(n_boot=n_boot, adjust="holm", random_state=rng).fit(values)
    picks = {frozenset(map(int, members)) for members in model.pick(outermost=False)["members"]}
    return {"effect": effect, "kept": len(picks & planted)}


def strongest(datasets: int = 20, n_boot: int = 1000, n_jobs: int = -1) -> str:
    """Three planted groups of eight, of which Holm's procedure must keep no fewer as they get stronger."""
    effects = (0.4, 0.6, 0.8, 0.9, 1.0, 1.1, 1.3, 1.6)
    tasks = [(effect, number, n_boot) for effect, number in product(effects, range(datasets))]
    runs = pd.DataFrame(in_parallel(_one_planted, tasks, n_jobs))
    row: Row = {"effect": f"kept, of {3 * datasets}"}
    for effect, total in runs.groupby("effect")["kept"].sum().items():
        row[str(effect)] = total
    return markdown(pd.DataFrame([row]))
