import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist, squareform
from scipy.stats import rankdata

from pvclust_si import distances as registry
from pvclust_si.analysis.automatic import choices_for, merged
from pvclust_si.data.table import Inputs
from pvclust_si.distances import (
    correlation,
    make_distance,
    many,
    maximum,
    pairs,
    pearson,
    products,
    shared_ranks,
    spearman,
)
from pvclust_si.distances.base import Scratch
from pvclust_si.distances.definitions import DEFINITIONS, Takes, canonical_metric
from pvclust_si.distances.direct import Direct

from .. import plain

# Every record is tested. Those with neither a formula nor an engine are SciPy's, which takes no missing cell.
OURS = [name for name, each in DEFINITIONS.items() if each.formula or each.engine]
SCIPYS = [name for name in DEFINITIONS if name not in OURS]
FOR_ABUNDANCES = [name for name in OURS if DEFINITIONS[name].takes is Takes.ABUNDANCES]
FOR_ZEROS_AND_ONES = [name for name in OURS if DEFINITIONS[name].takes is Takes.ZEROS_AND_ONES]
FOR_ANY_VALUES = [name for name in OURS if name not in FOR_ABUNDANCES + FOR_ZEROS_AND_ONES]


@pytest.fixture(params=["terms", "tiles", "gram", "many objects"])
def route(request, monkeypatch):
    """Each strategy that the engine picks by shape, forced on a small matrix."""
    monkeypatch.setattr(correlation, "gram_is_faster", lambda *shape: request.param == "gram")
    if request.param != "terms":
        monkeypatch.setattr(products, "_TILE_FEATURES", 7)
        monkeypatch.setattr(spearman, "_TILE_FEATURES", 7)
    if request.param == "tiles":
        monkeypatch.setattr(products, "CACHED_TERMS", 0)
        monkeypatch.setattr(products, "_TILE_PAIRS", 5)
        monkeypatch.setattr(pairs, "_CACHE_CELLS", 8)
        monkeypatch.setattr(pearson, "_TILE_CELLS", 50)
        monkeypatch.setattr(pearson, "CACHED_TERMS", 0)
        monkeypatch.setattr(maximum, "_UNSETTLED", 0.3)
    if request.param == "gram":
        monkeypatch.setattr(shared_ranks, "_CACHED_CELLS", 40)
        monkeypatch.setattr(maximum, "_KEPT_GAPS", 0)
    if request.param == "many objects":
        monkeypatch.setattr(correlation, "MANY_OBJECTS", 0)
        monkeypatch.setattr(registry, "MANY_OBJECTS", 0)
        monkeypatch.setattr(many, "_FEW_FEATURES", 20)


