import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist, squareform

from pvclust_si import distances as registry
from pvclust_si.distances import (
    correlation,
    make_distance,
    many,
    margins,
    maximum,
    pairs,
    products,
    shared_ranks,
    spearman,
)
from pvclust_si.distances.direct import Direct
from pvclust_si.distances.names import canonical_metric
from pvclust_si.distances.scratch import Scratch

from .. import plain

METRICS = [
    *("correlation", "abscor", "uncentered", "spearman", "euclidean", "sqeuclidean", "manhattan", "minkowski"),
    *("maximum", "canberra", "binary", "braycurtis", "hamming"),
]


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
        monkeypatch.setattr(margins, "_TILE_CELLS", 50)
        monkeypatch.setattr(margins, "CACHED_TERMS", 0)
        monkeypatch.setattr(maximum, "_UNSETTLED", 0.3)
    if request.param == "gram":
        monkeypatch.setattr(shared_ranks, "_CACHED_CELLS", 40)
        monkeypatch.setattr(maximum, "_KEPT_GAPS", 0)
    if request.param == "many objects":
        monkeypatch.setattr(correlation, "MANY_OBJECTS", 0)
        monkeypatch.setattr(registry, "MANY_OBJECTS", 0)
        monkeypatch.setattr(many, "_FEW_FEATURES", 20)


def assert_fast_is_plain(values, metric, rng, plain_distances=None):
    n, scratch = values.shape[1], Scratch()
    distance = make_distance(values, canonical_metric(metric), power=3)
    for size, batch in ((max(5, n // 6), 3), (3 * n, 2), (n, 1)):
        drawn = rng.integers(n, size=(batch, size))
        with np.errstate(all="ignore"):
            fast = distance.compute(np.array([np.bincount(row, minlength=n) for row in drawn], float), scratch)
            slow = [(plain_distances or (lambda x: plain.distances(x, metric, 3)))(values[:, row]) for row in drawn]
        for ours, theirs in zip(fast, slow, strict=True):
            assert np.isfinite(ours).all() == np.isfinite(theirs).all()
            if np.isfinite(theirs).all():
                assert_allclose(ours, theirs, rtol=1e-11, atol=1e-12)


@pytest.mark.parametrize("kind", ["normal", "counts", "offset", "outlier", "duplicates"])
@pytest.mark.parametrize("missing", [0, 0.06])
@pytest.mark.parametrize("metric", METRICS)
def test_fast_equals_plain_on_a_resampled_copy(metric, missing, kind, route):
    for seed in range(2):
        rng = np.random.default_rng([seed, METRICS.index(metric), len(kind)])
        shape = (rng.integers(3, 8), rng.integers(25, 50))
        values = rng.poisson(0.8, shape).astype(float) if kind == "counts" else rng.normal(size=shape)
        values += 1e8 * (kind == "offset")
        if kind == "duplicates":
            values[1], values[2] = values[0], values[0] + 1e-7 * values[2]
        values[rng.random(shape) < missing] = np.nan
        if kind == "outlier":
            values[0, 3], values[1, 3] = 1e12, np.nan if missing else 0  # which one partner lacks
        assert_fast_is_plain(values, metric, rng)


@pytest.mark.parametrize("metric", ["correlation", "spearman", "euclidean", "manhattan", "cosine"])
def test_more_objects_than_one_stripe(metric):
    rng = np.random.default_rng(0)
    from scipy.stats import rankdata

    def slow(x):
        return (
            pdist(rankdata(x, axis=1), "correlation")
            if metric == "spearman"
            else pdist(x, metric.replace("manhattan", "cityblock"))
        )

    assert_fast_is_plain(rng.normal(size=(270, 240)), metric, rng, slow)


@pytest.mark.parametrize("missing", [0, 0.02])
def test_tens_of_objects_with_most_weights_zero(missing):
    rng = np.random.default_rng(0)
    assert_fast_is_plain(
        np.where(rng.random((35, 900)) < missing, np.nan, rng.normal(size=(35, 900))), "correlation", rng
    )


def test_many_objects_with_missing_cells():
    import pandas as pd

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


@pytest.mark.parametrize("metric", ["dice", "rogerstanimoto", "russellrao", "sokalsneath", "yule"])
def test_scipys_names_have_scipys_meaning(metric):
    rng = np.random.default_rng(1)
    assert_fast_is_plain(rng.integers(2, size=(7, 80)).astype(float), metric, rng, lambda x: pdist(x, metric))


@pytest.mark.parametrize("metric", ["seuclidean", "jensenshannon"])
def test_other_scipy_metrics(metric):
    rng = np.random.default_rng(2)
    assert_fast_is_plain(rng.random((7, 40)), metric, rng, lambda x: pdist(x, metric))


@pytest.mark.parametrize("metric", METRICS)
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
