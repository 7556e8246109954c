import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.ndimage import gaussian_filter1d

from pvclust_si import PvClust, PvClustWarning, load_leukaemia, load_lung, read_matrix
from pvclust_si._reading import Reading

from ..plain import DATA, ROOT, planted

TRAPS = DATA / "inputs/traps"
FIELDS = DATA / "inputs/fields"
STEPS = {"top": 50, "standardize": True}


def field(name):
    return pd.read_csv(DATA / "inputs/fields" / name, index_col=0, sep=None, engine="python")


def quick(**params):
    return PvClust(**{"n_boot": 2, "random_state": 0} | params)


def test_genes_in_columns():
    model = quick(genes="columns", **STEPS).fit(planted())
    assert_allclose(model.linkage_, quick(cluster="columns", **STEPS).fit(planted().T).linkage_)
    assert model.preparation_[0] == "the 50 most variable of 60 columns were kept"


@pytest.mark.extras
def test_an_anndatas_genes_are_its_variables(tmp_path):
    import anndata

    data, expected = anndata.AnnData(planted().rename(columns=str)), quick(genes="columns", **STEPS).fit(planted())
    with anndata.settings.override(allow_write_nullable_strings=True):
        data.write_h5ad(tmp_path / "a.h5ad")
    frame = read_matrix(tmp_path / "a.h5ad")
    for given, cluster in ((data, "rows"), (frame, "rows"), (frame.T, "columns")):
        assert_allclose(quick(cluster=cluster, **STEPS).fit(given).linkage_, expected.linkage_)


def test_a_constant_gene_is_exactly_zero_when_centred():
    genes = planted(7).T
    genes.iloc[0] = 0.1
    assert not quick(cluster="columns", center=True).fit(genes)._result.run.matrix.values[:, 0].any()


@pytest.mark.parametrize(
    ("data", "params", "message"),
    [
        (planted(), {"top": 50}, "top=50 has no effect.*genes='columns'"),
        (planted(), {"top": 5}, "kept 5 of the 12 rows that are clustered"),
        (load_leukaemia()[0], {"center": True}, "centred each of the rows that are clustered.*genes='columns'"),
        (field("sherds_standardize.csv"), {"standardize": True}, "scaled each of the rows.*genes='columns'"),
        (load_leukaemia()[0].T, {"n_boot": 1000}, r"2,000 rows by only 128 columns.* minutes.*--cluster columns.*auto"),
        (load_lung(), {"n_boot": 10**5}, r"73 rows will take roughly \d+ minutes"),
        (field("smooth_noise_spectra.csv"), {}, r"Neighbouring features are alike.*blocks=\d\d "),
        (field("lfq_zeros.tsv"), {"cluster": "columns", "log2": True}, "If 0 means not detected.*--na 0"),
        (
            np.linalg.svd(planted(40) - planted(40).mean())[0][:, :25] / np.arange(1, 26),
            {},
            "component scores.*populations",
        ),
        (planted(9000, 12), {}, r"9,000 rows by only 12 columns will take roughly \d+ .*--cluster columns"),
        (pd.read_csv(TRAPS / "distance_matrix_of_noise.csv", index_col=0), {}, "symmetric.*only the features behind"),
        (planted(50).T.corr().where(np.tri(50, dtype=bool)), {"metric": "euclidean"}, "symmetric"),
        (planted().abs(), {"metric": "jaccard"}, "only presence.*all distances are 0.*'ruzicka'"),
    ],
)
def test_it_is_said_before_any_tree_is_built(data, params, message, monkeypatch):
    monkeypatch.setattr("pvclust_si.analysis.steps.distance_of", None)
    with pytest.raises(PvClustWarning, match=message):
        quick(**params).fit(data)


def test_a_flat_tree():
    with pytest.warns(PvClustWarning, match="shape is arbitrary"):
        assert quick(metric="manhattan").fit(np.eye(5).repeat(12, axis=1)).warnings_


def test_precomputed_distances_are_explained():
    with pytest.raises(ValueError, match="only the features behind it"):
        quick(metric="precomputed").fit(planted())


