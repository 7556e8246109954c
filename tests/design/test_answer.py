"""What is said of a sheet, and of the samples that do not fit it."""

from itertools import product

import numpy as np
import pytest
from matplotlib.colors import to_hex

from pvclust_si import auto

from .common import PAIRED, experiment, fitted, sheet_of

pytestmark = pytest.mark.filterwarnings("ignore::pvclust_si.PvClustWarning")


def said(table, sheet=None):
    return repr(auto(table, groups=sheet, cluster="rows", n_boot=100, verbose=False)).split("\n", 1)[1]


def swapped(table, sheet):
    return fitted(table, sheet, n_boot=1).samples()["mismatch"].dropna().index.tolist()


def test_a_treatment_behind_its_donors_leads_and_the_remedy_is_printed():
    text = said(experiment(PAIRED, treatment=1, donor=1.5), PAIRED)
    assert text.startswith("treatment explains")
    assert "Neither of its levels is a branch" in text
    assert "give --remove donor" in text
    assert "one population" not in text


def test_a_batch_is_never_said_to_be_hidden_by_the_condition():
    text = said(experiment(PAIRED, treatment=2, donor=0.7), PAIRED)
    assert "Both of its levels are stable branches" in text
    assert "--remove" not in text


def test_three_against_three_is_the_best_of_ten():
    sheet = sheet_of(condition="aaabbb", batch="xyzxyz")
    text = said(experiment(sheet, condition=1, batch=1.3), sheet)
    assert "the best of all 10 labellings, p = 0.1, the least that this design allows" in text
    assert "too few" not in text


def test_a_measurement_is_told_only_if_it_has_an_effect():
    rng = np.random.default_rng(0)
    sheet = sheet_of(dose=rng.normal(size=24), age=rng.uniform(20, 80, size=24))
    text = said(experiment(sheet) + np.outer(sheet["dose"], rng.normal(size=300)), sheet)
    assert text.startswith("dose explains")
    assert "No effect could be shown for age" in text


def test_among_many_columns_chance_is_not_told_as_an_effect():
    rng = np.random.default_rng(0)
    sheet = sheet_of(condition="ab" * 12, **{f"c{j}": rng.permutation(list("xy" * 12)) for j in range(100)})
    model = fitted(experiment(sheet), sheet, n_boot=5)
    assert (model.design()["p"] <= 0.05).any()
    assert "explains" not in repr(model)
    assert "\ncondition explains" in repr(fitted(experiment(sheet, condition=0.5), sheet, n_boot=5))


def test_without_a_sheet_a_small_study_leads_with_its_branches():
    lines = said(experiment(sheet_of(kind="aaabbbccc"), kind=2)).splitlines()
    assert "are stable" in lines[0]
    for members in ("s0, s1, s2", "s3, s4, s5", "s6, s7, s8"):
        assert any(f"3 samples  {members} " in line for line in lines[1:6])


@pytest.mark.parametrize("labels", ["aaabbb", "aaaaabbbbb", "aabbbccc", "aaaabbbbcccc"])
def test_any_swap_in_a_clear_study_is_named_once_and_exactly(labels):
    sheet = sheet_of(condition=labels, again=labels.upper())
    table = experiment(sheet, condition=1.5)
    assert swapped(table, sheet) == []
    for i, j in product(range(2), range(len(labels) - 2, len(labels))):
        traded = table.rename(index={f"s{i}": f"s{j}", f"s{j}": f"s{i}"})
        assert sorted(swapped(traded, sheet)) == sorted([f"s{i}", f"s{j}"])
    assert said(traded, sheet).count(f"s{i} (its") == 1


def test_a_swap_among_duplicates_names_all_four():
    sheet = sheet_of(tissue="aabbccdd")
    table = experiment(sheet, tissue=2)
    assert swapped(table, sheet) == []
    assert sorted(swapped(table.rename(index={"s0": "s2", "s2": "s0"}), sheet)) == ["s0", "s1", "s2", "s3"]


def test_a_column_that_is_one_swap_from_the_condition_is_no_swap():
    sheet = sheet_of(sex="ffmfmm", condition="aaabbb")
    assert swapped(experiment(sheet, condition=2), sheet) == []


def test_cells_that_do_not_respond_are_no_swap():
    sheet = sheet_of(treatment="cccccctttttt", responds="nnnnnnnnnyyy")
    assert swapped(experiment(sheet, responds=2), sheet[["treatment"]]) == []


def test_a_sample_halfway_is_told_as_that():
    sheet = sheet_of(source="a" * 7 + "b" * 7)
    table = experiment(sheet, source=1.5)
    table.iloc[3] += (table[7:].mean() - table[:7].mean()) / 2
    text = said(table, sheet)
    assert "s3 lies between its own source, a, and b." in text
    assert "Possibly" not in text


def test_the_map_shows_the_treatment_by_colour_and_the_donor_by_shape():
    model = fitted(experiment(PAIRED, treatment=1, donor=1.5), PAIRED)
    points = model.plot_map().collections[0]
    colors = list(map(to_hex, points.get_facecolors()))
    assert colors == colors[:2] * 4
    assert colors[0] != colors[1]
    shapes = [path.vertices.tobytes() for path in points.get_paths()]
    assert shapes[::2] == shapes[1::2]
    assert len(set(shapes)) == 4
    assert len(model.plot_map(shape=False).collections[0].get_paths()) == 1
