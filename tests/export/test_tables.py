"""The tables that travel alone: the CSV's columns, and the workbook."""

import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from pvclust_si import PvClust
from pvclust_si.cli import main

from ..plain import planted

NAMES = ["01005", "SEPT2", "=1+1", "1e3", *(f"s{i}" for i in range(8))]


@pytest.fixture(scope="module")
def study():
    sheet = pd.DataFrame({"=kind": list("aaaabbbbcccc")}, index=NAMES)
    return PvClust(n_boot=100, slack=0.3, adjust="bh", random_state=0).fit(
        planted(strength=3).set_axis(NAMES), groups=sheet
    )


def test_the_csv_has_the_slack_and_the_exact_supports(leukaemia, tmp_path):
    leukaemia.to_csv(tmp_path / "a.csv")
    table = pd.read_csv(tmp_path / "a.csv", index_col="id", float_precision="round_trip")
    exact = leukaemia.refit(slack=0).table_
    assert set(table["slack"]) == {0.2}
    assert_array_equal(table[["si_exact", "au_exact", "bp_exact"]], exact[["si", "au", "bp"]])
    assert (table["si"] - table["si_exact"]).max() > 0.5
    assert list(table.index[table["picked"]]) == list(leukaemia.pick().index)


def test_the_ending_decides_between_commas_and_tabs(model, tmp_path):
    model.to_csv(tmp_path / "a.csv")
    model.to_csv(tmp_path / "a.TSV")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "a.TSV", sep="\t"), pd.read_csv(tmp_path / "a.csv"))
    with pytest.raises(ValueError, match="use to_excel"):
        model.to_csv(tmp_path / "a.xlsx")
    with pytest.raises(ValueError, match=r"end it in \.xlsx"):
        model.to_excel(tmp_path / "b.csv")
    assert len(list(tmp_path.iterdir())) == 2


def test_the_workbook_holds_the_tables_and_explains_every_column(study, tmp_path):
    study.to_excel(tmp_path / "a.xlsx")
    sheets = pd.read_excel(tmp_path / "a.xlsx", sheet_name=None, dtype={"name": str})
    assert list(sheets) == ["about", "clusters", "members", "samples", "design", "markers"]
    assert list(sheets["clusters"]["si"]) == pytest.approx(list(study.table_["si"]))
    assert sheets["members"].groupby("id")["name"].agg(tuple).equals(study.table_["members"])
    about = sheets.pop("about").set_index(["sheet", "column"])["meaning"].sort_index()
    assert "Terada" in about["methods"].iloc[0]
    assert all(set(about[name].index) == set(table) for name, table in sheets.items())
    assert list(about.index[about == "from the sample sheet"]) == [("samples", "=kind")]


def test_names_stay_text_in_the_workbook(study, tmp_path):
    study.to_excel(tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert [(cell.value, cell.data_type) for cell in book["samples"]["A"][1:]] == [(name, "s") for name in NAMES]
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}


def test_the_command_writes_the_workbook(study, tmp_path):
    study.save(tmp_path / "a.pvclust")
    out = tmp_path / "out"
    assert (
        main(["export", str(tmp_path / "a.pvclust"), "--xlsx", "--formats", "svg", "--out", str(out), "--quiet"]) == 0
    )
    assert len(pd.read_excel(out / "tables.xlsx", sheet_name="clusters")) == len(study.table_)
