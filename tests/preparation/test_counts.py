import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pvclust_si import PvClust, PvClustWarning, load
from pvclust_si.advice.depth import explained_by_depth
from pvclust_si.data import counts
from studies import depth

from ..plain import DATA

NULL = depth.simulate(np.random.default_rng(0))


def prepared(table, **params):
    model = PvClust(**{"cluster": "columns", "n_boot": 1, "scales": "narrow"} | params).fit(table)
    return model._result.run.matrix.values.T


@pytest.mark.filterwarnings("ignore:Sequencing depth")
@pytest.mark.parametrize("case", json.loads((DATA / "deseq2.json").read_text()), ids=["6 samples", "12 samples"])
def test_vst_is_deseq2s(case):
    table = np.array(case["counts"], float)
    expressed = table[counts.expressed(table)]
    assert_allclose(counts.Reference.of(expressed).size_factors(expressed), case["size_factors"], rtol=1e-12)
    # DESeq2 stops each gene's search for its dispersion within a few percent, which moves the lowest counts by this.
    assert_allclose(prepared(table, normalize="vst"), case["vst"], atol=0.03)


def test_a_sparse_table_is_scaled_by_its_totals():
    table = np.random.default_rng(0).poisson(0.1 * np.arange(1, 13), (500, 12))
    reference = counts.Reference.of(table)
    factors = reference.size_factors(table)
    assert_allclose(factors / factors[0], table.sum(axis=0) / table[:, 0].sum())
    assert "totals" in reference.method
    expressed = table[counts.expressed(table)]
    assert np.isfinite(counts.stabilised(expressed, factors, counts.dispersion_trend(expressed, factors))).all()


def test_thinning_is_binomial_to_the_shallowest():
    thinned = counts.thinned(np.full((4000, 2), 100.0), np.array([1.0, 4.0]), target=1)
    assert (thinned[:, 0] == 100).all()
    assert thinned[:, 1].mean() == pytest.approx(25, abs=4 * np.sqrt(18.75 / 4000))
    assert thinned[:, 1].var() == pytest.approx(18.75, rel=4 * np.sqrt(2 / 4000))


def test_thinning_always_keeps_the_same_reads():
    table = np.arange(100.0, 140).reshape(20, 2)
    expected = np.random.RandomState(20171102).binomial(table.astype(int), [1, 0.25])
    assert_array_equal(counts.thinned(table, np.array([1.0, 4.0]), target=1), expected)


def test_thinning_depends_neither_on_the_seed_nor_on_how_the_table_lies():
    one = PvClust(cluster="columns", normalize="thin", n_boot=1, random_state=1).fit(NULL)
    other = PvClust(genes="columns", normalize="thin", n_boot=1, random_state=2).fit(NULL.T)
    assert_array_equal(one.linkage_, other.linkage_)


def test_a_shallow_library_is_named():
    table = pd.DataFrame(NULL[:, 6:], columns=list("abcdef"))
    table["c"] //= 10
    with pytest.warns(PvClustWarning, match="depth of 'c' costs a typical library 9.%"):
        prepared(table, normalize="thin")


def test_depth_is_warned_of_unless_it_is_thinned_away(tmp_path):
    model = PvClust("euclidean", cluster="columns", n_boot=200, random_state=0)
    with pytest.warns(PvClustWarning) as caught:
        model.set_params(log2=True).fit(NULL)
    assert ["look like counts" in str(caught[0].message), "depth alone" in str(caught[1].message)] == [True, True]
    assert all("normalize='thin'" in str(each.message) for each in caught)
    with pytest.warns(PvClustWarning, match="depth alone") as caught:
        model.set_params(log2=False, normalize="vst").fit(NULL).save(tmp_path / "r")
    assert load(tmp_path / "r").warnings_ == [str(each.message) for each in caught]
    found = model.set_params(normalize="thin").fit(depth.simulate(np.random.default_rng(0), 0.7))
    assert {frozenset(map(int, members)) for members in found.pick(outermost=False)["members"]} >= set(depth.PLANTED)


def test_depth_within_a_real_group_is_warned_of():
    with pytest.warns(PvClustWarning, match="depth alone"):
        model = PvClust(cluster="columns", normalize="vst", n_boot=200, random_state=0).fit(
            depth.simulate(np.random.default_rng(0), 0.7)
        )
    assert {model.find(members).name for members in ([7, 10], [1, 4, 7, 10])} <= set(model.pick(outermost=False).index)
    assert f"a branch inside the picked cluster {model.find([1, 4, 7, 10]).name}," in model.warnings_[0]


@pytest.mark.parametrize(
    ("members", "explained"), [([9, 10, 11], True), ([0, 1], True), ([3, 4, 5, 6, 7], False), ([0, 5, 11], False)]
)
def test_what_depth_explains(members, explained):
    assert explained_by_depth(np.geomspace(1e6, 5e6, 12), np.array(members)) == explained
    assert explained_by_depth(np.geomspace(1e6, 5e6, 30), np.arange(10, 16))
    assert not explained_by_depth(np.geomspace(1e6, 1.2e6, 12), np.array(members))


@pytest.mark.filterwarnings("ignore:Sequencing depth")
def test_proportions():
    assert_allclose(prepared(NULL, normalize="proportions"), NULL / NULL.sum(axis=0))


@pytest.mark.parametrize(
    ("table", "params", "message"),
    [
        (NULL - 1, {}, "needs counts.*log scale"),
        (np.where(NULL, NULL, np.nan), {}, "blank=0"),
        (np.log2(NULL + 1), {}, "normalised already"),
        (NULL / NULL.sum(axis=0) * 1e6, {}, "normalised already"),
        (NULL * (np.arange(12) != 3), {}, "nothing to normalise in '3'"),
        (NULL, {"log2": True}, "leave log2 out"),
    ],
)
def test_what_is_no_counts(table, params, message):
    with pytest.raises(ValueError, match=message):
        prepared(table, normalize="vst", **params)
