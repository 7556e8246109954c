"""What users stored with commit d257a9d opens, resumes and extends."""

import json
import pickle
import shutil
import subprocess
import sys

import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pvclust_si import load

from .stored_3 import CASES, FOLDER, LONG, SHORT, fitted, other_results

OTHER_PICKLES = ("count_fit", "separation")
pytestmark = pytest.mark.filterwarnings("ignore::pvclust_si.PvClustWarning")
EXPECTED = json.loads((FOLDER / "expected.json").read_text())


def assert_is_as_it_was(model, name):
    expected = EXPECTED[name]
    assert_array_equal(model.counts_, expected["counts"])
    assert_allclose(model.table_["si"], expected["si"], atol=1e-9)
    assert_allclose(model.instability_, expected["instability"])
    assert model.table_["status"].tolist() == expected["status"]
    assert model.preparation_ == expected["preparation"]


@pytest.mark.parametrize("name", CASES)
def test_a_result_opens_and_extends(name, tmp_path):
    old = load(FOLDER / f"{name}.pvclust")
    old.save(tmp_path / "again")
    for model in (old, load(tmp_path / "again")):
        assert_is_as_it_was(model, name)
        assert model.get_params() == fitted(name).get_params()
        assert_array_equal(model.extend(LONG - SHORT).counts_, EXPECTED[name]["longer"])


def test_a_pickle_and_a_result_without_its_data_keep_their_annotations():
    pickled = pickle.loads((FOLDER / "annotated.pickle").read_bytes())
    for model in (pickled, load(FOLDER / "bare.pvclust"), load(FOLDER / "annotated.pvclust")):
        assert_is_as_it_was(model, "annotated")
        assert model.composition()["summary"].tolist() == EXPECTED["make-up"]


@pytest.mark.parametrize("name", CASES)
def test_a_half_finished_checkpoint_resumes(name, tmp_path, counted):
    path = shutil.copy(FOLDER / f"{name}.checkpoint", tmp_path)
    model = fitted(name, n_boot=LONG, random_state=None, checkpoint=path)
    assert_array_equal(model.counts_, EXPECTED[name]["longer"])
    still_to_draw = LONG * len(model.scales_) - EXPECTED[name]["held"]
    assert 0 < sum(counted) == still_to_draw


@pytest.mark.extras
def test_an_object_for_r_opens():
    model = load(FOLDER / "runs.rds")
    assert_array_equal(model.counts_, EXPECTED["runs"]["longer"])
    assert_allclose(model.table_["si"], EXPECTED["rds"], atol=1e-9)


def test_a_pickled_fit_of_counts_and_a_separation_open():
    count_fit, separation = (pickle.loads((FOLDER / f"{name}.pickle").read_bytes()) for name in OTHER_PICKLES)
    fresh_fit, fresh_separation = other_results()
    assert_allclose(count_fit.conf_int(), fresh_fit.conf_int(), atol=1e-6)
    assert_allclose(separation.markers(0), fresh_separation.markers(0))
    assert separation.composition().equals(fresh_separation.composition())
    assert "2 separate populations" in repr(separation)
    assert len(separation.plot().axes) == 2


@pytest.mark.parametrize("name", OTHER_PICKLES)
@pytest.mark.slow
def test_such_a_pickle_needs_no_import_before_it(name):
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer))"
    content = (FOLDER / f"{name}.pickle").read_bytes()
    assert subprocess.run([sys.executable, "-c", code], input=content, capture_output=True, check=True).stdout
