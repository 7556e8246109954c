"""Plain, slow versions of what the package does fast, and data to try them on."""

import os
import shutil
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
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
    group = np.arange(p) // 4
    profiles = strength * rng.normal(size=(p, n))
    values = profiles[group] + rng.normal(size=(p, n))
    return pd.DataFrame(values, index=[f"s{i}" for i in range(p)])


# Distances. Each function takes two objects, cut down to the features that both have.


def pearson(x, y):
    if np.ptp(x) == 0 or np.ptp(y) == 0:
        return np.nan
    return np.corrcoef(x - x[0], y - y[0])[0, 1]  # the shift spares the digits that a large offset would cost


def hellinger(x, y):
    return np.linalg.norm(np.sqrt(x / x.sum()) - np.sqrt(y / y.sum()))


def ruzicka(x, y):
    return 1 - np.minimum(x, y).sum() / np.maximum(x, y).sum()


def scipys(name, **options):
    return lambda x, y: pdist([x, y], name, **options)[0]


POWER = 3  # of Minkowski's distance in the tests
OF_A_PAIR = {
    "correlation": lambda x, y: 1 - pearson(x, y),
    "abscor": lambda x, y: 1 - abs(pearson(x, y)),
    "uncentered": scipys("cosine"),
    "spearman": lambda x, y: 1 - pearson(stats.rankdata(x), stats.rankdata(y)),
    "euclidean": scipys("euclidean"),
    "sqeuclidean": scipys("sqeuclidean"),
    "manhattan": scipys("cityblock"),
    "minkowski": scipys("minkowski", p=POWER),
    "maximum": scipys("chebyshev"),
    "canberra": scipys("canberra"),
    "binary": lambda x, y: scipys("jaccard")(x != 0, y != 0),
    "braycurtis": scipys("braycurtis"),
    "hamming": scipys("hamming"),
    "hellinger": hellinger,
    "ruzicka": ruzicka,
    "gower": lambda x, y: np.abs(x - y).mean(),
    "dice": scipys("dice"),
    "rogerstanimoto": scipys("rogerstanimoto"),
    "russellrao": scipys("russellrao"),
    "sokalsneath": scipys("sokalsneath"),
    "yule": scipys("yule"),
    "seuclidean": scipys("euclidean"),
    "jensenshannon": scipys("jensenshannon"),
}
# These are a root of a sum, which is scaled up from the shared features to all of them, as in R.
ROOTS = {"euclidean": 2, "sqeuclidean": 1, "manhattan": 1, "canberra": 1, "minkowski": POWER}


def scaled(values, metric):
    """Two distances scale each feature once, by the whole data, before any is drawn."""
    if metric == "seuclidean":
        return (values - values[0]) / values.std(axis=0, ddof=1)
    if metric == "gower":
        lowest = np.nanmin(values, axis=0)
        ranges = np.nanmax(values, axis=0) - lowest
        return (values - lowest) / np.where(ranges > 0, ranges, 1)
    return values


def pair_distance(x, y, metric):
    shared = ~np.isnan(x) & ~np.isnan(y)
    if not shared.any():
        return np.nan
    distance = OF_A_PAIR[metric](x[shared], y[shared])
    if metric in ROOTS:
        distance *= (len(x) / shared.sum()) ** (1 / ROOTS[metric])
    return distance


def distances(values, metric):
    if metric == "uncentered":  # which, as in R, leaves out every incomplete feature
        values = values[:, ~np.isnan(values).any(axis=0)]
    with np.errstate(all="ignore"):
        return np.array([pair_distance(x, y, metric) for x, y in combinations(values, 2)])


# Trees and counts.


def clusters(tree):
    """In the order of their ids, without the single objects and the root."""
    n_objects = len(tree) + 1
    sets = [frozenset([i]) for i in range(n_objects)]
    for left, right in tree[:, :2].astype(int):
        sets.append(sets[left] | sets[right])
    return sets[n_objects:-1]


def matches(groups, trees):
    """Each group's moves in each tree, and how often each object was among them."""
    n_objects = trees.shape[1] + 1
    moves = np.zeros((len(trees), len(groups)), int)
    moved = np.zeros((len(groups), n_objects), int)
    for tree_number, tree in enumerate(trees):
        # Of equally good matches, the largest counts; and of those the last to be merged.
        candidates = sorted(clusters(tree), key=len)[::-1]
        for group_number, group in enumerate(groups):
            best = min(candidates, key=lambda other: len(group ^ other))
            moves[tree_number, group_number] = len(group ^ best)
            # A match that shares nothing with the group says nothing of its own members.
            movers = group ^ best if group & best else group
            moved[group_number, list(movers)] += 1
    return moves, moved


def counts(values, model, groups, distance):
    """Copy the drawn features, cluster and compare sets, one replicate at a time."""
    n_features = values.shape[1]
    found = np.zeros((len(groups), len(model.sizes_)), int)
    valid = np.zeros(len(model.sizes_), int)
    for scale, size in enumerate(model.sizes_):
        for number in range(model.n_boot_):
            drawn = Draws(model.seed_, size, number).indices(1, n_features, size)[0]
            between = distance(values[:, drawn])
            if not np.isfinite(between).all():
                continue
            tree = linkage(np.maximum(between, 0), model.method)  # rounding may leave a distance just under 0
            seen = set(clusters(tree))
            found[:, scale] += [group in seen for group in groups]
            valid[scale] += 1
    return found, valid


def assert_same_rates(ours, theirs, n_ours, n_theirs):
    """Fisher's exact test of every count, with a chance of 1e-4 that any of them fails by luck."""
    null = stats.hypergeom(n_ours + n_theirs, ours + theirs, n_ours)
    two_sided = 2 * np.minimum(null.cdf(ours), null.sf(ours - 1))
    assert two_sided.min() > 1e-4 / two_sided.size


needs_r = pytest.mark.skipif(not shutil.which("Rscript") and not os.environ.get("CI"), reason="needs R")
