import csv
import json
import os
import shutil
import subprocess

import dendropy
import numpy as np
import pandas as pd
import pytest
from scipy.cluster import hierarchy

from pvclust_si.export import csv as tables

from ..plain import AWKWARD_NAMES, planted


def test_csv_reads_back_exactly(awkward, tmp_path):
    awkward.to_csv(path := tmp_path / "clusters.csv")
    table = pd.read_csv(path, index_col="id", dtype=str)
    table["picked"] = table["picked"].map({"True": True, "False": False})
    table = table.astype(awkward.table_.dtypes).set_axis(table.index.astype(int))
    table["members"] = [tuple(json.loads(cell)) for cell in table["members"]]
    pd.testing.assert_frame_equal(table, awkward.table_, check_exact=True)


def test_no_cell_is_a_formula(awkward):
    rows = list(csv.reader(tables.labels_text(awkward._result).splitlines()))[1:]
    assert [row[0].removeprefix("'") for row in rows] == AWKWARD_NAMES
    assert not any(row[0].startswith(("=", "@", "+", "-")) for row in rows)
    assert [int(row[1]) for row in rows] == list(awkward.labels_)
    assert all(row[0].removeprefix("'") in awkward.table_.loc[int(row[2]), "members"] for row in rows if row[2])
    assert "\n'=h" in tables.table_text(awkward.hypotheses_)


def test_excel_is_told_of_utf_8_where_it_matters(awkward, model):
    assert [tables.table_text(each.table_)[0] for each in (awkward, model)] == ["\ufeff", "i"]


def test_newick_labels_the_deciding_support(model):
    assert all(f"){bp:.6g}[&id={id}," in model.refit(by="bp").to_newick() for id, bp in model.table_["bp"].items())


def test_newick_reads_back(awkward):
    tree = dendropy.Tree.get(data=awkward.to_newick(), schema="newick", extract_comment_metadata=True)
    assert sorted(leaf.taxon.label for leaf in tree.leaf_nodes()) == sorted(AWKWARD_NAMES)
    nodes = tree.internal_nodes(exclude_seed_node=True)
    assert len(nodes) == len(awkward.table_)
    for node in nodes:
        row = awkward.table_.loc[int(node.annotations.get_value("id"))]
        assert {leaf.taxon.label for leaf in node.leaf_nodes()} == set(row["members"])
        assert node.distance_from_tip() == pytest.approx(row["height"])
        assert [float(node.label), float(node.annotations.get_value("au"))] == pytest.approx([row.si, row.au], abs=1e-6)


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::SyntaxWarning")
@pytest.mark.parametrize("style", ["nhx", "plain"])
def test_ete_reads_the_styles_without_quotes(awkward, style):
    from ete3 import Tree

    tree, table = Tree(awkward.to_newick(style=style)), awkward.table_
    assert len(set(tree.get_leaf_names())) == len(tree) == len(AWKWARD_NAMES)
    assert {"_1+1", "Жук_α", "a_b_c", "a_b_c.1", "-1"} <= set(tree.get_leaf_names())
    nodes = sorted(
        (node for node in tree.iter_descendants() if node.children), key=lambda node: node.get_farthest_leaf()[1]
    )
    assert [(len(node), node.support) for node in nodes] == [
        (row.size, pytest.approx(row.si, abs=1e-6)) for row in table.itertuples()
    ]
    if style == "nhx":
        assert [(int(node.id), node.status) for node in nodes] == list(table["status"].items())


@pytest.mark.skipif(not shutil.which("Rscript") and not os.environ.get("CI"), reason="needs R and its package ape")
@pytest.mark.parametrize("style", ["nhx", "plain"])
def test_ape_reads_the_styles_without_quotes(lung, style, tmp_path):
    lung.to_newick(path := tmp_path / "tree.nwk", style=style)
    script = "tree <- ape::read.tree(commandArgs(TRUE)); cat(tree$tip.label, '\\n', tree$node.label)"
    names, labels = subprocess.check_output(["Rscript", "-e", script, path], text=True).split("\n")
    assert sorted(names.split()) == sorted(lung.names_)
    assert sorted(map(float, labels.split())) == pytest.approx(sorted(lung.table_["si"]), abs=1e-6)


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_linkage_works_in_scipy_and_seaborn(model):
    import seaborn

    order = list(model._result.tree.order)
    assert hierarchy.dendrogram(model.linkage_, no_plot=True)["leaves"] == order
    grid = seaborn.clustermap(planted(), row_linkage=model.linkage_, col_cluster=False)
    assert np.array_equal(grid.dendrogram_row.reordered_ind, order)
