import numpy as np
import pandas as pd
import pytest
from scipy.stats import zscore

from pvclust_si import PvClustWarning, auto, load, load_leukaemia, read_matrix
from pvclust_si.cli import main

from ..plain import DATA, ROOT
from .common import GROUPS, THREE, assert_same_groups, tree

TABLE = pd.DataFrame(GROUPS).add_prefix("g").rename(index="s{}".format)
IS_OLD = np.arange(24) % 8 < 6
OLD = TABLE[IS_OLD]
NEW = TABLE[~IS_OLD]


@pytest.fixture(scope="module")
def found():
    return tree(OLD, genes="columns", log2=True, top=40, standardize=True).populations()


def test_half_of_the_leukaemia_patients_place_the_other_half():
    data, patients = load_leukaemia()
    found = auto(data[::2], n_boot=1, verbose=False).populations()
    lineage_of = patients["lineage"][::2].groupby(found.major).first()
    assert found.predict(data[1::2])["major"].map(lineage_of).tolist() == patients["lineage"][1::2].tolist()


@pytest.mark.parametrize("metric", ["correlation", "spearman", "euclidean", "seuclidean", "braycurtis", "gower"])
def test_one_sample_gets_the_same_answer_alone_as_among_others(metric):
    found = tree(OLD, metric).populations()
    together = found.predict(NEW)
    assert_same_groups([*found.labels, *together["label"]], [*THREE[IS_OLD], *THREE[~IS_OLD]])
    pd.testing.assert_frame_equal(pd.concat([found.predict(NEW.loc[name]) for name in NEW.index]), together)


def test_the_margin_compares_the_two_nearest_means():
    distances = np.linalg.norm(NEW.to_numpy()[:, None] - OLD.groupby(THREE[IS_OLD]).mean().to_numpy(), axis=2)
    nearest, second, _ = np.sort(distances).T
    assert tree(OLD, "euclidean").populations().predict(NEW)["margin"].to_numpy() == pytest.approx(1 - nearest / second)


def test_features_are_matched_by_name_in_any_order_and_either_way_round(found):
    expected = found.predict(NEW)
    assert expected["major"].notna().all()
    pd.testing.assert_frame_equal(found.predict(NEW.iloc[:, ::-1].assign(extra=1.0).T), expected)


def test_a_few_absent_features_are_reported_and_many_refused(found):
    used = found.markers("A").index
    with pytest.warns(PvClustWarning, match="lacks 3 of the 40 features"):
        assert found.predict(NEW.drop(columns=used[:3]))["major"].equals(found.predict(NEW)["major"])
    with pytest.raises(ValueError, match="lacks 20 of the 40 features"):
        found.predict(NEW.drop(columns=used[:20]))


def test_a_stranger_is_left_unassigned_and_another_scale_is_doubted(found):
    with_a_stranger = NEW.copy()
    with_a_stranger.iloc[0] = np.random.default_rng(0).permutation(NEW.iloc[0])
    assert found.predict(with_a_stranger)["label"].isna().tolist() == [True] + [False] * 5
    with pytest.warns(PvClustWarning, match="another scale"):
        found.predict(100 * NEW)


def test_counts_are_placed_at_any_depth():
    counts = read_matrix(ROOT / "datasets/simulated_counts.tsv")
    is_new = counts.columns.str.endswith("_4")
    found = auto(counts.loc[:, ~is_new], n_boot=1, verbose=False).populations()
    expected = found.major[counts.columns[is_new].str.replace("_4", "_1")].tolist()
    for depth in (1, 10):
        assert found.predict(depth * counts.loc[:, is_new])["major"].tolist() == expected


def test_the_command_places_from_a_saved_result(found, tmp_path, capsys):
    tree(OLD, genes="columns", log2=True, top=40, standardize=True).save(tmp_path / "r.pvclust")
    NEW.to_csv(tmp_path / "new.csv")
    command = ["predict", str(tmp_path / "r.pvclust"), str(tmp_path / "new.csv"), "--out", str(tmp_path)]
    assert main(command) == 0
    assert "2 in A, 2 in B and 2 in C" in capsys.readouterr().out
    written = pd.read_csv(tmp_path / "predictions.csv", index_col="name")
    pd.testing.assert_frame_equal(written, found.predict(NEW), check_dtype=False)
    assert main(command) == 1  # it overwrites nothing


