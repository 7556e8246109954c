import shlex
import subprocess

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pvclust_si import PvClust, auto, load
from pvclust_si.cli import main

from ..plain import needs_r
from .common import PAIRED, experiment, fitted, sheet_of

pytestmark = pytest.mark.filterwarnings("ignore::pvclust_si.PvClustWarning")
SHEET = sheet_of(condition="ab" * 9, batch="x" * 5 + "y" * 6 + "z" * 7, rin=np.sin(np.arange(18)))
TABLE = experiment(SHEET, condition=1, batch=2)
GAPS = TABLE.mask(np.random.default_rng(0).random(TABLE.shape) < 0.05)


def test_each_gene_keeps_its_residuals():
    prepared = fitted(GAPS, SHEET, ["batch", "rin"], n_boot=1).prepared_
    terms = pd.get_dummies(SHEET[["batch", "rin"]]).astype(float)
    for gene, values in GAPS.items():
        present = values.notna()
        fit = terms[present] @ np.linalg.lstsq(terms[present], values[present])[0]
        assert_allclose(prepared[gene], (values - fit).reindex(values.index), atol=1e-9)


@needs_r
@pytest.mark.slow
def test_it_is_limmas(tmp_path):
    GAPS.T.to_csv(tmp_path / "x.csv")
    SHEET.to_csv(tmp_path / "sheet.csv")
    code = """
        x <- as.matrix(read.csv("x.csv", row.names = 1)); sheet <- read.csv("sheet.csv")
        write.csv(t(limma::removeBatchEffect(x, sheet$batch, covariates = sheet$rin - mean(sheet$rin))), "limma.csv")
    """
    subprocess.run(["Rscript", "-e", code], cwd=tmp_path, check=True)
    prepared = fitted(GAPS, SHEET, ["batch", "rin"], center=False, n_boot=1).prepared_
    assert_allclose(prepared, pd.read_csv(tmp_path / "limma.csv", index_col=0), atol=1e-9)


def test_it_comes_after_the_logs_and_before_top():
    model = fitted(np.exp2(TABLE) - 1, SHEET, "batch", log2=True, top=50, n_boot=1)
    residuals = TABLE - TABLE.groupby(SHEET["batch"]).transform("mean")
    assert_allclose(model.prepared_, residuals.loc[:, residuals.var().rank(ascending=False) <= 50], atol=1e-9)


def test_the_conditions_become_branches_and_populations():
    assert fitted(TABLE, SHEET).design().loc["condition", "branches"] == 0
    model = fitted(TABLE, SHEET, "batch")
    assert model.design().loc["condition", "branches"] == 2
    assert model.populations().table["make_up"].sort_values().tolist() == ["9 of 9 a", "9 of 9 b"]


def test_a_gene_that_is_all_batch_stays_constant_when_standardised():
    table = TABLE.assign(g0=SHEET["batch"].map({"x": 0.1, "y": 0.7, "z": 1.3}))
    assert not fitted(table, SHEET, "batch", center=False, standardize=True, n_boot=1).prepared_["g0"].any()


def test_it_is_saved_and_a_checkpoint_knows_it(tmp_path):
    fitted(TABLE, SHEET, "batch", n_boot=20, checkpoint=tmp_path / "c").save(tmp_path / "r")
    longer = fitted(TABLE, SHEET, "batch", n_boot=40)
    assert_array_equal(load(tmp_path / "r").extend(20).counts_, longer.counts_)
    assert load(tmp_path / "r").design()["least_p"].equals(longer.design()["least_p"])
    assert_array_equal(fitted(TABLE, SHEET, "batch", n_boot=40, checkpoint=tmp_path / "c").counts_, longer.counts_)
    with pytest.raises(ValueError, match="other data or settings"):
        fitted(TABLE, SHEET, n_boot=40, checkpoint=tmp_path / "c")


