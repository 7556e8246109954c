import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.cluster.hierarchy import linkage
from scipy.spatial import distance

from pvclust_si import PvClust, load

from ..plain import planted


def quick(metric, **params):
    return PvClust(metric, n_boot=10, random_state=0, **params)


def test_gower_with_categories_and_the_ranges_of_the_whole_data(tmp_path):
    numbers = planted(9).mask(planted(9, seed=1) > 3)
    numbers.iloc[:, 30:] = numbers.iloc[:, 30:].round()
    table = numbers.astype(dict.fromkeys(range(30, 45), "category"))
    for name in range(45, 60):
        table[name] = numbers[name].map("kind {:+z}".format, na_action="ignore")
    ranges = (numbers.max() - numbers.min()).to_numpy()

    def gower(x, y, features):
        return np.nanmean(np.where(features < 30, abs(x - y) / ranges[features], np.sign(abs(x - y))))

    expected = quick(gower, scales=[0.5, 1, 1.5, 2]).fit(numbers)
    model = quick("gower", scales=[0.5, 1, 1.5, 2]).fit(table)
    model.save(tmp_path / "r")
    assert_allclose(model.linkage_, expected.linkage_)
    assert_allclose(load(tmp_path / "r").replicate_trees()[:, :, 2], expected.replicate_trees()[:, :, 2])
    with pytest.raises(ValueError, match="gower"):
        quick("euclidean").fit(table)


def test_gower_by_columns():
    table = pd.DataFrame({"a": [1.0, "x", 5], "b": [2.0, "y", 5], "c": [5.0, "x", 6]}).iloc[[0, 1, 2] * 20]
    expected = linkage(np.array([0.25 + 1, 1 + 1, 0.75 + 1 + 1]) / 3, "average")
    assert_allclose(quick("gower", cluster="columns").fit(table).linkage_, expected)


def test_a_function_is_told_which_features_of_the_input_were_drawn():
    data, weights = planted(6, 90), np.linspace(0.1, 3, 90)
    params = {"genes": "columns", "top": 60}
    kept = np.sort(np.argsort(-data.var().to_numpy())[:60])
    told = quick(lambda x, features: distance.pdist(x, "cityblock", w=weights[features]), **params).fit(data)
    assert_array_equal(told.counts_, quick("manhattan").fit((data * weights).iloc[:, kept]).counts_)


def test_a_function_of_two_vectors():
    assert_array_equal(quick(distance.cityblock).fit(planted(6)).counts_, quick("manhattan").fit(planted(6)).counts_)


def test_a_negative_distance_is_refused():
    with pytest.raises(ValueError, match="negative distance"):
        quick(lambda x: -distance.pdist(x)).fit(planted(6))


@pytest.mark.filterwarnings("ignore:missing='complete' leaves out")
def test_gowers_categories_follow_the_features_that_are_kept():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(9, 50))).assign(colour=list("rgbyrgbyr"))
    with_a_gap = table.copy()
    with_a_gap.insert(0, "incomplete", [np.nan, *range(8)])
    found = PvClust("gower", missing="complete", n_boot=1).fit(with_a_gap)
    assert_allclose(found.linkage_, PvClust("gower", n_boot=1).fit(table).linkage_)