@pytest.mark.filterwarnings("ignore::pvclust_si.PvClustWarning")
def test_an_older_result_must_be_refitted_only_for_this():
    models = [load(path) for path in sorted((DATA / "format3").glob("*.pvclust"))]
    with_data = [each for each in models if each._result.run.matrix.values is not None]
    model = next(each for each in with_data if each.center and not each._result.run.matrix.grouping)
    assert len(model.samples()) == len(model.names_)
    with pytest.raises(ValueError, match="fit the data again"):
        model.populations().predict(NEW)


def test_the_rest_of_a_subsample_is_placed_and_saved(tmp_path):
    table = pd.DataFrame(np.tile(GROUPS, (3, 1)) * np.exp(0.3 * np.random.default_rng(0).normal(size=(72, 60))))
    sheet = pd.DataFrame({"truth": [f"group {each}" for each in np.tile(THREE, 3)]})
    model = tree(table, genes="columns", log2=True, center=True, given={"subsample": 24, "groups": sheet})
    samples = model.samples()
    assert samples.index.tolist() == list(map(str, range(72)))
    assert samples.index[samples["in_tree"]].tolist() == model.names_
    assert_same_groups(samples["major"], samples["truth"])
    model.save(tmp_path / "r")
    pd.testing.assert_frame_equal(load(tmp_path / "r").samples(), samples)


def as_anndata(table):
    """The values are in a layer and in obsm, and X holds noise."""
    anndata = pytest.importorskip("anndata")
    noise = pd.DataFrame(np.random.default_rng(0).permuted(table, axis=1), table.index, table.columns)
    return anndata.AnnData(noise, layers={"real": table.to_numpy()}, obsm={"X_real": table.to_numpy()})


@pytest.mark.parametrize("given", [{"layer": "real"}, {"use_rep": "X_real"}])
def test_new_values_come_from_where_the_fitted_ones_did(given, tmp_path):
    model = tree(as_anndata(OLD), given=given)
    expected = tree(OLD).populations().predict(NEW)
    pd.testing.assert_frame_equal(model.populations().predict(as_anndata(NEW)), expected)

    model.save(tmp_path / "r")
    as_anndata(NEW).write_h5ad(tmp_path / "new.h5ad")
    assert main(["predict", str(tmp_path / "r"), str(tmp_path / "new.h5ad"), "--out", str(tmp_path)]) == 0
    assert pd.read_csv(tmp_path / "predictions.csv")["label"].tolist() == expected["label"].tolist()


@pytest.mark.parametrize("from_a_file", [False, True])
def test_zeros_stay_missing_if_auto_took_them_so(from_a_file, tmp_path):
    is_detected = np.random.default_rng(0).random(TABLE.shape) > 0.1
    intensities = (1e6 * TABLE**3).round(1) * is_detected
    intensities.iloc[0, 0] = 500.5  # so the values alone do not show it
    intensities.to_csv(tmp_path / "x.csv")
    data = tmp_path / "x.csv" if from_a_file else intensities
    model = auto(data, cluster="rows", n_boot=1, verbose=False)
    assert model.prepared_.isna().to_numpy().sum() == (~is_detected).sum()
    as_fitted = model.populations().predict(intensities.replace(0, np.nan))
    pd.testing.assert_frame_equal(model.populations().predict(intensities), as_fitted)


def test_of_genes_with_one_name_the_fitted_copy_is_read():
    flat = pd.DataFrame(1.0, TABLE.index, TABLE.columns)
    twice = pd.concat([flat, TABLE], axis=1)
    found = tree(twice[IS_OLD], genes="columns", top=60, center=True).populations()
    expected = tree(OLD, genes="columns", center=True).populations().predict(NEW)
    pd.testing.assert_frame_equal(found.predict(twice[~IS_OLD]), expected)


def test_blank_cells_count_as_absent():
    found = tree(OLD).populations()
    blank = NEW.copy()
    blank.iloc[0, :36] = np.nan
    with pytest.warns(PvClustWarning, match="In 's6', 36 or more of the 60 features"):
        assert found.predict(blank)["label"].isna().tolist() == [True] + [False] * 5
    blank.iloc[:, :36] = np.nan
    with pytest.raises(ValueError, match="blank or absent"):
        found.predict(blank)


def test_an_array_of_another_width_is_refused():
    found = tree(OLD.to_numpy()).populations()
    with pytest.raises(ValueError, match=r"96 × 59 .* had 60 features"):
        found.predict(np.tile(GROUPS, (4, 1))[:, :59])
    many = np.tile(GROUPS, (4, 1))
    pd.testing.assert_frame_equal(found.predict(many.T), found.predict(many))