def test_the_printed_command_repeats_it_and_the_texts_tell_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    TABLE.to_csv("x.csv")
    SHEET.to_csv("sheet.csv")
    assert main(shlex.split("auto x.csv --groups sheet.csv --remove batch --n-boot 20 --formats svg --out out")) == 0
    said = capsys.readouterr().out
    first = (tmp_path / "out/clusters.csv").read_text()
    assert main(shlex.split(said.partition("  pvclust-si ")[2].splitlines()[0])) == 0
    assert (tmp_path / "out/clusters.csv").read_text() == first
    assert "The effect of batch was removed" in said
    assert (tmp_path / "out/captions.txt").read_text("utf-8").count("The effect of batch was removed") >= 3
    assert "the effect of 'batch' was removed from each" in (tmp_path / "out/report.html").read_text("utf-8")
    pd.testing.assert_frame_equal(
        pd.read_csv("out/design.csv", index_col=0).iloc[:, :5], load("out").design().iloc[:, :5], check_index_type=False
    )


def test_auto_prints_it_in_the_call(capsys):
    auto(TABLE, groups=SHEET, remove=["batch"], n_boot=5)
    assert "remove=['batch'])" in capsys.readouterr().out


def test_an_anndata_needs_only_the_columns_name():
    anndata = pytest.importorskip("anndata")
    model = PvClust(center=True, n_boot=1).fit(anndata.AnnData(TABLE, SHEET), remove="batch")
    assert_allclose(model.prepared_, fitted(TABLE, SHEET, "batch", n_boot=1).prepared_)


def test_the_rest_of_a_subsample_loses_its_batch_too():
    sheet = sheet_of(condition="ab" * 45, batch="xyz" * 30)
    model = PvClust(genes="columns", center=True, n_boot=1, random_state=0)
    samples = model.fit(experiment(sheet, condition=1, batch=3), groups=sheet, remove="batch", subsample=30).samples()
    assert samples.groupby("condition")["major"].value_counts().tolist() == [45, 45]


def test_what_went_with_it_is_told():
    sheet = sheet_of(condition="a" * 6 + "b" * 6, batch="xxxxyyyyzzzz")
    assert "With it went 67 % of condition" in repr(fitted(experiment(sheet, condition=1), sheet, "batch", n_boot=5))


def test_after_pairs_the_answer_rests_on_p_and_populations_decline():
    model = fitted(experiment(PAIRED, treatment=1, donor=2), PAIRED, "donor")
    assert model.design().loc["treatment", "least_p"] == 1 / 8
    assert "the answer rests on p" in repr(model)
    assert model.populations().tests.empty
    assert "not tested for a gap" in repr(model.populations())


def test_predict_refuses_with_the_reason():
    with pytest.raises(ValueError, match="fit the old and the new samples together"):
        fitted(TABLE, SHEET, "batch", n_boot=1).populations().predict(TABLE)


@pytest.mark.parametrize(
    ("sheet", "remove", "params", "message"),
    [
        (None, "batch", {}, "have no sheet"),
        (SHEET, "bacth", {}, "Did you mean 'batch'"),
        (SHEET, SHEET["batch"], {}, "takes a title"),
        (SHEET.assign(id=SHEET.index), "id", {}, "would leave nothing of 18 samples"),
        (SHEET.assign(batch=["w", *SHEET["batch"][1:]]), "batch", {}, "would leave nothing of 's0'"),
        (SHEET.assign(batch=[None, *SHEET["batch"][1:]]), "batch", {}, "needs the 'batch' of 's0'"),
        (SHEET.assign(batch="x"), "batch", {}, "nothing to remove"),
        (SHEET, "batch", {"metric": "braycurtis", "center": False}, "leaves residuals"),
        (SHEET, "batch", {"genes": "rows"}, "give genes='columns'"),
    ],
)
def test_what_cannot_be_removed(sheet, remove, params, message):
    with pytest.raises(ValueError, match=message):
        fitted(TABLE, sheet, remove, n_boot=1, **params)
