"""Odd samples, what the populations follow, the table of samples and the map."""

import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import stats
from scipy.cluster.hierarchy import leaves_list

from pvclust_si import auto, load
from pvclust_si.data import odd
from pvclust_si.separation.space import Space
from studies import populations as simulated

from .common import GROUPS, THREE, assert_same_groups, tree

LETTERS = np.array(list("xyz"))[THREE]


@pytest.mark.parametrize("shape", [(12, 60), (90, 55)])
def test_residuals_are_those_of_one_regression_for_each_sample(shape):
    values = np.random.default_rng(0).normal(size=shape)
    ridge = 0.1 * np.median((values**2).sum(axis=1))
    plain = []
    for i, own in enumerate(values):
        others = np.delete(values, i, axis=0)
        mean = others.mean(axis=0)
        centred = others - mean
        slopes = np.linalg.solve(centred @ centred.T + ridge * np.eye(len(others)), centred @ (own - mean))
        weights = slopes + (1 - slopes.sum()) / len(others)  # the intercept makes them add up to 1
        plain.append(np.linalg.norm(own - weights @ others) / np.sqrt(1 + weights @ weights))
    assert odd.residual_lengths(values)[0] == pytest.approx(plain)


def test_a_noisy_sample_is_odd_before_top_and_centring_and_hides_no_group(tmp_path):
    rng = np.random.default_rng(0)
    sample = simulated.design(rng, conditions=3, replicates=6)
    values = sample.values + np.outer(np.arange(18) == 4, 4 * rng.normal(size=200))
    model = tree(values, genes="columns", top=100, center=True)
    samples = model.samples()
    assert samples.index[samples["odd"]].tolist() == ["4"]
    assert pd.isna(samples.loc["4", "major"])
    assert_same_groups(samples["major"].drop("4"), np.delete(sample.truth, 4))
    assert "4" in model.names_
    assert "--drop row:4" in repr(model)
    model.save(tmp_path / "r")
    pd.testing.assert_frame_equal(load(tmp_path / "r").samples(), samples)


@pytest.mark.parametrize(("n_far", "expected"), [(1, [0]), (2, [0, 1]), (3, [])])
def test_with_few_features_a_far_sample_is_odd_but_three_are_a_group(n_far, expected):
    values = np.random.default_rng(0).normal(size=(30, 4))
    values[:n_far] += 12
    assert list(odd.odd_samples(values, own_units=False)) == expected


@pytest.mark.parametrize(("n_samples", "n_features"), [(5, 3), (6, 60), (6, 300), (40, 60), (120, 60)])
def test_ordinary_data_seldom_has_an_odd_sample(n_samples, n_features):
    rng = np.random.default_rng(0)
    tables = (simulated.normal(rng, n_samples, n_features).values for _ in range(200))
    n_flagged = sum(bool(odd.odd_samples(values, own_units=False)) for values in tables)
    assert stats.binomtest(n_flagged, 200, 0.05, alternative="greater").pvalue > 1e-3


def test_the_table_is_in_the_order_of_the_input_and_keeps_the_users_columns():
    values = np.where(np.eye(*GROUPS.shape, dtype=bool), np.nan, GROUPS)
    model = tree(values, given={"groups": pd.DataFrame({"label": LETTERS})})
    samples = model.samples()
    assert samples.index.tolist() == model.names_
    assert samples["leaf_order"].argsort().tolist() == leaves_list(model.linkage_).tolist()
    assert samples["share_missing"].tolist() == pytest.approx([1 / 60] * 24)
    assert samples["label.1"].tolist() == LETTERS.tolist()  # ours has the plain name


def test_the_map_is_the_principal_components():
    model = tree(GROUPS, "euclidean", given={"groups": pd.DataFrame({"tissue": LETTERS})})
    left, lengths, _ = np.linalg.svd(GROUPS - GROUPS.mean(axis=0), full_matrices=False)
    places = model.samples()[["map_1", "map_2"]].to_numpy()
    assert np.abs(places) == pytest.approx(np.abs(left[:, :2] * lengths[:2]))

    ax = model.plot_map(color="tissue")
    assert ax.collections[0].get_offsets().data == pytest.approx(places)
    assert f"{lengths[0] ** 2 / np.sum(lengths**2):.0%}" in ax.get_xlabel()
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["x", "y", "z"]
    with pytest.raises(ValueError, match="no annotation 'organ'"):
        model.plot_map(color="organ")


def test_a_marker_is_called_high_or_low_as_it_is():
    values = 0.1 * np.random.default_rng(0).normal(size=(12, 60))
    values[:6, :3] += 5
    found = tree(pd.DataFrame(values).add_prefix("g"), "euclidean").populations()
    markers = found.table["markers"]
    assert sorted(re.findall(r"\w+", markers[found.major.iloc[0]])) == ["g0", "g1", "g2", "high"]
    assert sorted(re.findall(r"\w+", markers[found.major.iloc[-1]])) == ["g0", "g1", "g2", "low"]


def test_one_large_count_does_not_make_a_sample_odd():
    rng = np.random.default_rng(0)
    counts = np.exp(rng.normal(4, 2, size=500) + 0.3 * rng.normal(size=(12, 500))).round()
    counts[3, counts[3].argmax()] *= 10
    assert odd.odd_samples(counts, own_units=False) == {}


def test_the_map_has_axes_where_all_eigenvalues_tie():
    for n_objects in range(3, 70):
        places = Space(points=np.eye(n_objects), measure="length").map().places
        assert_allclose((places**2).sum(axis=0), 1)


def test_the_map_draws_in_a_subfigure():
    ax = Figure().subfigures(1, 2)[1].add_subplot()
    assert len(tree(GROUPS).plot_map(ax=ax).texts) > 0


@pytest.mark.parametrize("kind", [pd.Categorical, pd.Index, pd.array, np.array])
def test_labels_come_in_any_of_pandas_containers(kind):
    labels = [f"group {each}" for each in THREE]
    assert tree(GROUPS, given={"groups": kind(labels)}).samples()["group"].tolist() == labels


def test_populations_need_no_console(monkeypatch):
    monkeypatch.setattr("sys.stderr", None)
    assert tree(GROUPS).populations().major.nunique() == 3


@pytest.mark.parametrize("verbose", [True, False])
def test_a_quiet_auto_shows_no_progress_of_the_populations(verbose, monkeypatch, capsys):
    monkeypatch.setattr("pvclust_si._progress._LINE_SECONDS", 0)
    auto(GROUPS, cluster="rows", n_boot=1, verbose=verbose).populations()
    assert ("draws of the test for populations" in capsys.readouterr().err) == verbose


def test_a_noisier_tissue_is_not_odd_but_a_failed_sample_is():
    rng = np.random.default_rng(0)
    tissue = np.arange(40) // 4
    noise = np.where(tissue < 2, 2, 1)[:, None] * rng.normal(size=(40, 500))
    values = 4 * rng.normal(size=(10, 500))[tissue] + noise
    assert odd.odd_samples(values, own_units=False) == {}
    values[20] += 5 * rng.normal(size=500)
    assert list(odd.odd_samples(values, own_units=False)) == [20]