def test_ordinary_data_and_stated_genes_get_no_warning():
    assert not quick().fit(load_lung()).warnings_
    assert not quick(genes="columns", top=500, center=True).fit(load_leukaemia()[0]).warnings_
    assert not quick(genes="rows", top=5).fit(planted()).warnings_
    assert not quick(metric="manhattan").fit((planted() > np.linspace(-1, 1, 12)[:, None]) * 2).warnings_


@pytest.mark.parametrize(
    ("path", "params"),
    [
        *((DATA / "inputs" / name, {"cluster": "columns"}) for name in ("clean.csv", "numeric_ids.csv")),
        *((DATA / "inputs" / name, {"cluster": "columns"}) for name in ("geo_series_matrix.txt", "r_write_table.txt")),
        (DATA / "inputs/sheets/matrix.tsv", {"cluster": "columns", "normalize": "thin", "center": True}),
        (DATA / "inputs/traps/mixed_types.csv", {"cluster": "columns", "metric": "gower"}),
        (FIELDS / "likert_gaps.csv", {"cluster": "columns"}),
        (FIELDS / "cover_classes.csv", {"metric": "ruzicka", "normalize": "proportions", "genes": "columns"}),
        (FIELDS / "ct_undetermined.csv", {"cluster": "columns", "center": True}),
        (FIELDS / "genes_3v3.csv", {"cluster": "columns"}),
        (FIELDS / "genotypes_gaps.csv", {"metric": "euclidean"}),
        (FIELDS / "outgroup_hides_groups.csv", {"metric": "binary"}),
        (FIELDS / "sherds_standardize.csv", {"metric": "euclidean", "standardize": True, "genes": "columns"}),
        (ROOT / "datasets/lung.csv", {"cluster": "columns"}),
        (ROOT / "datasets/leukaemia.csv", {"cluster": "columns", "top": 500, "center": True}),
        (ROOT / "datasets/simulated_counts.tsv", {"cluster": "columns", "normalize": "thin", "top": 500}),
    ],
    ids=lambda each: getattr(each, "name", ""),
)
def test_ordinary_files_are_read_and_fitted_in_silence(path, params):
    assert quick(scales="narrow", **params).fit(read_matrix(path)).warnings_ == []


@pytest.mark.parametrize("path", sorted((DATA / "inputs").rglob("*.expected.csv")), ids=lambda path: path.name)
def test_every_clean_table_is_read_in_silence(path):
    assert not Reading.of(read_matrix(path)).notes


def test_depth_is_not_mentioned_where_only_presence_counts():
    with pytest.warns(PvClustWarning, match="only presence") as caught:
        quick(metric="jaccard", n_boot=200).fit(read_matrix(FIELDS / "cover_classes.csv"))
    assert not any("depth" in str(each.message) for each in caught)


def test_features_that_are_only_sorted_into_groups_are_no_spectrum():
    rng = np.random.default_rng(0)
    assert not quick().fit(3 * rng.normal(size=(30, 3)).repeat(20, axis=1) + rng.normal(size=(30, 60))).warnings_


def test_runs_of_neighbours_end_the_picks_in_smoothed_noise():
    with_picks = {"plain": 0, "runs": 0}
    for seed in range(10):
        noise = gaussian_filter1d(np.random.default_rng(seed).normal(size=(16, 600)), 5, axis=1)
        with pytest.warns(PvClustWarning, match="Neighbouring") as caught:
            with_picks["plain"] += len(quick(n_boot=300).fit(noise).pick()) > 0
        length = int(re.search(r"blocks=(\d+)", str(caught[0].message))[1])
        model = quick(n_boot=300, scales=[0.2, 0.4, 0.7, 1, 1.5, 2, 4]).fit(noise, blocks=length)
        with_picks["runs"] += len(model.pick()) > 0
    assert_array_equal(model.counts_, model.refit().fit(noise, blocks=np.arange(600) // length).counts_)
    # At a true rate of 5 %, four or more of ten have a chance of 0.001.
    assert with_picks["runs"] < 4 < with_picks["plain"]


def test_centring_the_patients_is_doubted():
    with pytest.warns(PvClustWarning, match="only 128 rows, and it is those that were centred.*genes='columns'"):
        PvClust(top=500, center=True, n_boot=1).fit(load_leukaemia()[0])
