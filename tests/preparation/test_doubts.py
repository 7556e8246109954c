import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from pvclust_si import PvClust, PvClustWarning, load_leukaemia, load_lung, read_matrix

from ..plain import DATA, planted

TRAPS = DATA / "inputs/traps"
STEPS = {"top": 50, "standardize": True}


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
