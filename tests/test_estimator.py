import io
import pickle
import re
import subprocess
import sys
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.cluster import hierarchy

from pvclust_si import PvClust, PvClustWarning, fit_counts, load_lung

from .plain import planted

COLUMNS = (
    "size height si au bp se_si se_au se_bp p_si p_au p_bp bp_raw signed_distance curvature model p_fit status members"
    " moves picked slack si_exact au_exact bp_exact"
)


def quick(**params):
    return PvClust(**{"n_boot": 20, "random_state": 0} | params)


def test_table_and_labels(model):
    assert " ".join(model.table_) == COLUMNS
    assert list(model.table_.index) == list(range(1, 11))
    assert_allclose(model.linkage_, hierarchy.linkage(planted(), "average", "correlation"))
    assert sorted(model.pick()["members"]) == [tuple(f"s{i}" for i in range(at, at + 4)) for at in (0, 4, 8)]
    for label, members in enumerate(model.pick()["members"]):
        assert tuple(np.array(model.names_)[model.labels_ == label]) == members
    assert (model.refit(threshold=1).labels_ == -1).any()


def test_attributes_cannot_change_the_result(model):
    before = model.table_
    table = model.table_
    table["si"] = model.linkage_[:] = model.counts_[:] = 0
    pd.testing.assert_frame_equal(model.refit(k=3).table_, before)


@pytest.mark.extras
def test_scikit_learn_conventions():
    from sklearn.base import clone
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler
    from sklearn.utils.validation import check_is_fitted

    model = quick(scales=[0.5, 1, 2, 4])
    assert clone(model).get_params() == model.get_params()
    assert model.set_params(k=2).k == 2
    assert not hasattr(model, "table_")
    pipeline = make_pipeline(StandardScaler(), model)
    assert_array_equal(pipeline.fit_predict(planted()), model.labels_)
    check_is_fitted(pipeline)
    assert model.n_features_in_ == 60
    assert "PvClust" in repr(pipeline) + pipeline._repr_html_()
    assert not hasattr(clone(model), "table_")
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(model)).table_, model.table_)


def test_reprs(awkward):
    assert repr(PvClust(k=2)) == "PvClust(k=2)"
    assert "16 objects, 60 features" in repr(awkward)
    page = awkward.refit(threshold=0.5)._repr_html_()
    assert "&lt;img" in page
    assert "<img" not in page


@pytest.mark.parametrize("encoding", ["cp1252", "cp1251", "ascii"])
def test_printing_in_a_legacy_code_page(awkward, encoding, monkeypatch):
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding))
    print(awkward.refit(threshold=0.5))
    quick(verbose=True).fit(planted(4).set_axis(list("αж日é")))
    assert re.search("SI >= 0.5.*u65e5", stream.buffer.getvalue().decode(encoding), re.DOTALL)


def test_import_is_light():
    heavy = "{'matplotlib', 'sklearn', 'fastcluster', 'dask', 'openpyxl', 'anndata', 'studies'}"
    code = f"import sys, pvclust_si.regions; from pvclust_si import *; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def containers():
    import anndata
    import polars

    data = (3 * planted()).round().rename(columns=str)
    frozen = data.to_numpy().copy()
    frozen.flags.writeable = False
    yield from (data.astype(kind) for kind in (int, "float32", "Int64", "Float64", object))
    yield from (frozen, np.asfortranarray(frozen), frozen.tolist(), sparse.csr_array(frozen), sparse.coo_matrix(frozen))
    yield from (anndata.AnnData(data), anndata.AnnData(sparse.csr_matrix(frozen)))
    yield anndata.AnnData(data, raw=anndata.AnnData(data)).raw
    yield polars.DataFrame({"name": list(data.index)} | data.to_dict("list"))


@pytest.mark.extras
def test_every_container_gives_the_same_counts():
    expected = quick(metric="euclidean").fit((3 * planted()).round())
    named = 0
    for data in containers():
        model = quick(metric="euclidean").fit(data)
        assert_array_equal(model.counts_, expected.counts_)
        named += model.names_ == expected.names_
    assert named == 8


@pytest.mark.extras
def test_missing_cells_in_any_spelling():
    import polars

    gaps = planted().mask(planted(seed=1) > 2.8)
    expected = quick().fit(gaps).counts_
    masked = np.ma.array(gaps.fillna(7).to_numpy(), mask=gaps.isna())
    for data in (gaps.astype("Float64"), masked, polars.DataFrame(gaps.to_numpy(), nan_to_null=True)):
        assert_array_equal(quick().fit(data).counts_, expected)
    with pytest.warns(PvClustWarning, match="leaves out"):
        complete = quick(missing="complete", scales="narrow").fit(gaps)
    assert_array_equal(complete.counts_, quick(scales="narrow").fit(gaps.dropna(axis=1)).counts_)


