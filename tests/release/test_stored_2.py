"""What users stored with commit 3c70680 opens, resumes and extends."""

import json
import pickle
import shutil

import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pvclust_si import load

from .stored_2 import CASES, FOLDER, LONG, OF_GROUPS, SHORT, fitted

pytestmark = pytest.mark.filterwarnings("ignore::pvclust_si.PvClustWarning")
EXPECTED = json.loads((FOLDER / "expected.json").read_text())


def assert_has_the_longer_counts(model, name):
    assert_array_equal(model.counts_, EXPECTED[name]["longer"])
    assert_array_equal(model.refit(slack=0.3).counts_, EXPECTED[name]["longer, slack 0.3"])


@pytest.mark.parametrize("name", CASES)
def test_a_result_opens_and_extends(name, tmp_path):
    load(FOLDER / f"{name}.pvclust").save(tmp_path / "again")
    for model in (load(FOLDER / f"{name}.pvclust"), load(tmp_path / "again")):
        assert_array_equal(model.counts_, EXPECTED[name]["counts"])
        assert model.get_params() == fitted(name).get_params()
        assert model.preparation_ == EXPECTED[name]["preparation"]
        if name not in OF_GROUPS:
            assert_allclose(model.table_["si"], EXPECTED[name]["si"], atol=1e-9)
            assert_allclose(model.instability_, EXPECTED[name]["instability"])
        assert_has_the_longer_counts(model.extend(LONG - SHORT), name)


@pytest.mark.parametrize("name", OF_GROUPS)
def test_the_supports_of_groups_are_corrected_on_loading(name):
    si = load(FOLDER / f"{name}.pvclust").table_["si"]
    assert_allclose(si, fitted(name).table_["si"])
    assert si.sum() < sum(EXPECTED[name]["si"])


def test_a_pickle_and_a_result_without_its_data_open():
    whole = load(FOLDER / "donors.pvclust")
    for model in (load(FOLDER / "bare.pvclust"), pickle.loads((FOLDER / "donors.pickle").read_bytes())):
        assert_array_equal(model.counts_, EXPECTED["donors"]["counts"])
        assert_allclose(model.table_["si"], whole.table_["si"])
    assert_has_the_longer_counts(model.extend(LONG - SHORT), "donors")


@pytest.mark.parametrize("name", CASES)
def test_a_half_finished_checkpoint_resumes(name, tmp_path, counted):
    path = shutil.copy(FOLDER / f"{name}.checkpoint", tmp_path)
    for _ in range(2):  # the second time, it is of the present format, and complete
        model = fitted(name, n_boot=LONG, random_state=None, checkpoint=path)
        assert_has_the_longer_counts(model, name)
        assert 0 < sum(counted) == LONG * len(model.scales_) - EXPECTED[name]["held"]


@pytest.mark.parametrize("name", CASES)
def test_a_result_extends_through_its_checkpoint(name, tmp_path):
    path = shutil.copy(FOLDER / f"{name}.checkpoint", tmp_path)
    model = load(FOLDER / f"{name}.pvclust").set_params(checkpoint=path)
    assert_has_the_longer_counts(model.extend(LONG - SHORT), name)
