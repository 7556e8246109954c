import re
import warnings

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from scipy import stats

from pvclust_si import Populations, PvClustWarning, load, load_leukaemia
from pvclust_si.separation import all_groups, rotations
from studies import populations as simulated

from .common import GROUPS, THREE, assert_same_groups, tree


@pytest.fixture(scope="module")
def nested():
    """Two groups far apart, of which the second is three nearer ones. A sheet names both levels."""
    rng = np.random.default_rng(0)
    finer = np.repeat(np.arange(4), [12, 8, 8, 8])
    values = 4 * rng.normal(size=(2, 100))[np.minimum(finer, 1)] + rng.normal(size=(4, 100))[finer]
    sheet = pd.DataFrame({"tissue": np.where(finer, "gut", "skin"), "site": [f"site {each}" for each in finer]})
    return tree(values + rng.normal(size=values.shape), "euclidean", given={"groups": sheet}), finer


def test_major_populations_have_letters_and_finer_ones_numbers(nested):
    model, finer = nested
    found = model.populations()
    assert isinstance(found, Populations)
    assert_same_groups(found.major, finer > 0)
    assert_same_groups(found.labels, finer)
    assert set(found.major) == {"A", "B"}
    assert all(label.startswith(major) for major, label in zip(found.major, found.labels, strict=True))


def test_each_population_has_its_evidence_and_its_branch(nested):
    model, _ = nested
    found = model.populations()
    table = found.table
    assert (table["p"] <= table["level"]).all()
    for name, row in table.iterrows():
        members = found.labels.index[found.labels.str.startswith(name)]
        assert set(model.table_.loc[row["cluster_id"], "members"]) == set(members)
    assert table.loc[found.major.iloc[0], "make_up"] == "12 of 12 skin"
    assert "<table" in found._repr_html_()


def test_a_finer_population_is_marked_against_its_own_family(nested):
    model, finer = nested
    found = model.populations()
    values = model._result.run.matrix.values
    expected = values[finer == 1].mean(axis=0) - values[finer > 1].mean(axis=0)
    differences = found.markers(found.labels.iloc[12])["difference"]
    assert differences[list(map(str, range(100)))].to_numpy() == pytest.approx(expected)
    with pytest.raises(ValueError, match="no population 'Z'"):
        found.markers("Z")


def test_a_population_has_one_colour_in_the_bars_and_on_the_map(nested):
    model, _ = nested
    bars = [each for each in model.plot(populations=True).collections if each.get_gid() in ("populations", "finer")]
    assert [len(row.get_paths()) for row in bars] == [2, 3]
    in_bars = {to_hex(color) for row in bars for color in row.get_facecolors()}
    on_the_map = {to_hex(color) for color in model.plot_map("populations").collections[0].get_facecolors()}
    assert len(on_the_map) == 4
    assert on_the_map < in_bars


def test_the_leukaemia_subtypes(leukaemia):
    _, patients = load_leukaemia()
    found = leukaemia.populations()
    assert_same_groups(found.major, patients["lineage"])
    for subtype in ("ALL1/AF4", "E2A/PBX1"):
        is_it = patients["molecular"] == subtype
        (label,) = set(found.labels[is_it])
        assert is_it[found.labels == label].mean() > 2 / 3


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("metric", ["correlation", "spearman", "euclidean", "manhattan", "braycurtis"])
def test_every_kind_of_distance_finds_clear_groups(metric, gaps):
    is_missing = gaps & (np.random.default_rng(1).random(GROUPS.shape) < 0.03)
    assert_same_groups(tree(np.where(is_missing, np.nan, GROUPS), metric).populations().labels, THREE)


@pytest.mark.filterwarnings("ignore:.*groupby")
@pytest.mark.parametrize(("conditions", "replicates"), [(2, 3), (3, 6), (4, 4), (10, 3), (10, 10)])
def test_plain_designs(conditions, replicates):
    sample = simulated.design(np.random.default_rng(0), conditions, replicates)
    assert_same_groups(tree(sample.values).populations().labels, sample.truth)


@pytest.mark.parametrize(("patients", "replicates"), [(5, 2), (8, 3)])
@pytest.mark.parametrize("question", ["populations", "separation"])
def test_replicates_of_individuals_are_never_split_in_silence(patients, replicates, question):
    n_split = 0
    for seed in range(4):
        rng = np.random.default_rng(seed)
        values = simulated.normal(rng, p=patients).values.repeat(replicates, axis=0)
        model = tree(values + 0.3 * rng.standard_normal(values.shape))
        with warnings.catch_warnings(record=True, action="always") as said:
            is_split = getattr(model, question)().labels.nunique() > 1
        assert any("groupby" in str(each.message) for each in said) == is_split
        n_split += is_split
    assert n_split


