"""The heatmap with a supported tree of the genes, and its modules."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from pvclust_si import PvClust
from pvclust_si.cli import main

from ..plain import planted
from .test_plots import assert_legible, shown_texts

# Six modules of four genes, on 40 samples.
GENES = planted(24, 40, strength=2).set_axis([f"g{i}" for i in range(24)]).rename(columns="s{}".format)
MODULES = {frozenset(GENES.index[start : start + 4]) for start in range(0, 24, 4)}


def tree_of(cluster, table=GENES):
    return PvClust(cluster=cluster, genes="rows", scales="narrow", n_boot=100, random_state=0).fit(table)


def test_the_rows_are_the_genes_in_the_order_of_their_own_tree():
    genes = tree_of("rows")
    samples = tree_of("columns")
    figure = samples.plot_heatmap(feature_tree=genes, zscore=True, width_mm=183)
    in_order = [genes.names_[i] for i in genes._result.tree.order]
    assert [text.get_text() for text in shown_texts(figure) if text.get_text() in GENES.index] == in_order
    scores = ((GENES.T - GENES.T.mean()) / GENES.T.std()).T
    (image,) = [image for ax in figure.axes for image in ax.images if image.get_array().shape == GENES.shape]
    assert_allclose(image.get_array(), scores.loc[in_order].iloc[:, samples._result.tree.order])
    boxes = {patch.get_gid() for ax in figure.axes for patch in ax.patches}
    assert {f"module-M{number}" for number in range(1, 7)} <= boxes
    assert_legible(figure)


def test_a_tree_of_other_genes_is_refused_by_name():
    others = tree_of("rows", GENES.rename(index={"g3": "stranger"}))
    with pytest.raises(ValueError, match="stranger"):
        tree_of("columns").plot_heatmap(feature_tree=others)
    with pytest.raises(ValueError, match="fitted PvClust"):
        tree_of("columns").plot_heatmap(feature_tree="genes")


def with_modules(table, folder):
    table.to_csv(folder / "genes.csv")
    words = ["fit", str(folder / "genes.csv"), "--cluster", "columns", "--modules", "--n-boot", "100", "--seed", "0"]
    assert main([*words, "--formats", "svg", "--out", str(folder / "out")]) == 0
    return pd.read_csv(folder / "out/modules.csv", index_col="feature")


def test_the_command_writes_the_modules_and_their_profiles(tmp_path):
    modules = with_modules(GENES, tmp_path)
    members = modules.groupby("module").groups
    assert set(map(frozenset, members.values())) == MODULES
    assert (modules["si"] >= 0.95).all()
    scores = (GENES.T - GENES.T.mean()) / GENES.T.std()
    profiles = pd.read_csv(tmp_path / "out/module_profiles.csv", index_col="name")
    assert_allclose(profiles["M1"], scores[members["M1"]].mean(axis=1))
    assert (tmp_path / "out/heatmap.svg").exists()


def test_with_few_samples_the_modules_are_not_tested(tmp_path, capsys):
    modules = with_modules(GENES.iloc[:, :8], tmp_path)
    assert "cannot be tested" in "".join(capsys.readouterr())
    assert np.isnan(modules["si"]).all()
