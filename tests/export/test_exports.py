import csv
import json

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


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_linkage_works_in_scipy_and_seaborn(model):
    import seaborn

    order = list(model._result.tree.order)
    assert hierarchy.dendrogram(model.linkage_, no_plot=True)["leaves"] == order
    grid = seaborn.clustermap(planted(), row_linkage=model.linkage_, col_cluster=False)
    assert np.array_equal(grid.dendrogram_row.reordered_ind, order)
