import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.cluster.hierarchy import linkage

from pvclust_si import PvClust, PvClustWarning, load
from pvclust_si.bootstrap.draws import Draws
from pvclust_si.result.result import Result

from .. import plain
from ..plain import DATA, planted

BLOCKS = np.repeat(np.arange(48), [1, 2, 5] * 16)


def quick(**params):
    return PvClust(**{"n_boot": 12, "random_state": 0} | params)


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("metric", ["correlation", "euclidean", "spearman", "maximum", "hamming"])
def test_unequal_blocks_are_drawn_whole(metric, gaps):
    data = planted(6, len(BLOCKS), 0.3).mask(gaps & (planted(6, len(BLOCKS), seed=1) > 3))
    values = data.round(1).to_numpy() if metric == "hamming" else data.to_numpy()
    model = quick(metric=metric, scales=[0.3, 0.5, 1, 2]).fit(values, blocks=BLOCKS)
    assert list(model.sizes_) == [160, 96, 48, 24]
    for size, scale in zip(model.sizes_, model.scales_, strict=True):
        for tree, drawn in zip(model.replicate_trees(scale), Draws(0, size, 0).indices(12, 48, size), strict=True):
            columns = np.concatenate([np.flatnonzero(block == BLOCKS) for block in drawn])
            distances = plain.distances(values[:, columns], metric)
            assert_allclose(tree[0, 2], distances.min(), rtol=1e-8)
            if metric not in ("hamming", "maximum"):  # which have ties
                assert_allclose(tree, linkage(distances, "average"), rtol=1e-8)


def test_copies_of_a_feature_in_one_block_add_nothing():
    values = planted().to_numpy()
    copies = quick().fit(values.repeat(3, axis=1), blocks=np.arange(60).repeat(3))
    assert_array_equal(copies.counts_, quick().fit(values).counts_)


def test_blocks_follow_names_preparation_saving_and_checkpoints(tmp_path):
    genes = planted(8, len(BLOCKS)).T.rename(index="g{}".format)
    by_name = pd.Series(BLOCKS, genes.index).map("b{}".format)
    model = quick(cluster="columns", top=100, scales="narrow", checkpoint=tmp_path / "c").fit(
        genes, blocks=by_name[::-1]
    )
    kept = genes.index.isin(genes.var(axis=1).nlargest(100).index)
    expected = quick(n_boot=20, scales="narrow").fit(genes[kept].T, blocks=BLOCKS[kept])
    model.save(tmp_path / "r")
    assert_array_equal(load(tmp_path / "r").extend(8).counts_, expected.counts_)
    with pytest.raises(ValueError, match="differs in blocks"):
        model.fit(genes, blocks=BLOCKS[::-1])


@pytest.mark.parametrize(
    ("blocks", "message"),
    [([1, 2], "2 labels.*60 features"), ({0: "a"}, "no label for '1'"), ("gene", "no AnnData or sample sheet")],
)
def test_wrong_blocks(blocks, message):
    with pytest.raises(ValueError, match=message):
        quick().fit(planted(), blocks=blocks)


def test_effective_features_move_the_scales():
    data = planted(8, 450)
    model = quick(effective_features=50).fit(data)
    assert (model.sizes_[[0, 6, 12]].tolist(), model.scales_[6]) == ([450, 50, 5], 1)
    assert_array_equal(model.counts_[:, :7], quick().fit(data).counts_[:, 6:])
    with pytest.raises(ValueError, match="more than its 450"):
        quick(effective_features=451).fit(data)


@pytest.mark.parametrize("slack", [0, 0.3])
def test_sensitivity_is_fitting_with_ever_fewer_effective_features(slack):
    data, params = planted(12, 405, 0.6), {"n_boot": 100, "slack": slack}
    found = quick(**params).fit(data).sensitivity()["min_features"]
    expected, holding = pd.Series(np.nan, found.index), set(found.index)
    for worth in 405 / 9 ** (np.arange(11) / 6):
        with pytest.warns(PvClustWarning) if worth < 44 else np.errstate():
            holding &= set(quick(effective_features=worth, **params).fit(data).pick(outermost=False).index)
        expected[list(holding)] = np.floor(worth + 1e-6)
    assert_array_equal(found, expected)
    assert 10 < found.min() < 200


def test_sensitivity_stops_at_a_clusters_first_failure(monkeypatch):
    model = quick(n_boot=5).fit(planted(12, 405))
    passing = iter([[1, 2], [1], [1, 2, 3], [2]])  # as it is, and then at each step down
    monkeypatch.setattr(Result, "pick", lambda *given, **options: next(passing, []))
    assert model.sensitivity()["min_features"].dropna().to_dict() == {1: 194, 2: 405}


@pytest.mark.parametrize(
    ("data", "params", "given"),
    [
        (pd.read_csv(DATA / "inputs/traps/noise_three_features.csv", index_col=0), {}, {}),
        (planted(strength=3), {}, {"blocks": np.arange(60) // 7}),
        (planted(strength=3), {"effective_features": 9.9}, {}),
    ],
)
def test_under_ten_features_nothing_is_picked(data, params, given):
    with pytest.warns(PvClustWarning) as caught:
        model = quick(n_boot=1000, **params).fit(data, **given)
    assert "status 'few'" in str(caught[0].message)
    assert set(model.table_["status"]) == {"few"}
    assert model.pick().empty
    assert not model.pick(include_flagged=True).empty