@pytest.mark.parametrize(
    "metric", ["correlation", "euclidean", lambda x: np.abs(np.subtract.outer(*[x.__imul__(2).sum(1)] * 2))]
)
def test_the_callers_data_is_neither_changed_nor_shared(metric):
    data = planted().to_numpy().copy()
    model = quick(metric=metric).fit(data)
    assert_array_equal(data, planted())
    assert data.flags.writeable
    data[:] = 0
    assert_array_equal(model.extend(5).counts_, quick(metric=metric, n_boot=25).fit(planted()).counts_)


def test_columns():
    pd.testing.assert_frame_equal(quick(cluster="columns").fit(planted().T).table_, quick().fit(planted()).table_)


def test_repeated_names_are_numbered():
    with pytest.warns(PvClustWarning, match="Repeated"):
        assert quick().fit(planted(4).set_axis(["a", "a", "a.1", "a"])).names_ == ["a", "a.2", "a.1", "a.3"]


@pytest.mark.filterwarnings("ignore:These look like counts", "ignore:Sequencing depth")
def test_preparation_equals_doing_it_by_hand():
    counts = np.exp(planted(8, 100).T + 3).round()
    logged = np.log2(counts + 1)
    top = logged.loc[logged.var(axis=1).nlargest(60).index.sort_values()]
    centred = top.sub(top.mean(axis=1), axis=0)
    for option, by_hand in (("center", centred), ("standardize", centred.div(top.std(axis=1), axis=0))):
        model = quick(cluster="columns", log2=True, top=60, **{option: True}).fit(counts)
        assert_allclose(model.linkage_, quick(cluster="columns").fit(by_hand).linkage_)
        assert len(model.preparation_) == 3


def with_cells(value, rows, columns=slice(None), data=None):
    data = (planted() if data is None else data).astype(object if isinstance(value, str) else float)
    data.iloc[rows, columns] = value
    return data


DISJOINT = with_cells(np.nan, 2, slice(30), with_cells(np.nan, 5, slice(30, None)))


@pytest.mark.parametrize(
    ("params", "data", "message"),
    [
        ({}, planted(2), "at least 3 objects"),
        ({}, np.arange(9.0), "shape"),
        ({}, "data.csv", "read_matrix"),
        ({}, with_cells("oops", 3, 7), "row 's3', column '7' holds 'oops'"),
        ({}, with_cells(-np.inf, 3, 7), "row 's3', column '7' is infinite"),
        ({}, planted() * 1e120, "too large"),
        ({"metric": "euclidean"}, planted() * 1e-120, "rescale"),
        ({}, planted() + 1j, "complex"),
        ({}, with_cells(np.nan, 3), "missing in 's3'"),
        ({}, with_cells(0.1, 3), "constant.*'s3'"),
        ({}, DISJOINT, "'s2' and 's5'.*no shared features"),
        ({"metric": "euclidean"}, DISJOINT, "no shared"),
        ({"metric": "cosine"}, with_cells(0, 3), "remove 's3'"),
        ({"metric": "jensenshannon"}, with_cells(np.nan, 3, 7), "missing='complete'"),
        ({"metric": np.corrcoef}, planted(), "not similarities"),
        ({"metric": np.sum}, planted(), "12 × 12"),
        ({"missing": "raise"}, with_cells(np.nan, 3, 7), "'s3', feature '7'"),
        ({"log2": True}, planted(), "log scale already"),
        ({}, sparse.csr_array((20_000, 10**6)), 'cluster="columns"'),
        ({"max_objects": 5}, planted(), "limit is 5"),
        ({"metric": "corelation"}, planted(), "Did you mean 'correlation'"),
        ({"scales": [1, 2]}, planted(), "Too few scales"),
        *(
            ({name: value}, planted(), name)
            for name, value in {
                "method": "mean", "cluster": "cols", "n_boot": 1.5, "scales": [0, 1, 2], "select": None, "k": 0,
                "fitting": "ls", "missing": "drop", "ties": "last", "by": "p", "threshold": 95, "tol": 0, "n_jobs": 0,
                "random_state": -1, "power": 3, "top": 0, "center": "yes", "checkpoint": 3, "models": [],
            }.items()
        ),
    ],
)  # fmt: skip
def test_bad_input_is_named_before_any_resampling(params, data, message, monkeypatch):
    monkeypatch.setattr("pvclust_si.bootstrap.workers.run", None)
    with pytest.raises(ValueError, match=message):
        quick(**params).fit(data)


def test_pick(lung):
    table, every = lung.table_, lung.pick(outermost=False)
    assert list(every.index) == list(table.query("si >= 0.9 and status in ('ok', 'always')").index)
    sets = every["members"].map(set)
    assert list(lung.pick().index) == [id for id in sets.index if not any(sets[id] < other for other in sets)]
    weak = lung.pick(threshold=0.1, at_most=True, outermost=False, include_flagged=True)
    assert list(weak.index) == list(table.query("si <= 0.1").index)
    assert 67 in weak.index
    assert 67 not in lung.pick(threshold=0.1, at_most=True, outermost=False).index


