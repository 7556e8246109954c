"""The shares, their p-values and the branches, against plain versions and vegan."""

import subprocess
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.spatial.distance import pdist, squareform

from pvclust_si import load

from ..plain import needs_r
from ..separation.common import tree
from .common import PAIRED, experiment, fitted, sheet_of

pytestmark = pytest.mark.filterwarnings("ignore::pvclust_si.PvClustWarning")
UNBALANCED = sheet_of(condition="aaaaabbbbbcccc", batch="xxxyyxyyyyxxyy", dose=np.linspace(0, 1, 14) ** 2)


def design_of(table, sheet, metric="euclidean", **given):
    return tree(table, metric, genes="columns", given={"groups": sheet, **given}).design()


def r_squared(values, *columns):
    """Of the least-squares fit of all genes."""
    terms = pd.get_dummies(pd.DataFrame(dict(enumerate(columns)))).assign(one=1).to_numpy(float)
    residuals = values - terms @ np.linalg.lstsq(terms, values)[0]
    return 1 - np.sum(residuals**2) / np.sum((values - values.mean(axis=0)) ** 2)


def test_shares_are_those_of_a_regression():
    table = experiment(UNBALANCED, condition=1, batch=0.5)
    design = design_of(table, UNBALANCED)
    values = table.to_numpy()
    columns = dict(UNBALANCED.items())
    assert list(design) == ["share", "chance", "p", "least_p", "alone", "confounded_with", "levels", "branches"]
    for title, column in columns.items():
        others = [each for other, each in columns.items() if other != title]
        assert design.loc[title, "share"] == pytest.approx(r_squared(values, column))
        assert design.loc[title, "alone"] == pytest.approx(
            r_squared(values, column, *others) - r_squared(values, *others)
        )
    assert_allclose(design["chance"], np.array([2, 1, 1]) / 13)


