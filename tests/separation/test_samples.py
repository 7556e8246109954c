"""Odd samples, what the populations follow, the table of samples and the map."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.cluster.hierarchy import leaves_list

from pvclust_si import load
from pvclust_si.data import odd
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


def test_the_words_say_which_annotation_is_followed():
    sheet = pd.DataFrame({"condition": np.tile(["a", "b"], 12), "batch": LETTERS})
    assert "They follow batch, and not condition." in repr(tree(GROUPS, given={"groups": sheet}).populations())


def test_two_swapped_labels_are_named():
    labels = LETTERS.copy()
    labels[[0, 8]] = labels[[8, 0]]
    model = tree(GROUPS, given={"groups": pd.DataFrame({"tissue": labels})})
    mismatches = model.samples()["mismatch"].dropna()
    assert mismatches.index.tolist() == ["0", "8"]
    assert mismatches["0"].startswith("its tissue is y, but population")
    assert "Possibly swapped: 0" in repr(model.populations())


def test_chance_agreement_is_no_match():
    rng = np.random.default_rng(0)
    sheet = pd.DataFrame({f"column {j}": rng.permutation(LETTERS) for j in range(8)})
    model = tree(GROUPS, given={"groups": sheet})
    assert "They do not match" in repr(model.populations())
    assert model.samples()["mismatch"].isna().all()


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
