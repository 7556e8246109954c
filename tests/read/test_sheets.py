import warnings

import pandas as pd
import pytest

from pvclust_si import PvClust, PvClustWarning
from pvclust_si.read.sheets import read_sheet

from ..plain import DATA, planted

SHEETS = DATA / "inputs/sheets"
MATRIX = pd.read_csv(SHEETS / "matrix.tsv", sep="\t", index_col=0)
PLAIN = ("ctrl", "ctrl", "drug A", "drug A", "KO", "KO")


def annotations(groups):
    with warnings.catch_warnings(record=True, action="always") as caught:
        sheet = groups if isinstance(groups, pd.DataFrame) else read_sheet(groups, {*MATRIX, *MATRIX.index})
        model = PvClust(cluster="columns", normalize="thin", n_boot=1).fit(MATRIX, groups=sheet)
    return model._result.run.matrix.object_annotations, " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("name", "expected", "said"),
    [
        ("plain", {"condition": PLAIN}, ""),
        ("names_second", {"condition": PLAIN}, ""),
        ("r_names", {"condition": PLAIN}, "were matched"),
        ("missing_labels", {"condition": ("ctrl", *[None] * 5)}, ""),
        ("short_row", {"condition": (*PLAIN[:5], None)}, ""),
        ("label_case", {"condition": ("ctrl", "Ctrl", "drug A", "drug  A", "KO", "ko")}, "only in case or spaces"),
        ("repeated_heading", {"a": PLAIN, "a.1": ("x",) * 6}, ""),
    ],
)
def test_sheets(name, expected, said):
    found, notes = annotations(SHEETS / f"{name}.csv")
    assert found == expected
    assert said in notes if said else not notes


def test_a_frame_is_matched_like_a_file():
    sheet = pd.read_csv(SHEETS / "r_names.csv", index_col=0)
    assert annotations(pd.concat([sheet, sheet], axis=1))[0] == {"condition": PLAIN, "condition.1": PLAIN}
    with pytest.raises(ValueError, match="more than once"):
        annotations(pd.concat([sheet, sheet]))
    with pytest.warns(PvClustWarning, match="'1' as '01'"):
        PvClust(n_boot=1).fit(planted(3).add_prefix("g").set_axis(["01", "02", "03"]), groups={1: "a", 2: "a", 3: "b"})


@pytest.mark.parametrize(
    ("text", "title"),
    [
        ("name,arm\na,x y\nb,none\n", "arm"),
        ("a\tx y\nb\tnone\n", "group"),
        ("arm\na;x y\nb;none", "arm"),
        ('"arm"\n"a" "x y"\n"b" "none"', "arm"),
        ("My study\n\narm|id\nother|c\nx y|a\nnone|b", "arm"),
        ("#SampleID\tarm\n#q2:types\tcategorical\na\tx y\nb\tnone", "arm"),
        ("name,arm,n\na,x y,1\nb,none,2\n", "arm"),
    ],
)
def test_any_delimiter_header_and_order(text, title, tmp_path):
    (path := tmp_path / "groups.txt").write_text(text)
    assert read_sheet(path, {"a", "b", "1", "2"}).loc[["a", "b"], title].to_dict() == {"a": "x y", "b": "none"}