def test_twins_and_gradients_are_one_population():
    rng = np.random.default_rng(0)
    of_twins = tree(simulated.twins(rng, noise=0.3).values).populations()
    assert (len(of_twins.twins), set(of_twins.labels)) == (20, {"A"})
    with pytest.warns(PvClustWarning):
        assert set(tree(simulated.bent_gradient(rng).values, "braycurtis").populations().labels) == {"A"}


def test_it_follows_from_the_seed_alone(tmp_path, monkeypatch):
    model = tree(GROUPS)
    expected = model.populations().tests
    model.save(tmp_path / "r")
    monkeypatch.setattr(rotations, "_LARGEST_BATCH", 7)
    pd.testing.assert_frame_equal(load(tmp_path / "r").set_params(n_jobs=2).populations().tests, expected)


def test_a_sample_of_a_large_set_gives_the_groups_of_all(monkeypatch):
    sample = simulated.design(np.random.default_rng(0), conditions=3, replicates=30)
    of_all = tree(sample.values).populations().major
    monkeypatch.setattr(all_groups, "MOST_TESTED", 30)
    assert tree(sample.values).populations().major.equals(of_all)
    assert_same_groups(of_all, sample.truth)


@pytest.mark.slow
@pytest.mark.parametrize("simulation", [simulated.normal, simulated.mixtures, simulated.gamma_factors])
def test_one_population_is_seldom_split(simulation):
    rng = np.random.default_rng(0)
    is_split = [tree(simulation(rng).values, random_state=rng).populations().major.nunique() > 1 for _ in range(60)]
    assert stats.binomtest(sum(is_split), len(is_split), 0.05, alternative="greater").pvalue > 1e-3


@pytest.mark.extras
def test_annotate_writes_the_populations():
    adata = pytest.importorskip("anndata").AnnData(GROUPS)
    tree(adata).annotate(adata, populations=True)
    assert_same_groups(adata.obs["pvclust_major"], THREE)
    assert not adata.obs["pvclust_odd"].any()


@pytest.mark.filterwarnings("ignore:.*(names are not unique|object names were numbered|view)")
def test_annotate_takes_a_view_with_repeated_names_and_leaves_nothing_of_an_earlier_tree():
    anndata = pytest.importorskip("anndata")
    names = ["twice", "twice", *(f"s{i}" for i in range(22))]
    view = anndata.AnnData(pd.DataFrame(GROUPS, names).add_prefix("g"))[:, :50]
    model = tree(view)
    model.annotate(view, populations=True)
    assert_same_groups(view.obs["pvclust_major"], THREE)
    assert len(view.uns["pvclust_major_colors"]) == 3
    model.annotate(view)
    assert (list(view.obs), list(view.uns)) == (["pvclust"], ["pvclust"])


@pytest.mark.parametrize("seed", range(4))
def test_identical_samples_are_never_cut_apart(seed):
    clone = np.arange(30) // 10
    profiles = np.random.default_rng(seed).random((3, 200)) < 0.3
    assert_same_groups(tree(profiles[clone].astype(float), "binary").populations().labels, clone)


@pytest.mark.parametrize("center", [False, True])
def test_two_profiles_with_six_copies_each_are_two_populations(center):
    values = np.random.default_rng(0).normal(size=(2, 200)).repeat(6, axis=0)
    assert_same_groups(tree(values, genes="columns", center=center).populations().labels, np.arange(12) // 6)


def test_four_small_groups_in_a_chain_are_no_gradient():
    rng = np.random.default_rng(0)
    group = np.arange(20) // 5
    steps = rng.normal(size=(5, 400))
    chain = steps[:-1] + steps[1:]  # each group shares a half with the next
    for _ in range(10):
        values = chain[group] + 1.5 * rng.normal(size=(20, 400))
        assert not tree(values, genes="columns", center=True).populations().tests["gradient"].any()


def test_groups_of_three_can_be_firm():
    rng = np.random.default_rng(0)
    table = tree(2 * rng.normal(size=(4, 200)).repeat(3, axis=0) + rng.normal(size=(12, 200))).populations().table
    assert table["stability"].tolist() == [1] * 4
    assert table["firm"].all()


def test_only_firm_finer_groups_are_told_and_drawn(leukaemia):
    found = leukaemia.populations()
    finer = found.table.drop(["A", "B"])
    assert {"10 of 12 ALL1/AF4", "5 of 7 E2A/PBX1"} <= set(finer.query("firm")["make_up"])
    assert finer["firm"].equals(finer["stability"] >= 0.75)
    assert finer["firm"].sum() < len(finer) / 2

    text = repr(found)
    assert text.count(f"p ≤ {finer['p'].iloc[0]:.2g}") == 1
    assert re.findall(r"^  (B\d+) ", text, re.MULTILINE) == finer.query("firm").index.tolist()
    (bars,) = [each for each in leukaemia.plot(populations=True).collections if each.get_gid() == "finer"]
    assert len({to_hex(color) for color in bars.get_facecolors()}) == finer["firm"].sum()
