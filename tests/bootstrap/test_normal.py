import re

import joblib
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from pvclust_si import PvClust, PvClustWarning, load
from pvclust_si.bootstrap import normal
from pvclust_si.bootstrap.draws import Draws
from pvclust_si.distances import base, make_distance
from pvclust_si.distances.base import Scratch
from pvclust_si.distances.definitions import DEFINITIONS, Takes
from pvclust_si.export.methods import methods_parts

from .. import plain
from ..plain import planted

WIDE = planted(8, 2400, 0.22)
GAPS = WIDE.mask(planted(8, 2400, seed=1) > 2.5)
WITH_A_FORMULA = [name for name, each in DEFINITIONS.items() if each.formula and each.takes is not Takes.ZEROS_AND_ONES]
SUMS = ["correlation", "abscor", "uncentered", *WITH_A_FORMULA]


def approximate(**params):
    return PvClust(**{"n_boot": 300, "random_state": 0, "approximate": True} | params)


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("metric", SUMS)
def test_moments_are_linear_and_finish_to_the_distance(metric, gaps):
    values, rng = (GAPS if gaps else WIDE).abs().round(1).to_numpy()[:, :90], np.random.default_rng(0)
    distance, parts, mix = make_distance(values, metric, 3), rng.normal(size=(4, 90)), rng.normal(size=(2, 4))
    weights = rng.poisson(1, (2, 90)).astype(float)
    parts[:2] += np.linalg.solve(mix[:, :2], weights - mix @ parts)  # so that these parts mix to whole weights
    scratch = Scratch()
    mixed = tuple(normal._mixed(mix, *each, scratch) for each in enumerate(distance.moments(parts, scratch)))
    assert_allclose(distance.finish(mixed, scratch), distance.compute(weights, Scratch()), rtol=1e-9, atol=1e-14)


def test_a_replicate_is_the_distance_under_its_own_normal_weights():
    values, k = GAPS.to_numpy(), 125
    kind = normal.NormalFeatures(make_distance(values, "correlation"))
    found = next(kind.distances(3, 600, k + 7, k + 9, Scratch()))
    e = Draws(3, 0, k).normals(k, 2400)
    for row, w in zip(
        found, 1 + 2 * normal._rotation(Draws(3, 600, 1), k)[7:9] @ (e.T - e.mean(axis=1)).T, strict=True
    ):
        x, y, w = (each[~np.isnan(values[0] + values[1])] for each in (*values[:2], w))
        x, y = x - w @ x / w.sum(), y - w @ y / w.sum()
        assert row[0] == pytest.approx(1 - w @ (x * y) / np.sqrt(w @ x**2 * (w @ y**2)))


def test_rotations_are_orthogonal_and_uniform():
    rotations = np.array([normal._rotation(Draws(0, 9, number), 3) for number in range(500)])
    assert_allclose(rotations.mT @ rotations, np.tile(np.eye(3), (500, 1, 1)), atol=1e-12)
    assert stats.kstest(rotations[:, 0, 0], stats.uniform(-1, 2).cdf).pvalue > 1e-4


@pytest.mark.parametrize(
    ("data", "params", "given"),
    [
        (GAPS, {}, {}),
        (GAPS, {"metric": "euclidean"}, {}),
        (WIDE, {"metric": "manhattan", "effective_features": 1200}, {}),
        (np.repeat(WIDE.to_numpy(), 2, axis=1), {}, {"blocks": np.arange(2400).repeat(2)}),
    ],
)
def test_the_counts_are_those_of_resampling(data, params, given):
    params = params | {"n_boot": 1500, "scales": [0.4, 1, 2, 4]}
    ours, exact = (approximate(approximate=each, **params).fit(data, **given) for each in (True, False))
    plain.assert_same_rates(ours.counts_, exact.counts_, 1500, 1500)
    assert 0.2 < ours.counts_.mean() / 1500 < 0.8


def test_counts_do_not_depend_on_how_the_run_is_divided(tmp_path, monkeypatch, eager_workers, counted):
    expected = approximate().fit(GAPS)
    monkeypatch.setattr(base, "MAX_BATCH", 9)
    assert_array_equal(approximate(n_jobs=2).fit(GAPS).counts_, expected.counts_)
    with joblib.parallel_config(backend="threading", n_jobs=2):
        assert_array_equal(approximate().fit(GAPS).counts_, expected.counts_)
    counted.clear()
    approximate(n_boot=40, checkpoint=tmp_path / "c").fit(GAPS)
    approximate(n_boot=170, checkpoint=tmp_path / "c").fit(GAPS).save(tmp_path / "r")
    extended = load(tmp_path / "r").extend(130)
    assert_array_equal(extended.counts_, expected.counts_)
    assert sum(counted) == 13 * 300
    assert "normal replicates" in methods_parts(extended._result)[0]


def test_the_costly_product_runs_once_for_all_scales(monkeypatch):
    deviations, calls = normal.NormalFeatures.deviations, []
    monkeypatch.setattr(normal.NormalFeatures, "deviations", lambda *given: calls.append(1) or deviations(*given))
    approximate(n_boot=1000).fit(WIDE)
    assert len(calls) == 1000 / 125


@pytest.mark.parametrize("metric", ["spearman", "maximum", "jensenshannon", lambda x: x])
def test_other_distances_are_refused(metric):
    with pytest.raises(ValueError, match="made of sums.*leave approximate out"):
        approximate(metric=metric).fit(WIDE.abs())


@pytest.mark.parametrize("metric", ["correlation", "euclidean"])
def test_a_few_dominant_features_are_warned_of(metric):
    with pytest.raises(PvClustWarning, match="features carry some of the distances"):
        approximate(metric=metric).fit(WIDE * np.where(np.arange(2400) < 5, 100, 1))


def test_a_long_exact_run_names_the_faster_way(monkeypatch):
    monkeypatch.setattr("pvclust_si.analysis.steps.observe_tree", None)
    with (
        pytest.warns(PvClustWarning) as said,
        pytest.raises(TypeError),
    ):  # which ends the run where the wait would begin
        PvClust(n_boot=10_000).fit(planted(60, 20_000))
    assert re.search(r"roughly \d+ minutes.*--approximate", " ".join(str(each.message) for each in said))


@pytest.mark.slow
def test_the_errors_include_what_the_scales_share():
    """One of two neighbours is slightly nearer: a flat boundary, where sharing matters most."""
    a, b, c = np.random.default_rng(0).standard_normal((3, 400))
    a, b, c = np.linalg.qr(np.column_stack([a, b, c]))[0].T
    data, seeds = np.array([0 * a, a, -1.08 * b]) + c, 100
    fits = [
        approximate(metric="euclidean", n_boot=125, models=["poly.2"], random_state=s).fit(data) for s in range(seeds)
    ]
    bp, se = (np.array([fit.table_[name].iloc[0] for fit in fits]) for name in ("bp", "se_bp"))
    width = np.mean([fit.conf_int().eval("bp_high - bp_low").iloc[0] for fit in fits])
    assert 0.8 < bp.mean() < 0.95
    assert_allclose(bp.std(ddof=1) / [se.mean(), width / 3.92], 1, atol=4 / np.sqrt(2 * seeds))
