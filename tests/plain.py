"""Plain, slow versions of what the package does fast, and data to try them on."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist

from pvclust_si.bootstrap.draws import Draws

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests/data"
AWKWARD_NAMES = [
    *("=1+1", "@x", "<img src=x onerror=document.title=1>", "</script><!--", "$a_b$", 'say "hi"', "it's", "a,b;c"),
    *("(x):[y]", "Жук α", "'lead", "-1", "a_b c", "{{data}}", "back\\slash", "$\\frac$"),
]


def planted(p=12, n=60, strength=1.0, seed=0):
    """Objects s0, s1 … in groups of four."""
    rng = np.random.default_rng(seed)
    values = strength * rng.normal(size=(p, n))[np.arange(p) // 4] + rng.normal(size=(p, n))
    return pd.DataFrame(values, index=[f"s{i}" for i in range(p)])


def pair_distance(x, y, metric, power):
    shared = ~np.isnan(x + y)
    scale_up, x, y = len(x) / max(shared.sum(), 1), x[shared], y[shared]
    if not shared.any():
        return np.nan
    if metric in ("correlation", "abscor", "spearman"):
        if np.ptp(x) == 0 or np.ptp(y) == 0:
            return np.nan
        r = np.corrcoef(*(map(stats.rankdata, (x, y)) if metric == "spearman" else (x - x[0], y - y[0])))[0, 1]
        return 1 - (abs(r) if metric == "abscor" else r)
    name = {"manhattan": "cityblock", "maximum": "chebyshev", "binary": "jaccard"}.get(metric, metric)
    root = {"euclidean": 2, "sqeuclidean": 1, "manhattan": 1, "canberra": 1, "minkowski": power}.get(metric)
    return pdist([x, y], name, **{"p": power} if metric == "minkowski" else {})[0] * (
        scale_up ** (1 / root) if root else 1
    )


def distances(values, metric, power=2):
    with np.errstate(all="ignore"):
        if metric == "uncentered":
            return pdist(values[:, ~np.isnan(values).any(axis=0)], "cosine")
        return np.array([pair_distance(x, y, metric, power) for x, y in combinations(values, 2)])


def clusters(tree):
    sets = [frozenset([i]) for i in range(len(tree) + 1)]
    for left, right in tree[:, :2].astype(int):
        sets.append(sets[left] | sets[right])
    return sets[len(tree) + 1 : -1]


def matches(groups, trees):
    """Each group's moves in each tree, and how often each object was among them."""
    moves, moved = np.zeros((len(trees), len(groups)), int), np.zeros((len(groups), trees.shape[1] + 1), int)
    for t, tree in enumerate(trees):
        candidates = sorted(clusters(tree), key=len)[::-1]
        for g, group in enumerate(groups):
            best = min(candidates, key=lambda other: len(group ^ other))
            moves[t, g] = len(group ^ best)
            moved[g, list(group ^ best if group & best else group)] += 1
    return moves, moved


def counts(values, model, groups, distance):
    """Copy the drawn features, cluster and compare sets, one replicate at a time."""
    found, valid = np.zeros((len(groups), len(model.sizes_)), int), np.zeros(len(model.sizes_), int)
    for scale, size in enumerate(model.sizes_):
        for number in range(model.n_boot_):
            d = distance(values[:, Draws(model.seed_, size, number).indices(1, values.shape[1], size)[0]])
            if np.isfinite(d).all():
                seen = set(clusters(linkage(np.maximum(d, 0), model.method)))
                found[:, scale] += [group in seen for group in groups]
                valid[scale] += 1
    return found, valid


def assert_same_rates(ours, theirs, n_ours, n_theirs):
    """Fisher's exact test of every count, with a chance of 1e-4 that any of them fails by luck."""
    null = stats.hypergeom(n_ours + n_theirs, ours + theirs, n_ours)
    p = 2 * np.minimum(null.cdf(ours), null.sf(ours - 1))
    assert p.min() > 1e-4 / p.size
