"""What users stored with commit 3c5df73 opens, resumes, extends and places new samples."""

import json
import pickle
import shutil
import subprocess
import sys

import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pvclust_si import fit_counts, load

from .stored_4 import CASES, FOLDER, LONG, PICKLED, RESUMED, SAMPLES, SHORT, as_text, fitted

pytestmark = pytest.mark.filterwarnings("ignore::pvclust_si.PvClustWarning")
EXPECTED = json.loads((FOLDER / "expected.json").read_text())


def unpickled(name):
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


def assert_is_as_it_was(model, name):
    expected = EXPECTED[name]
    assert_array_equal(model.counts_, expected["counts"])
    assert_allclose(model.table_["si"], expected["si"], atol=1e-9)
    assert model.preparation_ == expected["preparation"]
    assert as_text(model.samples()[SAMPLES]) == expected["samples"]
    assert model.samples().query("odd == True").index.tolist() == expected["odd"]


def assert_places_as_it_did(found, name):
    *_, new = CASES[name]
    placed = as_text(found.predict(new))
    expected = EXPECTED[name]["placed"]
    assert (placed["index"], placed["label"]) == (expected["index"], expected["label"])
    # That release took a new library's size factor a little otherwise than a fitted one's, and thinned fewer genes.
    if name not in ("vst", "thin"):
        assert_allclose(placed["margin"], expected["margin"], rtol=1e-6)


@pytest.mark.parametrize("name", CASES)
def test_a_result_opens_places_and_extends(name, tmp_path):
    old = load(FOLDER / f"{name}.pvclust")
    old.save(tmp_path / "again")
    for model in (old, load(tmp_path / "again")):
        assert_is_as_it_was(model, name)
        assert_places_as_it_did(model.populations(), name)
        assert model.get_params() == fitted(name).get_params()
    assert_array_equal(old.extend(LONG - SHORT).counts_, EXPECTED[name]["longer"])


def test_a_subsample_without_its_data_keeps_the_names_and_labels_of_the_rest():
    samples = load(FOLDER / "bare.pvclust").samples()
    assert samples.index.tolist() == EXPECTED["subsample"]["samples"]["index"]
    assert "".join(samples["kind"]) == "xyz" * 30


@pytest.mark.parametrize("name", RESUMED)
def test_a_half_finished_checkpoint_resumes(name, tmp_path, counted):
    path = shutil.copy(FOLDER / f"{name}.checkpoint", tmp_path)
    model = fitted(name, n_boot=LONG, random_state=None, checkpoint=path)
    assert_array_equal(model.counts_, EXPECTED[name]["longer"])
    still_to_draw = LONG * len(model.scales_) - EXPECTED[name]["held"]
    assert 0 < sum(counted) == still_to_draw


@pytest.mark.parametrize("name", PICKLED)
def test_a_pickled_model_opens(name):
    assert_is_as_it_was(unpickled(f"{name}.model"), name)


@pytest.mark.parametrize("name", PICKLED)
def test_pickled_populations_open_and_can_be_pickled_again(name):
    fresh = fitted(name).populations()
    old = unpickled(f"{name}.populations")
    for found in (old, pickle.loads(pickle.dumps(old))):
        assert found.labels.equals(fresh.labels)
        assert_allclose(found.markers("A"), fresh.markers("A"))
        assert repr(found) == repr(load(FOLDER / f"{name}.pvclust").populations())
        assert len(found.plot().axes) == 2
        assert_places_as_it_did(found, name)


@pytest.mark.parametrize("name", PICKLED)
def test_a_pickled_separation_opens_and_can_be_pickled_again(name):
    fresh = fitted(name).separation()
    old = unpickled(f"{name}.separation")
    for found in (old, pickle.loads(pickle.dumps(old))):
        assert found.labels.equals(fresh.labels)
        assert_allclose(found.markers(0), fresh.markers(0))
        assert repr(found) == repr(fresh)


def test_a_pickled_fit_of_counts_opens():
    model = fitted("subsample")
    fresh = fit_counts(model.counts_, model.n_valid_, model.scales_)
    assert_allclose(unpickled("count_fit").conf_int(), fresh.conf_int(), atol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["count_fit", "subsample.model", "subsample.populations", "odd.separation"])
def test_such_a_pickle_needs_no_import_before_it(name):
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer))"
    content = (FOLDER / f"{name}.pickle").read_bytes()
    assert subprocess.run([sys.executable, "-c", code], input=content, capture_output=True, check=True).stdout
