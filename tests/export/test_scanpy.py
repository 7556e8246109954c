import warnings

import anndata
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pvclust_si import PvClust, load
from pvclust_si.cli import main

pytestmark = pytest.mark.xdist_group("studies")  # which imports scanpy too
KEY = "dendrogram_bulk_labels"


@pytest.fixture
def sc():
    import scanpy

    with (
        warnings.catch_warnings(action="ignore", category=FutureWarning),
        anndata.settings.override(allow_write_nullable_strings=True),
    ):
        yield scanpy


@pytest.fixture
def cells(sc):
    return sc.datasets.pbmc68k_reduced()


def quick(**params):
    return PvClust(**{"method": "complete", "n_boot": 20, "random_state": 0} | params)


@pytest.mark.parametrize("values", ["X", "X_pca", "raw", "layer"])
def test_our_tree_is_scanpys(sc, cells, values):
    cells.layers["logs"] = cells.raw.X
    given = {"X_pca": {"use_rep": "X_pca"}, "layer": {"layer": "logs"}}.get(values, {})
    quick().fit(cells.raw if values == "raw" else cells, groupby="bulk_labels", **given).annotate(cells)
    options = {"use_rep": values} if values.startswith("X") else {"var_names": list(cells.var_names), "use_raw": True}
    theirs, ours = sc.tl.dendrogram(cells, "bulk_labels", inplace=False, **options), cells.uns[KEY]
    assert theirs.keys() < ours.keys()
    for name in ("linkage", "correlation_matrix"):
        assert_allclose(ours[name], theirs[name], atol=1e-5)  # scanpy averages in single precision
    for name in ("groupby", "cor_method", "linkage_method", "categories_ordered", "categories_idx_ordered"):
        assert ours[name] == theirs[name]


def test_a_dot_plot_draws_our_tree_after_writing_and_reading(sc, cells, tmp_path):
    order = ["unused", *cells.obs["bulk_labels"].cat.categories[::-1]]
    cells.obs["bulk_labels"] = cells.obs["bulk_labels"].cat.set_categories(order)
    model = quick(metric="euclidean", method="ward").fit(cells.raw, groupby="bulk_labels", groups=["phase", "n_genes"])
    assert model.names_ == order[1:]
    assert list(model._result.run.matrix.object_annotations) == ["phase (commonest)", "n_genes (mean)"]
    model.annotate(cells)
    cells.write_h5ad(tmp_path / "a.h5ad")
    back = anndata.read_h5ad(tmp_path / "a.h5ad")
    assert list(back.uns[KEY]["supports"]["si"]) == list(model.table_["si"])
    axes = sc.pl.dotplot(back, ["CD79A", "LYZ"], "bulk_labels", dendrogram=True, show=False)
    leaves = [label.get_text() for label in axes["mainplot_ax"].get_yticklabels()]
    assert leaves == [model.names_[i] for i in model._result.tree.order]


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.slow
def test_a_backed_file_and_the_command_line(cells, dense, tmp_path, monkeypatch):
    data = anndata.AnnData(
        cells.raw.X.toarray() if dense else cells.raw.X, cells.obs.assign(donor=np.arange(700) % 175)
    )
    data.write_h5ad(path := tmp_path / "a.h5ad")
    expected = quick().fit(data, groupby="bulk_labels", blocks="donor")
    monkeypatch.setattr("pvclust_si.errors.MAX_CELLS", 10_000)
    assert_array_equal(
        quick().fit(anndata.read_h5ad(path, backed="r"), groupby="bulk_labels", blocks="donor").counts_,
        expected.counts_,
    )
    options = "--groupby bulk_labels --blocks donor --groups phase --method complete --n-boot 20 --seed 0 --quiet"
    assert main(["fit", str(path), *options.split(), "--out", str(tmp_path / "out")]) == 0
    assert_array_equal(load(tmp_path / "out").counts_, expected.counts_)


