import warnings
from dataclasses import replace

import joblib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import stats
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform

from pvclust_si import PvClust, PvClustWarning, load_lung
from pvclust_si.bootstrap.draws import Draws
from pvclust_si.bootstrap.scales import checked_scales, replicate_sizes
from pvclust_si.distances import base
from pvclust_si.trees import linkage

from .. import plain
from ..plain import planted


def test_scales():
    def sizes(n, scales):
        return list(replicate_sizes(n, checked_scales(scales))[0])

    assert sizes(916, "wide") == [8244, 5716, 3963, 2748, 1905, 1321, 916, 635, 440, 305, 211, 146, 101]
    assert sizes(916, [916 / 2748 * (1 + 1e-10)]) == [2748]
    assert sizes(90, "narrow") == list(range(45, 127, 9))
    assert sizes(100, [0.5, 1, 1.001, 1.002, 2]) == [200, 100, 99, 50]


def test_draws_are_uniform_and_addressable():
    weights = Draws(0, 77, 0).weights(77, np.empty((4000, 50)))
    assert (weights.sum(axis=1) == 77).all()
    assert stats.chisquare(weights.sum(axis=0)).pvalue > 1e-4
    assert_array_equal(Draws(0, 77, 3999).weights(77, np.empty((1, 50))), weights[-1:])


@pytest.mark.parametrize("pairs", [3, 70_000])
def test_tie_breaking_depends_only_on_the_replicate(pairs):
    together, alone = np.ones((3, pairs)), np.ones((1, pairs))
    Draws(0, 9, 0).break_ties(together)
    Draws(0, 9, 2).break_ties(alone)
    assert_array_equal(together[2:], alone)
    assert 1 <= together.min() < together.max() < 1 + 2.4e-10


def test_ties_break_evenly_among_many_objects():
    replicates, watched = 1500, [5, 5 + 2**15, 5 + 2**16, 6]
    draws, wins = Draws(0, 9, 0), np.zeros(4)
    for _ in range(replicates):
        draws.break_ties(distances := np.ones((1, 70_000)))
        wins[distances[0, watched].argmin()] += 1
    assert stats.chisquare(wins).pvalue > 1e-4


@pytest.mark.parametrize("method", ["average", "single", "complete", "weighted", "ward", "centroid", "median"])
@pytest.mark.parametrize(("p", "metric"), [(8, "correlation"), (20, "euclidean")])
def test_counts_equal_the_plain_loop(p, metric, method):
    values = planted(p, 90, 0.5).to_numpy()
    model = PvClust(metric, method, n_boot=15, random_state=1).fit(values, hypotheses={"h": [0, 1, 2, 3]})
    groups = [*plain.clusters(hierarchy.linkage(pdist(values, metric), method)), frozenset(range(4))]
    expected = plain.counts(values, model, groups, lambda x: pdist(x, metric))[0]
    assert_array_equal(model.counts_, expected[:-1])
    assert model.hypotheses_.loc["h", "bp_raw"] == expected[-1, 6] / 15


@pytest.mark.parametrize("change", ["none", "offset", "outlier"])
def test_lung_counts_equal_pandas_on_a_copy(change):
    values = load_lung().to_numpy()[:25].copy() + 1e8 * (change == "offset")
    if change == "outlier":
        values[0, np.isnan(values[1:]).any(axis=0).argmax()] = 1e9
    model = PvClust(n_boot=8, random_state=2).fit(values)

    def distance(x):
        return squareform(1 - pd.DataFrame(x.T - np.nanmedian(x, axis=1)).corr().to_numpy(), checks=False)

    assert_array_equal(model.counts_, plain.counts(values, model, plain.clusters(model.linkage_), distance)[0])


@pytest.mark.parametrize("data", [planted(20), (planted(20) > 0).astype(int)], ids=["continuous", "tied"])
def test_counts_do_not_depend_on_workers_batches_or_library(data, monkeypatch, eager_workers):
    def counts(**params):
        return PvClust("manhattan", n_boot=70, random_state=3, **params).fit(data).counts_

    expected = counts()
    monkeypatch.setattr(base, "MAX_BATCH", 9)
    assert_array_equal(counts(n_jobs=2), expected)
    with joblib.parallel_config(backend="threading", n_jobs=2):
        assert_array_equal(counts(), expected)
    monkeypatch.setattr(linkage, "_library_linkage", lambda: linkage._scipy_linkage)
    assert_array_equal(counts(), expected)


def test_workers_never_reuse_another_jobs_terms(eager_workers):
    for seed in (0, 1):
        one, two = (PvClust("manhattan", n_boot=20, random_state=0, n_jobs=j).fit(planted(seed=seed)) for j in (1, 2))
        assert_array_equal(one.counts_, two.counts_)


