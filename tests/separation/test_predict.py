import numpy as np
import pandas as pd
import pytest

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