def test_the_command_line_finds_the_groups_in_a_sample_sheet(cells, tmp_path):
    table = cells.to_df().iloc[:, :60].T
    table.to_csv(tmp_path / "data.csv")
    cells.obs[["louvain", "bulk_labels"]].assign(donor=np.arange(700) % 175)[::-1].to_csv(tmp_path / "sheet.csv")
    options = ["--groups", tmp_path / "sheet.csv", "--groupby", "bulk_labels", "--blocks", "donor", "--n-boot", 5]
    assert (
        main(list(map(str, ["fit", tmp_path / "data.csv", "--cluster", "columns", *options, "--out", tmp_path]))) == 0
    )
    expected = quick(method="average").fit(table.T, groupby=list(cells.obs["bulk_labels"]))
    assert_allclose(load(tmp_path).linkage_, expected.linkage_, rtol=1e-5)
    assert load(tmp_path)._result.run.matrix.n_units == 175


def test_without_groups_the_cells_get_their_clusters_and_var_names_the_blocks(cells):
    few = cells[:30].copy()
    few.var["module"] = np.arange(765) // 5
    model = quick(threshold=0.5).fit(few, blocks="module", groups="bulk_labels")
    model.annotate(few)
    assert 153 in model.sizes_
    assert_array_equal(few.obs["pvclust"].cat.codes, model.labels_)
    assert isinstance(few.uns["pvclust"]["supports"], pd.DataFrame)
    with pytest.raises(ValueError, match="annotate the one that was fitted"):
        model.annotate(cells)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"groupby": "bulk_label"}, "Did you mean 'bulk_labels'"),
        ({"layer": "x"}, "layers are none"),
        ({"use_rep": "x"}, "'X_pca'"),
    ],
)
def test_a_wrong_name(cells, given, message):
    with pytest.raises(ValueError, match=message):
        quick().fit(cells, **given)


@pytest.mark.parametrize("plot", ["dotplot", "matrixplot", "stacked_violin"])
def test_integer_categories_stay_integers(sc, cells, plot):
    cells.obs["number"] = pd.Categorical(cells.obs["bulk_labels"].cat.codes % 4)
    model = quick().fit(cells.raw, groupby="number")
    model.annotate(cells)
    axes = getattr(sc.pl, plot)(cells, ["CD79A", "LYZ"], "number", dendrogram=True, show=False)
    leaves = [label.get_text() for label in axes["mainplot_ax"].get_yticklabels()]
    assert leaves == [model.names_[i] for i in model._result.tree.order]


def test_the_top_genes_annotate_the_whole_anndata(cells):
    model = quick(metric="euclidean", cluster="columns", top=20, threshold=0.5).fit(cells)
    model.annotate(cells)
    assert cells.var["pvclust"].notna().sum() == (model.labels_ >= 0).sum() > 0


def test_two_annotations_with_two_components(cells):
    cells.obsm["two"] = cells.obsm["X_pca"][:, :2]
    model = quick(metric="euclidean").fit(cells, groupby="bulk_labels", use_rep="two", groups=["phase", "n_genes"])
    assert set(model.composition()["annotation"]) == {"phase (commonest)", "n_genes (mean)"}


def test_the_supports_have_the_places_of_the_dot_plots_nodes(sc, cells):
    cells.obs["bulk_labels"] = cells.obs["bulk_labels"].cat.reorder_categories(
        cells.obs["bulk_labels"].cat.categories[::-1]
    )
    quick().fit(cells.raw, groupby="bulk_labels").annotate(cells)
    axes = sc.pl.dotplot(cells, ["CD79A", "LYZ"], "bulk_labels", dendrogram=True, show=False)
    # scanpy draws each merge as four points, of which the middle two are the ends of its bar.
    middles = sorted(line.get_xydata()[1:3].mean(axis=0).tolist() for line in axes["group_extra_ax"].lines)
    assert_allclose(cells.uns[KEY]["supports"][["height", "position"]], middles[:-1])
