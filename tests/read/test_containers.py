"""The names, the values and the limits of the formats that a library reads."""

import gzip

import numpy as np
import pandas as pd
import pytest

from pvclust_si import PvClustWarning, load, read_matrix
from pvclust_si.cli import main

from ..plain import planted

TABLE = planted(4, 5).add_prefix("g")
MARKET = "%%MatrixMarket matrix coordinate integer general\n"


def market(folder, body, genes, cells):
    (folder / "matrix.mtx").write_text(MARKET + body)
    (folder / "features.tsv").write_text("\n".join(genes))
    (folder / "barcodes.tsv").write_text("\n".join(cells))
    return read_matrix(folder)


def test_an_integer_in_rs_notation(tmp_path):
    assert market(tmp_path, "2 3 2\n1 1 1e+05\n2 3 7\n", "ab", "xyz").to_numpy().tolist() == [[1e5, 0, 0], [0, 0, 7]]


def test_a_matrix_of_cells_by_genes(tmp_path):
    frame = market(tmp_path, "3 2 1\n3 1 5\n", "ab", "xyz")
    assert (frame.loc["z", "a"], list(frame.index)) == (5, list("xyz"))


def test_more_entries_than_lines(tmp_path):
    with pytest.raises(ValueError, match="declares 5,000,000,000 entries"):
        market(tmp_path, "10 10 5000000000\n1 1 1\n", "a", "x")


@pytest.mark.extras
@pytest.mark.parametrize(
    "index", [pd.Index([0.5, 1.5, 2.5, 3.5], name="dose"), pd.RangeIndex(101, 105), pd.Index([7, 3, 3, 9]), TABLE.index]
)
def test_parquets_index_names_the_rows(index, tmp_path):
    TABLE.set_axis(index).to_parquet(tmp_path / "t")
    frame = read_matrix(tmp_path / "t")
    assert (list(frame.index), list(frame)) == (list(map(str, index)), list(TABLE))


@pytest.mark.extras
def test_parquets_booleans_are_presences(tmp_path):
    present = planted(8, 8).add_prefix("g") > 0
    present.to_parquet(tmp_path / "t")
    assert read_matrix(tmp_path / "t").to_numpy().tolist() == present.to_numpy().tolist()


@pytest.mark.extras
def test_parquets_repeated_text_counts_towards_the_limit(tmp_path):
    pd.DataFrame({"text": ["x" * 10_000] * 1000, "a": 1.0}).to_parquet(tmp_path / "t")
    with pytest.raises(ValueError, match="past the limit"):
        read_matrix(tmp_path / "t", max_bytes=10**6)


@pytest.mark.extras
def test_a_loom_file_with_attributes_of_its_own(tmp_path):
    import h5py

    with h5py.File(tmp_path / "t", "w") as file:
        file["matrix"] = TABLE.to_numpy()
        file["row_attrs/chromosome"] = np.array(list("1122"), "S")
        file["row_attrs/symbol"] = np.array(TABLE.index, "S")
        file["col_attrs/depth"] = np.arange(5)
    with pytest.warns(PvClustWarning) as caught:
        assert list(read_matrix(tmp_path / "t").index) == list(TABLE.index)
    assert ["'symbol'" in str(caught[0].message), "numbered" in str(caught[1].message)] == [True, True]


@pytest.fixture
def h5ad(tmp_path):
    import anndata

    table = planted().add_prefix("g")
    table.iloc[0, 0] = -999
    with anndata.settings.override(allow_write_nullable_strings=True):
        anndata.AnnData(table, pd.DataFrame({"arm": list("ab" * 6)}, table.index)).write_h5ad(tmp_path / "a.h5ad")
    return tmp_path / "a.h5ad"


@pytest.mark.extras
def test_h5ad_takes_na_values(h5ad):
    assert read_matrix(h5ad, na_values=[-999]).isna().to_numpy().sum() == 1


@pytest.mark.extras
@pytest.mark.parametrize("zipped", [False, True])
def test_h5ad_with_its_own_columns_keeps_the_limit(zipped, h5ad, tmp_path, capsys):
    if zipped:
        h5ad.write_bytes(gzip.compress(h5ad.read_bytes()))
    command = ["fit", str(h5ad), "--groups", "arm", "--n-boot", "5", "--out", str(tmp_path / "out")]
    assert main([*command, "--max-bytes", "5000"]) == 1
    assert "past the limit of 5,000" in capsys.readouterr().err
    assert main(command) == 0
    assert set(load(tmp_path / "out").composition()["annotation"]) == {"arm"}