def test_deciding_by_au_warns_once(model):
    fresh = model.refit()
    with pytest.warns(PvClustWarning, match="picked by looking") as caught:
        fresh.pick(by="au"), fresh.pick(by="au"), fresh.plot(by="au")
    assert len(caught) == 1
    with pytest.warns(PvClustWarning, match="picked by looking"):
        quick(by="au").fit(planted())
    assert not model.refit(k=2, by="au").warnings_


def test_find(model):
    assert model.find(["s0", "s1", "s2", "s3"])["size"] == 4
    assert model.find("s0").name == min(id for id, members in model.table_["members"].items() if "s0" in members)
    for pair in combinations(model.names_, 2):
        holding = [id for id, members in model.table_["members"].items() if set(pair) <= set(members)]
        assert not holding or model.find(pair).name == holding[0]
    with pytest.raises(ValueError, match="root"):
        model.find(model.names_)
    with pytest.raises(ValueError, match="No object is named 's00'"):
        model.find(["s00"])


def test_refit_does_not_resample(model, monkeypatch):
    monkeypatch.setattr("pvclust_si.bootstrap.workers.run", None)
    other = model.refit(k=2, select="average")
    expected = fit_counts(model.counts_, model.n_valid_, model.scales_, k=2, select="average")
    assert_allclose(other.table_["si"], expected.table["si"])
    assert_allclose(other.conf_int(0.8), expected.conf_int(0.8))
    assert (other.k, model.k) == (2, 3)
    assert other.model_table(1)["weight"].idxmax() == other.table_.loc[1, "model"]
    with pytest.raises(ValueError, match="needs new replicates"):
        model.refit(metric="euclidean")


def test_hypotheses():
    stated = {"true": ["s3", "s2", "s1", "s0"], "false": ["s0", "s5"]}
    model = quick(n_boot=200).fit(planted(), hypotheses=stated)
    assert list(model.hypotheses_["in_tree"]) == [True, False]
    assert model.hypotheses_.loc["true", "au"] == pytest.approx(model.find(stated["true"])["au"])
    assert model.hypotheses_.loc["false", "bp"] < 0.01
    assert "si" not in model.hypotheses_
    assert len(model.model_table("true")) == 4
    with pytest.raises(ValueError, match="'one' must name at least two"):
        model.fit(planted(), hypotheses={"one": ["s0"]})


def test_lung_data():
    data = load_lung()
    assert (data.shape, data.isna().sum().sum()) == ((73, 916), 1595)


def test_lung_agrees_with_the_counts_printed_in_the_paper(lung):
    import json

    from .plain import DATA, assert_same_rates

    printed = np.array([case["counts"] for case in json.loads((DATA / "fit_cases.json").read_text())[:4]])
    assert_same_rates(lung.counts_[[36, 56, 61, 66]], printed, 1000, 10_000)
    assert all("normal" in name or "fetal" in name for name in lung.table_.loc[31, "members"])
    assert lung.table_.loc[31, "size"] == 6


@pytest.mark.parametrize("decision", [{"threshold": 0.999999}, {"by": "bp", "threshold": 0.5}, {"adjust": "holm"}])
def test_the_summary_follows_a_new_decision_at_once(lung, decision):
    changed = lung.refit().set_params(**decision)
    assert repr(changed) == repr(lung.refit(**decision))
    assert f"; {len(changed.pick())} outermost" in repr(changed)
    assert f"; {len(changed.pick())} outermost" in changed._repr_html_()
    assert list(changed.pick().index) != list(lung.pick().index)


@pytest.mark.parametrize(
    ("params", "pending"),
    [
        ({"slack": 0.2}, "without slack=0.2. Call refit(slack=0.2)."),
        ({"top": 20, "random_state": 3}, "without top=20, random_state=3. Call fit."),
        ({"n_boot": -1}, "without n_boot=-1. Call fit."),
        ({"threshold": 7}, "earlier decision. threshold must be"),
    ],
)
def test_a_parameter_that_the_results_lack_is_pending(model, params, pending):
    changed = model.refit().set_params(**params)
    assert pending in repr(changed)
    assert pending in changed._repr_html_()
    assert repr(changed).endswith(repr(model).partition("\n")[2])


def test_nothing_is_pending_once_it_is_applied(model):
    listed = PvClust(n_boot=5, scales=np.array([0.5, 1, 2]), models=["poly.1"], random_state=0).fit(planted())
    for each in (model.refit(slack=0.2), model.refit().extend(1), model.refit().set_params(n_jobs=2), listed):
        assert "Pending" not in repr(each)
