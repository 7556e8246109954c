import json
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pvclust_si import PvClust, PvClustWarning, fit_counts

from .plain import DATA, assert_same_rates

FIXTURES = json.loads((DATA / "r_pvclust.json").read_text())
each_case = pytest.mark.parametrize(
    "case", FIXTURES["cases"], ids=lambda case: "{data}-{metric}-{method}".format(**case)
)


@each_case
def test_same_tree_and_counts_within_sampling_error(case):
    data = np.array(FIXTURES["data"][case["data"]], float)
    with warnings.catch_warnings(action="ignore", category=PvClustWarning):
        model = PvClust.r_compatible(metric=case["metric"], method=case["method"], random_state=0).fit(data)
    merge, p = np.array(case["merge"]), data.shape[1]
    assert (model.linkage_[:, :2] == np.sort(np.where(merge < 0, -merge - 1, merge + p - 1))).all()
    assert_allclose(model.linkage_[:, 2], case["height"], rtol=1e-9)
    assert list(model._result.tree.order + 1) == case["order"]
    assert list(model.sizes_) == case["sizes"]
    assert_same_rates(model.counts_, np.array(case["count"])[:-1], 1000, 1000)


@each_case
def test_same_values_from_rs_counts(case):
    table = fit_counts(case["count"], 1000, 60 / np.array(case["sizes"]), fitting="wls").table
    edges, fitted = case["edges"], table["model"] != "none"
    for name in ("si", "au", "bp", "se_si", "se_au", "se_bp"):
        assert_allclose(table[name], edges[name.replace("_", ".")], atol=1e-6, rtol=0, err_msg=name)
    assert_allclose(-table["signed_distance"].fillna(0), edges["v"], atol=1e-6)
    assert_allclose(-table["curvature"].fillna(0), edges["c"], atol=1e-6)
    assert_allclose(table["p_fit"][fitted], np.array(edges["pchi"])[fitted], atol=1e-6)
