"""What a user's editor, type checker and scikit-learn make of the interface."""

import json
import re
import subprocess
import sys
import typing

import jedi
import pytest
from sklearn.utils.estimator_checks import check_estimator

import pvclust_si
from manual import reference, signatures
from pvclust_si import PvClust, regions
from pvclust_si.settings.parameters import DECLARED, REFITTABLE

from .plain import ROOT

USERS_PROGRAM = """\
import numpy as np
from pvclust_si import CountFit, PvClust, Separation, auto, fit_counts, load

data = np.zeros((5, 5))
model: PvClust = PvClust("euclidean", "ward", n_boot=100, by="au", scales=[0.5, 1, 2]).fit(data)
model = PvClust(by=model.by).refit(slack=0.2, adjust="holm")
model = auto("table.csv", groups="sheet.csv", n_boot=100, sep=";", groupby="type", normalize="thin")
model = load("saved").refit(k=None)
model.pick(by="bp")
model.plot(style="compact", legend=False)
found: Separation = model.separation()
fit: CountFit = fit_counts([1, 2, 3], 10, [0.5, 1, 2])
PvClust(nboot=100)  # wrong
PvClust(n_boot="many")  # wrong
PvClust(by="sl")  # wrong
PvClust("euclidean", "ward", "rows")  # wrong
model.refit(n_boot=5)  # wrong
model.refit(adjust="bonferroni")  # wrong
auto(data, nboot=100)  # wrong
auto(data, cluster="samples")  # wrong
model.pick(by="p")  # wrong
model.plot(orientation="sideways")  # wrong
"""
WRONG_LINES = {number for number, line in enumerate(USERS_PROGRAM.splitlines(), 1) if line.endswith("# wrong")}


def lines_that_mypy_rejects(path):
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", path]
    said = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    return {int(number) for number in re.findall(r"\.py:(\d+): error", said)}


def lines_that_pyright_rejects(path):
    config = path.with_name("pyrightconfig.json")
    config.write_text(json.dumps({"extraPaths": [str(ROOT)]}))
    command = [sys.executable, "-m", "pyright", "--outputjson", "--pythonpath", sys.executable, "-p", config]
    said = json.loads(subprocess.run(command, capture_output=True, text=True).stdout)
    return {each["range"]["start"]["line"] + 1 for each in said["generalDiagnostics"]}


@pytest.mark.slow
@pytest.mark.parametrize("rejected_lines", [lines_that_mypy_rejects, lines_that_pyright_rejects])
def test_a_checker_rejects_just_the_wrong_calls(rejected_lines, tmp_path):
    path = tmp_path / "users_program.py"
    path.write_text(USERS_PROGRAM)
    assert rejected_lines(path) == WRONG_LINES


def as_an_editor_sees(call):
    script = jedi.Script(
        f"from pvclust_si import PvClust, auto\n{call}",
        project=jedi.Project(ROOT),
        environment=jedi.InterpreterEnvironment(),
    )
    (signature,) = script.get_signatures()
    return [parameter.name for parameter in signature.params], " ".join(signature.docstring(raw=True).split())


@pytest.mark.slow
def test_an_editor_shows_every_parameter_and_its_help():
    names, help = as_an_editor_sees("PvClust(")
    assert names == list(DECLARED)
    assert all(declared.help in help for declared in DECLARED.values())

    names, help = as_an_editor_sees("PvClust().refit(")
    assert names == list(REFITTABLE)
    assert help.startswith("A new model from the same counts")

    names, help = as_an_editor_sees("auto(")
    assert {"X", "groups", "groupby", "sep", *DECLARED} < set(names)
    assert help.startswith("Look at the data")


def test_the_written_out_signatures_follow_the_declarations():
    for path, text in signatures.files(ROOT).items():
        assert path.read_text("utf-8") == text, "run make manual"


def test_the_classes_that_public_calls_return_are_exported():
    exported = {*pvclust_si.__all__, *regions.__all__}
    calls = [member for _, member in reference.public() if callable(member) and not isinstance(member, type)]
    returned = [call.__annotations__.get("return") for call in calls]
    ours = {each.__name__ for each in returned if getattr(each, "__module__", "").startswith("pvclust_si")}
    assert {"Separation", "CountFit"} < ours <= exported


def test_a_choice_takes_just_what_its_annotation_lists():
    assert DECLARED["by"].rule.choices == typing.get_args(pvclust_si._types.Support) == ("si", "au", "bp")
    assert DECLARED["adjust"].rule.choices == ("holm", "bh", None)


NO_NUMBER_IS_A_VALUE_ERROR = {"check_dtype_object": "a cell that is no number is a ValueError in every release"}
CONSTANT_ROWS = dict.fromkeys(
    (
        "check_estimators_dtypes",
        *("check_estimator_sparse_tag", "check_estimator_sparse_array", "check_estimator_sparse_matrix"),
    ),
    "the check's data has constant rows, which have no correlation. It passes under the Euclidean distance",
)
NO_SHARED_FEATURE = {"check_estimators_pickle": "two of the check's rows have no feature in common, and so no distance"}


@pytest.mark.filterwarnings("ignore::pvclust_si.PvClustWarning", "ignore:Estimator PvClust does not inherit")
@pytest.mark.parametrize(
    ("metric", "expected_failures"),
    [
        ("euclidean", NO_NUMBER_IS_A_VALUE_ERROR | NO_SHARED_FEATURE),
        ("correlation", NO_NUMBER_IS_A_VALUE_ERROR | NO_SHARED_FEATURE | CONSTANT_ROWS),
    ],
)
def test_scikit_learns_checks_pass_but_for_those_with_a_reason(metric, expected_failures):
    outcomes = check_estimator(PvClust(metric, n_boot=3, models="poly.1"), on_fail=None, on_skip=None)
    failed = {each["check_name"] for each in outcomes if each["status"] == "failed"}
    assert failed == expected_failures.keys()