def test_a_small_job_starts_no_workers(monkeypatch):
    monkeypatch.setattr(joblib, "Parallel", None)
    assert PvClust(n_boot=10, n_jobs=2).fit(planted()).counts_.shape == (10, 13)


def test_a_scales_draws_do_not_depend_on_the_other_scales():
    one, other = (PvClust(n_boot=50, scales=s, random_state=0).fit(planted()) for s in ([0.5, 1, 2, 3], [2, 4, 5, 6]))
    assert_array_equal(one.counts_[:, 2], other.counts_[:, 0])


@pytest.mark.parametrize("p", [6, 16])
@pytest.mark.parametrize(
    ("metric", "method"), [("correlation", "average"), ("euclidean", "ward"), ("binary", "single")]
)
def test_three_identical_objects_share_their_support(metric, method, p):
    data = (planted(p, 200, 0) > 0).astype(int)
    data.iloc[1] = data.iloc[2] = data.iloc[0]
    pairs = {"01": ["s0", "s1"], "02": ["s0", "s2"], "12": ["s1", "s2"]}
    model = PvClust(metric, method, scales="narrow", random_state=0).fit(data, hypotheses=pairs)
    assert list(model.hypotheses_["bp_raw"]) == pytest.approx([1 / 3] * 3, abs=4 * np.sqrt(2 / 9 / 1000))
    assert model.find(["s0", "s1", "s2"])[["size", "bp"]].tolist() == [3, 1]


def test_undefined_replicates_are_left_out_and_named():
    data = planted(6, 100)
    data.loc["s4"] = np.where(np.arange(100) < 2, [1.7, 0.2] * 50, 0.1)
    with pytest.warns(PvClustWarning, match="because of 's4' .*dropped") as caught:
        model = PvClust(n_boot=60, random_state=0).fit(data)
    assert len(caught) == 1
    assert 3 <= len(model.scales_) < 13
    assert 30 <= model.n_valid_.min() < 60
    found, valid = plain.counts(
        data.to_numpy(), model, plain.clusters(model.linkage_), lambda x: plain.distances(x, "correlation")
    )
    assert_array_equal(model.counts_, found)
    assert_array_equal(model.n_valid_, valid)
    with pytest.raises(ValueError, match="Too few scales.*'s4'"):
        PvClust(n_boot=60, scales=[1, 8, 9, 10], random_state=0).fit(data)


def test_a_scale_is_kept_down_to_half_of_its_replicates(model):
    run = replace(model._result.run, counters={"n_valid": np.array([99, 100, 101])})
    assert list(run.kept) == [False, True, True]


@pytest.mark.slow
def test_flagged_clusters_do_not_hold_up_tol(lung):
    noisy = lung._result.values.assign(se_si=np.where(lung._result.flagged, 0.5, 0.01))
    assert replace(lung._result, values=noisy).largest_error == 0.01


def test_few_features():
    with pytest.warns(PvClustWarning) as caught:
        model = PvClust("euclidean", n_boot=50, random_state=0).fit(planted(6, 12))
    assert ["theory" in str(caught[0].message), "fewer than 5" in str(caught[1].message)] == [True, True]
    assert model.sizes_.min() == 5
    assert model.table_.query("model != 'none'").notna().all(axis=None)


def test_extend_equals_one_longer_run():
    data = (10 * planted()).round()
    short = PvClust(n_boot=300, random_state=np.random.default_rng(0)).fit(data)
    assert short.extend(400) is short
    whole = PvClust(n_boot=700, random_state=short.seed_).fit(data)
    assert_array_equal(short.counts_, whole.counts_)
    pd.testing.assert_frame_equal(short.table_, whole.table_)
    assert short.n_boot == 700


def test_tol_stops_early_or_warns():
    model = PvClust(tol=0.02, n_boot=20_000, random_state=0).fit(planted())
    assert 250 < model.n_boot_ < 20_000
    assert model.table_.query("status in ('ok', 'always')")["se_si"].max() <= 0.02
    assert_array_equal(model.counts_, PvClust(n_boot=model.n_boot_, random_state=0).fit(planted()).counts_)
    with pytest.warns(PvClustWarning, match="not reached"):
        assert PvClust(tol=1e-4, n_boot=300, random_state=0).fit(planted()).n_boot_ == 300


def test_replicate_trees_are_the_counted_ones(model):
    with warnings.catch_warnings(action="error"):
        trees = model.replicate_trees(scale=3)
    seen = [set(plain.clusters(tree)) for tree in trees]
    assert [sum(group in sets for sets in seen) for group in plain.clusters(model.linkage_)] == list(
        model.counts_[:, 9]
    )
    assert_array_equal(model.replicate_trees(3, n_boot=5)[:, :, :2], trees[:5, :, :2])