def assert_fast_is_plain(values, metric, rng, plain_distances=None):
    """Weights on the whole matrix must give what a copy of the drawn features gives, for small and large draws."""
    n = values.shape[1]
    scratch = Scratch()
    distance = make_distance(values, canonical_metric(metric), power=plain.POWER)
    plain_distances = plain_distances or partial(plain.distances, metric=metric)
    plain_values = plain.scaled(values, metric)
    for size, n_replicates in ((max(5, n // 6), 3), (3 * n, 2), (n, 1)):
        drawn = rng.integers(n, size=(n_replicates, size))
        weights = np.array([np.bincount(features, minlength=n) for features in drawn], float)
        with np.errstate(all="ignore"):
            fast = distance.compute(weights, scratch)
            slow = [plain_distances(plain_values[:, features]) for features in drawn]
        for ours, theirs in zip(fast, slow, strict=True):
            assert np.isfinite(ours).all() == np.isfinite(theirs).all()
            if np.isfinite(theirs).all():
                assert_allclose(ours, theirs, rtol=1e-11, atol=1e-12)


def hard_matrix(rng, kind, missing):
    """Each kind is a way to lose digits in a sum of products."""
    shape = (rng.integers(3, 8), rng.integers(25, 50))
    values = rng.poisson(0.8, shape).astype(float) if kind == "counts" else rng.normal(size=shape)
    if kind == "offset":
        values += 1e8
    if kind == "duplicates":
        values[1] = values[0]
        values[2] = values[0] + 1e-7 * values[2]
    values[rng.random(shape) < missing] = np.nan
    if kind == "outlier":
        values[0, 3] = 1e12
        values[1, 3] = np.nan if missing else 0  # so that one partner lacks it
    return values


@pytest.mark.parametrize("kind", ["normal", "counts", "offset", "outlier", "duplicates"])
@pytest.mark.parametrize("missing", [0, 0.06])
@pytest.mark.parametrize("metric", FOR_ANY_VALUES)
def test_fast_equals_plain_on_a_resampled_copy(metric, missing, kind, route):
    for seed in range(2):
        rng = np.random.default_rng([seed, FOR_ANY_VALUES.index(metric), len(kind)])
        assert_fast_is_plain(hard_matrix(rng, kind, missing), metric, rng)


@pytest.mark.parametrize("missing", [0, 0.05])
@pytest.mark.parametrize("metric", FOR_ABUNDANCES + FOR_ZEROS_AND_ONES)
def test_fast_equals_plain_on_the_values_that_it_takes(metric, missing, route):
    rng = np.random.default_rng(0)
    shape = (6, 70)
    values = rng.poisson(3, shape) if metric in FOR_ABUNDANCES else rng.integers(2, size=shape)
    assert_fast_is_plain(np.where(rng.random(shape) < missing, np.nan, values), metric, rng)


@pytest.mark.parametrize("metric", FOR_ABUNDANCES)
def test_negative_abundances_are_refused(metric):
    with pytest.raises(ValueError, match="negative"):
        make_distance(np.eye(4) - 1, metric)


@pytest.mark.parametrize("metric", SCIPYS)
def test_other_scipy_metrics(metric):
    rng = np.random.default_rng(2)
    assert_fast_is_plain(rng.random((7, 40)), metric, rng)


@pytest.mark.parametrize("metric", DEFINITIONS)
def test_a_distance_reaches_the_workers_and_the_manual(metric):
    values = np.random.default_rng(0).permuted(np.tile([0.0, 1, 0, 1, 1], (30, 1)), axis=1).T
    distance = make_distance(values, metric)
    assert_allclose(pickle.loads(pickle.dumps(distance)).observed(), distance.observed())
    if metric in OURS:
        assert f"`{metric}`" in (plain.ROOT / "docs/python.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("metric", DEFINITIONS)
def test_auto_prepares_counts_as_the_record_allows(metric):
    """Logged and centred counts would give a distance for abundances nonsense, in silence."""
    rng = np.random.default_rng(0)
    counts = pd.DataFrame(rng.poisson(rng.lognormal(5, 1, (300, 1)), (300, 6)))
    chosen = merged(choices_for(Inputs(counts), {"metric": metric}))
    assert chosen.get("center", False) == (DEFINITIONS[metric].takes is Takes.NUMBERS)


@pytest.mark.parametrize("metric", ["correlation", "spearman", "euclidean", "manhattan", "cosine"])
def test_more_objects_than_one_stripe(metric):
    def slow(values):
        if metric == "spearman":
            return pdist(rankdata(values, axis=1), "correlation")
        return pdist(values, "cityblock" if metric == "manhattan" else metric)

    rng = np.random.default_rng(0)
    assert_fast_is_plain(rng.normal(size=(270, 240)), metric, rng, slow)


@pytest.mark.parametrize("missing", [0, 0.02])
def test_tens_of_objects_with_most_weights_zero(missing):
    rng = np.random.default_rng(0)
    assert_fast_is_plain(
        np.where(rng.random((35, 900)) < missing, np.nan, rng.normal(size=(35, 900))), "correlation", rng
    )


def test_many_objects_with_missing_cells():
    rng = np.random.default_rng(0)
    values = np.where(rng.random((270, 120)) < 0.02, np.nan, rng.normal(size=(270, 120)))
    assert_fast_is_plain(values, "correlation", rng, lambda x: squareform(1 - pd.DataFrame(x.T).corr(), checks=False))


@pytest.mark.parametrize("metric", ["cityblock", "chebyshev", "cosine", "pearson"])
def test_synonyms_have_scipys_meaning(metric):
    rng = np.random.default_rng(1)
    assert_fast_is_plain(rng.normal(size=(7, 80)), metric, rng, lambda x: pdist(x, metric.replace("pearson", "co")))


def test_jaccard_counts_presence_only():
    rng = np.random.default_rng(1)
    assert_fast_is_plain(rng.poisson(1, (7, 80)) * 1.0, "jaccard", rng, lambda x: pdist(x > 0, "jaccard"))


@pytest.mark.parametrize("metric", OURS)
def test_sums_over_features_are_batched(metric):
    assert not isinstance(make_distance(np.eye(4), metric), Direct)


@pytest.mark.parametrize("missing", [False, True])
def test_rounding_noise_is_no_variance(missing, route):
    values = np.random.default_rng(0).normal(size=(4, 30))
    values[0, :7] = 1e8 + 0.1
    values[1, 0] = np.nan if missing else 0
    weights = np.zeros((2, 30))
    weights[:, :7] = [3, 1, 7, 2, 11, 5, 1]
    with np.errstate(all="ignore"):
        found = make_distance(values, "correlation").compute(weights, Scratch())
    assert np.isnan(found[:, :3]).all()
    assert np.isfinite(found[:, 3:]).all()
