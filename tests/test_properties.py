"""What must hold for any input. Hypothesis makes the inputs, and the same ones in every run."""

import csv
import io
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

from pvclust_si import PvClust, load, read_matrix
from pvclust_si.data.new import prepared_like

from . import plain

pytestmark = pytest.mark.filterwarnings("ignore::pvclust_si.PvClustWarning")
SEEDS = st.integers(0, 2**32 - 1)
NUMBERS = st.floats(-1e6, 1e6) | st.integers(0, 5000).map(float)
# The first letter keeps a name from being a number, a comment or a heading with a meaning, such as "Total".
NAMES = st.text("abcXYZ019 _-.,;|'\"()éß", max_size=6).map("q{}z".format)


def quick(examples):
    return settings(max_examples=examples, derandomize=True, deadline=None, database=None)


@st.composite
def tables(draw):
    rows = draw(st.lists(NAMES, min_size=3, max_size=7, unique=True))
    columns = draw(st.lists(NAMES, min_size=2, max_size=5, unique=True))
    complete_row = st.lists(NUMBERS, min_size=len(columns), max_size=len(columns))
    table = pd.DataFrame([draw(complete_row) for _ in rows], index=rows, columns=columns)
    if draw(st.booleans()):
        table.iloc[-1, -1] = np.nan
    return table


DIALECTS = st.fixed_dictionaries(
    {
        "sep": st.sampled_from([",", ";", "\t", "|"]),
        "decimal": st.sampled_from([".", ","]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "lineterminator": st.sampled_from(["\n", "\r\n", "\r"]),
        "na_rep": st.sampled_from(["", "NA", "NaN"]),
        "index_label": st.sampled_from(["", "gene", False]),  # R writes no cell at all there
    }
)


@quick(300)
@given(tables(), DIALECTS, st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]))
def test_a_table_in_any_dialect_reads_back_exactly(table, dialect, encoding):
    content = table.to_csv(**dialect).encode(encoding)
    try:
        found = read_matrix(io.BytesIO(content))
    except ValueError as error:
        # Only a true doubt may be refused, and the option that the error names must settle it.
        assert re.search(r"\b(sep|decimal)\b", str(error))
        assert dialect["decimal"] == "," or not set("".join([*table.index, *table.columns])).isdisjoint(",;|")
        found = read_matrix(io.BytesIO(content), sep=dialect["sep"], decimal=dialect["decimal"])
    pd.testing.assert_frame_equal(found, table, check_exact=True, check_names=False)


def by_members(model):
    """Each cluster's row of the table, whatever its id."""
    return {frozenset(members): row for row, members in enumerate(model.table_["members"])}


@quick(12)
@given(SEEDS, st.sampled_from(["correlation", "euclidean", "manhattan"]), st.sampled_from(["average", "complete"]))
def test_the_order_of_objects_and_features_changes_nothing_beyond_sampling(seed, metric, method):
    data = plain.planted(8, 40, strength=0.6, seed=seed)
    shuffled = data.sample(frac=1, random_state=seed).sample(frac=1, axis="columns", random_state=seed)
    first = PvClust(metric, method, n_boot=100, random_state=1).fit(data)
    second = PvClust(metric, method, n_boot=100, random_state=2).fit(shuffled)

    assert_allclose(first.linkage_[:, 2], second.linkage_[:, 2])
    assert by_members(first).keys() == by_members(second).keys()
    rows = [by_members(second)[members] for members in by_members(first)]
    plain.assert_same_rates(first.counts_, second.counts_[rows], first.n_valid_, second.n_valid_)


PARAMETERS = st.fixed_dictionaries(
    {
        "metric": st.sampled_from(["correlation", "spearman", "euclidean"]),
        "slack": st.sampled_from([0, 0.2]),
        "adjust": st.sampled_from([None, "holm"]),
        "top": st.sampled_from([None, 30]),
        "center": st.booleans(),
        "random_state": SEEDS,
    }
)


@quick(15)
@given(st.lists(st.text(min_size=1, max_size=5).map("q{}z".format), min_size=5, max_size=8, unique=True), PARAMETERS)
def test_save_and_load_change_nothing(tmp_path_factory, names, params):
    data = plain.planted(len(names), 40).set_axis(names)
    data.iloc[0, 0] = np.nan
    model = PvClust(n_boot=5, genes="columns", **params).fit(data, groups=dict(zip(names, names[::-1], strict=True)))
    path = tmp_path_factory.mktemp("saved") / "result"
    model.save(path)
    loaded = load(path)

    assert loaded.get_params() == model.get_params()
    assert (loaded.names_, loaded.warnings_) == (model.names_, model.warnings_)
    pd.testing.assert_frame_equal(loaded.table_, model.table_, check_exact=True)
    assert loaded.to_newick() == model.to_newick()
    assert_array_equal(loaded.extend(2).counts_, model.extend(2).counts_)  # so the data and the seed are whole


PREPARATIONS = st.fixed_dictionaries(
    {
        "normalize": st.sampled_from([None, "vst", "proportions"]),
        "log2": st.booleans(),
        "top": st.sampled_from([None, 25]),
        "center": st.booleans(),
        "standardize": st.booleans(),
        "metric": st.sampled_from(["correlation", "spearman", "euclidean", "manhattan", "cosine"]),
        "missing": st.sampled_from(["pairwise", "complete"]),
        "cluster": st.sampled_from(["rows", "columns"]),
    }
)


def in_a_container(kind, table, cluster):
    """``table`` is samples × genes. Returns the data, and the arguments of ``fit`` that go with it."""
    if kind == "layer":
        from anndata import AnnData

        table = table.set_axis(table.columns.where(~table.columns.duplicated(), "again"), axis=1)
        table = table if cluster == "rows" else table.T
        return AnnData(0 * table, layers={"counts": table.to_numpy()}), {"layer": "counts"}
    table = table if cluster == "rows" else table.T
    return {"frame": table, "array": table.to_numpy(), "sparse": sparse.csr_array(table)}[kind], {}


@quick(150)
@given(SEEDS, PREPARATIONS, st.sampled_from(["frame", "array", "sparse", "layer"]), st.booleans(), st.booleans())
def test_the_fitted_data_comes_out_of_predicts_path_as_it_was_clustered(seed, params, kind, has_gaps, of_genes):
    rng = np.random.default_rng(seed)
    counts = rng.poisson(np.exp(rng.normal(2, 2, size=40) + rng.normal(size=(9, 40)))) + np.eye(9, 40, dtype=int)
    table = pd.DataFrame(counts, [f"s{i}" for i in range(9)], ["g0", *(f"g{j}" for j in range(39))], dtype=float)
    assume(not (params["normalize"] and params["log2"]) and not (params["center"] and params["standardize"]))
    if has_gaps and (not params["normalize"] or params["missing"] == "complete"):
        table.iloc[2, 5] = np.nan
    if of_genes:  # the objects are what the preparation takes for genes, and new ones are never normalised or chosen
        params = params | {"normalize": None, "top": None}
    genes = params["cluster"] if of_genes else {"rows": "columns", "columns": "rows"}[params["cluster"]]
    data, arguments = in_a_container(kind, table, params["cluster"])
    model = PvClust(n_boot=1, genes=genes, **params).fit(data, **arguments)

    run = pickle.loads(pickle.dumps(model))._result.run  # so that the steps are those of a saved result
    again = prepared_like(run.matrix, run.settings, data)
    pd.testing.assert_frame_equal(again, model.prepared_, rtol=1e-12, atol=1e-12, check_names=False)