@needs_r
@pytest.mark.slow
@pytest.mark.parametrize(("metric", "root"), [("euclidean", 1), ("braycurtis", 1), ("canberra", 1), ("correlation", 2)])
def test_shares_are_vegans(metric, root, tmp_path):
    table = np.exp(experiment(UNBALANCED, condition=1, batch=0.5) - 8)
    np.savetxt(tmp_path / "distances", squareform(pdist(table, metric)) ** (1 / root))
    UNBALANCED.to_csv(tmp_path / "sheet.csv")
    code = """
        d <- as.dist(read.table("distances")); sheet <- read.csv("sheet.csv")
        r2 <- function(formula) vegan::adonis2(formula, sheet, permutations = 9, by = "margin")$R2
        cat(r2(d ~ condition)[1], r2(d ~ batch)[1], r2(d ~ dose)[1], r2(d ~ condition + batch + dose)[1:3])
    """
    said = subprocess.run(["Rscript", "-e", code], cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert_allclose(
        design_of(table, UNBALANCED, metric)[["share", "alone"]].T,
        np.array(said.split(), float).reshape(2, 3),
        atol=1e-6,
    )


@pytest.mark.parametrize(
    ("labels", "n_labellings"), [("aabb", 3), ("aaabbb", 10), ("aabbcc", 15), ("aaabbc", 60), ("aabbbbb", 21)]
)
def test_few_labellings_are_all_tried(labels, n_labellings):
    sheet = sheet_of(condition=labels)
    table = experiment(sheet, n_genes=20, condition=0.3)
    of_all = np.array([r_squared(table.to_numpy(), each) for each in set(permutations(labels))])
    row = design_of(table, sheet).loc["condition"]
    assert row["p"] == pytest.approx(np.mean(of_all >= row["share"] - 1e-9))
    assert row["least_p"] == pytest.approx(1 / n_labellings)


def test_drawn_labellings_give_the_p_of_all(monkeypatch):
    sheet = sheet_of(condition="aaaaaaabbbbbbb")
    table = experiment(sheet, condition=0.1)
    exact = design_of(table, sheet).loc["condition", "p"]
    assert 0.002 < exact < 0.15  # so that all the draws are made
    monkeypatch.setattr("pvclust_si.design.shuffles._MOST_LISTED", 0)
    n_reaching = round(1000 * design_of(table, sheet).loc["condition", "p"]) - 1
    assert stats.binomtest(n_reaching, 999, exact).pvalue > 1e-3


@pytest.mark.parametrize("kind", ["plain", "lanes", "removed pairs"])
def test_made_up_labels_seldom_pass(kind):
    if kind == "lanes":
        sheet = sheet_of(condition="a" * 15 + "b" * 15, origin=[f"o{i // 3}" for i in range(30)])
    else:
        sheet = sheet_of(condition="ab" * 8, origin=[f"o{i // 2}" for i in range(16)])
    given = {"remove": "origin"} if kind == "removed pairs" else {}
    tables = (experiment(sheet, seed, n_genes=30, origin=0 if kind == "plain" else 1) for seed in range(100))
    p = [design_of(table, sheet, **given).loc["condition", "p"] for table in tables]
    assert stats.binomtest(sum(each <= 0.05 for each in p), 100, 0.05, alternative="greater").pvalue > 1e-3
    assert stats.binomtest(sum(each <= 0.5 for each in p), 100, 0.5).pvalue > 1e-3


def test_lanes_are_one_observation_but_a_crossing_is_not():
    sheet = sheet_of(condition="a" * 6 + "b" * 6, origin="ppqqrrssttuu")
    row = design_of(experiment(sheet, condition=2, origin=1), sheet).loc["condition"]
    assert (row["p"], row["least_p"], row["confounded_with"]) == (0.1, 0.1, "origin")

    sheet = sheet_of(condition="a" * 6 + "b" * 6, genotype="wwwkkk" * 2, both="pppqqqrrrsss")
    assert design_of(experiment(sheet, condition=2, both=1), sheet).loc["condition", "p"] == pytest.approx(1 / 462)


def test_a_confounded_batch_is_named():
    sheet = sheet_of(outcome="a" * 10 + "b" * 10, batch="x" * 9 + "y" + "x" + "y" * 9, sex="fm" * 10)
    design = design_of(experiment(sheet, outcome=1), sheet)
    assert design["confounded_with"].tolist() == ["batch", "outcome", None]
    assert design.loc["batch", "alone"] < design.loc["batch", "share"] / 5


def test_ids_and_constants_get_no_row_and_small_numbers_are_levels():
    sheet = sheet_of(id="abcdefghijkl", same="x" * 12, run=[1, 2, 3] * 4, mouse=range(30, 42), age=range(20, 80, 5))
    design = design_of(experiment(sheet), sheet)
    assert design["levels"].to_dict() == {"run": 3, "age": None}


def test_objects_without_a_label_are_left_out_of_that_row():
    sheet = UNBALANCED[["condition"]].copy()
    table = experiment(sheet, condition=1)
    sheet.iloc[[0, 7]] = None
    whole = design_of(table, sheet)
    pd.testing.assert_frame_equal(whole.iloc[:, :5], design_of(table.drop(["s0", "s7"]), sheet.dropna()).iloc[:, :5])


@pytest.mark.parametrize("metric", ["correlation", "spearman", "manhattan", "braycurtis", "gower"])
def test_it_works_with_missing_cells_under_any_distance(metric):
    sheet = sheet_of(condition="aaaabbbb")
    table = experiment(sheet, condition=1)
    table = table.mask(np.random.default_rng(0).random(table.shape) < 0.1)
    assert design_of(table, sheet, metric).loc["condition", "p"] == pytest.approx(1 / 35)


def test_among_many_objects_a_rare_level_is_still_tested():
    sheet = sheet_of(condition="a" * 3 + "b" * 597)
    assert design_of(experiment(sheet, n_genes=20, condition=2), sheet).loc["condition", "p"] == 0.001


def test_a_level_is_a_branch_within_the_slack():
    sheet = sheet_of(condition="a" * 10 + "b" * 10 + "c" * 10)
    table = experiment(sheet, condition=1)
    sheet.iloc[0] = "b"
    strict = fitted(table, sheet)
    assert strict.design("condition")[["size", "moves"]].to_dict("list") == {"size": [11, 9, 10], "moves": [1, 1, 0]}
    assert strict.design("condition")["cluster_id"].notna().tolist() == [False, False, True]
    assert strict.design().loc["condition", "branches"] == 1

    loose = strict.refit(slack=0.2)
    levels = loose.design("condition")
    assert loose.design().loc["condition", "branches"] == 3
    assert_allclose(levels[["si", "au", "bp"]], loose.table_.loc[levels["cluster_id"], ["si", "au", "bp"]])


def test_it_follows_from_the_saved_result(tmp_path):
    sheet = sheet_of(condition="ab" * 15)
    model = fitted(experiment(sheet, condition=0.07), sheet)
    model.save(tmp_path / "r")
    pd.testing.assert_frame_equal(load(tmp_path / "r").design(), model.design())


@pytest.mark.parametrize(
    ("sheet", "title", "message"),
    [
        (None, None, "pass groups to fit"),
        (sheet_of(id="abcdefgh"), None, "No annotation divides"),
        (PAIRED, "treatmnet", "Did you mean 'treatment'"),
        (PAIRED.assign(dose=np.arange(8) / 3), "dose", "holds measurements"),
    ],
)
def test_what_cannot_be_answered(sheet, title, message):
    with pytest.raises(ValueError, match=message):
        fitted(experiment(PAIRED), sheet, n_boot=5).design(title)
