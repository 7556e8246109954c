"""Labels must line up with their objects, and stay what they are."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pvclust_si import load
from pvclust_si.cli import main
from pvclust_si.data.annotations import kind_of
from pvclust_si.read.sheets import read_sheet
from studies import depth

from ..bootstrap.test_members import CELLS, DONOR, GROUP, quick
from ..plain import planted

GENES = [f"g{j}" for j in range(40)]
SHEET = pd.DataFrame({"type": GROUP, "donor": DONOR, "age": 20 + 1.5 * DONOR}).rename(index="c{}".format)


def annotations(model):
    return model._result.run.matrix.object_annotations


def test_labels_of_an_array_go_by_position():
    table = pd.DataFrame(CELLS, columns=GENES).assign(type=GROUP, donor=DONOR).sort_values("g0")
    values = table[GENES].to_numpy()
    found = quick().fit(values, groupby=table["type"], blocks=table["donor"], groups=table[["donor"]])
    listed = {name: table[name].tolist() for name in ("type", "donor")}
    expected = quick().fit(values, groupby=listed["type"], blocks=listed["donor"], groups=listed["donor"])
    assert_allclose(found.linkage_, expected.linkage_)
    assert_array_equal(found.counts_, expected.counts_)
    assert list(annotations(found).values()) == list(annotations(expected).values())


def test_likewise_without_groupby_and_in_a_figure():
    values, arms = planted().to_numpy(), pd.Series(list("aaaabbbbcccc"), index=np.arange(12)[::-1])
    blocks = pd.Series(np.arange(60) // 7 % 2 * 100 + np.arange(60) % 25, index=np.roll(np.arange(60), 1))
    model = quick(scales="narrow").fit(values, groups=arms, blocks=blocks)
    assert annotations(model) == {"group": tuple(arms)}
    assert_array_equal(model.counts_, quick(scales="narrow").fit(values, blocks=blocks.tolist()).counts_)
    drawn = [text.get_text() for text in model.plot(groups=arms, labels="group").get_xticklabels()]
    assert drawn == arms.iloc[model._result.tree.order].tolist()


def test_a_frames_own_index_still_matches_by_name():
    frame = planted().reset_index(drop=True)
    arms = pd.Series(list("aaaabbbbcccc"))
    assert annotations(quick().fit(frame, groups=arms[::-1])) == {"group": tuple(arms)}


@pytest.mark.parametrize(
    ("column", "kind"),
    [
        (pd.Series(pd.Categorical(np.arange(24) // 2 * 7)), "categories"),
        (pd.Series(np.arange(24) // 2 * 7).astype(str), "categories"),
        (pd.Series(np.arange(24) // 2), "categories"),
        (pd.Series(np.arange(24) // 2 * 7, name="donor"), "categories"),
        (pd.Series(np.arange(24) // 2 * 7, name="age"), "numbers"),
    ],
)
def test_numbers_that_are_names(column, kind, tmp_path):
    quick().fit(planted(24).to_numpy(), groups=column).save(tmp_path / "r")
    (labels,) = annotations(load(tmp_path / "r")).values()
    assert kind_of(labels) == kind


def test_a_sheets_numbers(tmp_path):
    rows = [f"s{i};{i // 2};{20 + 3 * i};{i},5;1,2{i:02}" for i in range(24)]
    (tmp_path / "s").write_text("\n".join(["name;res;age;dose;odd", *rows]).replace("1,200", "12"))
    found = annotations(quick().fit(planted(24), groups=read_sheet(tmp_path / "s", planted(24).index)))
    assert [kind_of(found[title]) for title in ("res", "age", "dose")] == ["categories", "numbers", "numbers"]
    assert (found["dose"][1], found["odd"][1]) == ("1.5", "1,201")


def test_thinning_does_not_depend_on_the_order_of_the_file():
    counts = pd.DataFrame(depth.simulate(np.random.default_rng(0))).rename(index="g{}".format)
    shuffled = counts.sample(frac=1, random_state=0).sample(frac=1, axis=1, random_state=0)

    def prepared(table):
        matrix = quick(cluster="columns", normalize="thin", n_boot=1).fit(table)._result.run.matrix
        return pd.DataFrame(matrix.values, matrix.names, matrix.feature_names).sort_index().sort_index(axis=1)

    pd.testing.assert_frame_equal(prepared(shuffled), prepared(counts), rtol=1e-6)


@pytest.fixture
def command(tmp_path):
    pd.DataFrame(CELLS, SHEET.index, GENES).to_csv(tmp_path / "x.csv")
    SHEET.to_csv(tmp_path / "s.csv")
    sheet = ["--groups", str(tmp_path / "s.csv"), "--groupby", "type"]
    return ["fit", str(tmp_path / "x.csv"), *sheet, "--n-boot", "5", "--out", str(tmp_path / "out")]


@pytest.mark.parametrize(
    ("options", "message"),
    [("--sensitivity", "members are"), ("--strips age", "Did you mean 'age (mean)'"), ("--cut 7", "only 6 objects")],
)
def test_errors_come_before_the_wait(options, message, command, monkeypatch, capsys):
    monkeypatch.setattr("pvclust_si.bootstrap.workers.run", None)
    assert main([*command, *options.split()]) == 1
    assert message in capsys.readouterr().err


def test_export_takes_the_sheet_that_fit_took(command, tmp_path):
    assert main(command) == 0
    assert main(["export", command[-1], "--groups", str(tmp_path / "s.csv"), "--out", str(tmp_path / "again")]) == 0
    before, after = (annotations(load(tmp_path / name)) for name in ("out", "again"))
    assert after == before
    assert list(before) == ["donor (commonest)", "age (mean)"]


def test_blocks_says_which_column_it_takes(command, tmp_path, capsys):
    SHEET[["donor", "age"]].to_csv(tmp_path / "b.csv")
    assert main([*command, "--blocks", str(tmp_path / "b.csv")]) == 0
    assert "blocks are the column 'donor'" in capsys.readouterr().err