def test_a_correlation_places_a_sample_on_any_scale():
    found = tree(OLD).populations()
    pd.testing.assert_frame_equal(found.predict(5 * NEW + 3), found.predict(NEW))


def test_a_correlations_margin_is_that_of_standardised_profiles():
    def standardised(table):
        return zscore(table.to_numpy(), axis=1)

    means = pd.DataFrame(standardised(OLD)).groupby(THREE[IS_OLD]).mean().to_numpy()
    nearest, second, _ = np.sort(np.linalg.norm(standardised(NEW)[:, None] - means, axis=2)).T
    assert tree(OLD).populations().predict(NEW)["margin"].to_numpy() == pytest.approx(1 - nearest / second)


@pytest.mark.filterwarnings("ignore::pvclust_si.PvClustWarning")
@pytest.mark.parametrize("params", [{"center": True}, {"standardize": True, "metric": "euclidean"}])
def test_real_samples_are_placed_and_shuffled_ones_are_not(params):
    data, _ = load_leukaemia()
    found = tree(data[::5], genes="columns", top=500, **params).populations()
    new = data.drop(index=data.index[::5])
    shuffled = pd.DataFrame(np.random.default_rng(0).permuted(new, axis=1), new.index, new.columns)
    assert found.predict(new)["label"].isna().mean() <= 0.05
    assert found.predict(shuffled)["label"].isna().mean() >= 0.8


def test_an_odd_sample_changes_no_margin():
    failed = pd.DataFrame([np.exp(np.random.default_rng(1).normal(size=60))], ["failed"], OLD.columns)
    params = {"genes": "columns", "log2": True, "standardize": True}
    model = tree(pd.concat([OLD, failed]), **params)
    assert model.samples()["odd"].tolist() == [False] * 18 + [True]
    expected = tree(OLD, **params).populations().predict(NEW)["margin"]
    assert model.populations().predict(NEW)["margin"].to_numpy() == pytest.approx(expected)


def test_a_cohort_from_another_platform_is_placed_once_it_is_rescaled():
    data, patients = load_leukaemia()
    found = tree(data[::2], genes="columns", top=500, center=True).populations()
    rng = np.random.default_rng(0)
    other = data[1::2] * rng.uniform(0.5, 2, data.shape[1]) + rng.normal(0, 10, data.shape[1])
    with pytest.warns(PvClustWarning, match=r"similar mix of samples, give rescale=True \(--rescale\)"):
        assert found.predict(other)["major"].isna().all()
    assert_same_groups(found.predict(other, rescale=True)["major"], patients["lineage"][1::2])
    with pytest.raises(ValueError, match="9 are too few"):
        found.predict(other[:9], rescale=True)


@pytest.mark.parametrize("index_label", ["", "gene", False])
def test_the_command_keeps_a_lone_samples_name(index_label, tmp_path):
    tree(OLD).save(tmp_path / "r")
    NEW[:1].T.to_csv(tmp_path / "one.csv", index_label=index_label)
    assert main(["predict", str(tmp_path / "r"), str(tmp_path / "one.csv"), "--out", str(tmp_path), "--jobs", "1"]) == 0
    assert pd.read_csv(tmp_path / "predictions.csv")["name"].tolist() == ["s6"]


def test_an_empty_sample_is_named_and_an_empty_table_refused():
    found = tree(OLD, genes="columns", normalize="proportions").populations()
    with pytest.raises(ValueError, match="no counts at all in 's14'"):
        found.predict(NEW.mul(NEW.index != "s14", axis=0))
    with pytest.raises(ValueError, match="The new data is empty"):
        found.predict(NEW[:0])


def test_the_rest_of_a_subsample_is_checked_for_odd_samples(tmp_path):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(np.log(np.tile(GROUPS, (3, 1))) + 0.3 * rng.normal(size=(72, 60))).rename(index="s{}".format)
    left_out = tree(table, given={"subsample": 24}).samples().query("not in_tree").index[0]
    table.loc[left_out] += 2 * rng.normal(size=60)
    tree(table, given={"subsample": 24}).save(tmp_path / "r")
    model = load(tmp_path / "r")
    assert model.samples().query("odd").index.tolist() == [left_out]
    assert f"{left_out} is odd" in repr(model.populations())


def test_a_release_that_did_not_check_the_rest_says_so():
    model = load(DATA / "format4/subsample.pvclust")
    assert model.samples()["odd"].isna().sum() == 60
    assert "None of the 30 samples in the tree is odd. The rest were not checked." in repr(model.populations())
