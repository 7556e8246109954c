"""What users stored with commit 24d4908 opens, resumes and extends."""

import json
import pickle
import pickletools
import shutil

import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pvclust_si import PvClust, load

from .stored import CASES, COUNTS, FOLDER, NAMES, cityblock, fitted

pytestmark = pytest.mark.filterwarnings("ignore:These look like counts", "ignore:Sequencing depth")
EXPECTED = json.loads((FOLDER / "expected.json").read_text())


@pytest.mark.parametrize("name", CASES)
def test_a_result_opens_and_extends(name, tmp_path):
    load(FOLDER / f"{name}.pvclust").save(tmp_path / "again")
    for model in (load(FOLDER / f"{name}.pvclust"), load(tmp_path / "again")):
        assert_array_equal(model.counts_, EXPECTED[name]["counts"])
        assert_allclose(model.table_["si"], EXPECTED[name]["si"], atol=1e-9)
        assert model.get_params() == fitted(name).get_params()
        assert model.preparation_ == fitted(name).preparation_
        assert_array_equal(model.extend(560).counts_, EXPECTED[name]["at 600"])


def test_annotations_survive_with_and_without_the_data():
    for model in (load(FOLDER / "bare.pvclust"), pickle.loads((FOLDER / "annotated.pickle").read_bytes())):
        assert model.hypotheses_.loc["pair", "members"] == tuple(NAMES[:2])
        assert model._result.run.matrix.object_annotations == {"group": tuple(name[-4:] for name in NAMES)}
        assert_allclose(model.table_["si"], EXPECTED["annotated"]["si"], atol=1e-9)
    assert_array_equal(model.extend(560).counts_, EXPECTED["annotated"]["at 600"])
    assert "cityblock" in repr(load(FOLDER / "function.pvclust"))


@pytest.mark.parametrize(
    ("name", "file", "held"), [*((name, name, None) for name in CASES), ("prepared", "half", 17 * 250)]
)
def test_a_checkpoint_resumes(name, file, held, tmp_path, counted):
    path = shutil.copy(FOLDER / f"{file}.checkpoint", tmp_path)
    for _ in range(2):  # the second time, it is of the present format, and complete
        model = fitted(name, n_boot=600, random_state=None, checkpoint=path)
        assert_array_equal(model.counts_, EXPECTED[name]["at 600"])
        assert sum(counted) == 600 * len(model.scales_) - (held or 40 * len(model.scales_))


def test_a_result_extends_through_its_checkpoint(tmp_path):
    model = load(FOLDER / "prepared.pvclust").set_params(checkpoint=shutil.copy(FOLDER / "half.checkpoint", tmp_path))
    assert_array_equal(model.extend(560).counts_, EXPECTED["prepared"]["at 600"])


@pytest.mark.parametrize("change", [{"center": False}, {"top": 61}, {"metric": "abscor"}])
def test_a_checkpoint_of_another_tree_is_refused(change, tmp_path):
    with pytest.raises(ValueError, match="differs in"):
        fitted("prepared", checkpoint=shutil.copy(FOLDER / "prepared.checkpoint", tmp_path), **change)


@pytest.mark.parametrize("model", [lambda: PvClust(cityblock, n_boot=9).fit(COUNTS.T), lambda: fitted("annotated")])
def test_a_pickle_names_no_private_class(model):
    content = pickle.dumps(model := model())
    named = {text for _, text, _ in pickletools.genops(content) if isinstance(text, str) and "." in text}
    assert {name for name in named if name.startswith(("pvclust_si", "pandas", "numpy"))} == {"pvclust_si.estimator"}
    pd.testing.assert_frame_equal(pickle.loads(content).extend(3).table_, model.extend(3).table_)


def test_a_loaded_model_without_its_function_pickles():
    assert "not saved" in repr(pickle.loads(pickle.dumps(load(FOLDER / "function.pvclust"))))
