"""Markers among the genes that ``top`` left out."""

import numpy as np
import pandas as pd
import pytest

from pvclust_si import PvClust, auto, load
from pvclust_si.data import prepared

from ..plain import planted
from ..plot.test_plots import shown_texts

FIRST_GROUP = ("s0", "s1", "s2", "s3")


def with_a_quiet_marker():
    """It tells the first group perfectly, and varies less than most genes."""
    data = 2 * planted(n=200).rename(columns="g{}".format) + 20
    noise = np.random.default_rng(0).normal(size=12)
    return data.assign(quiet=20 + 4.5 * data.index.isin(FIRST_GROUP) + 0.01 * noise)


def fitted():
    return PvClust(genes="columns", top=50, center=True, n_boot=50, random_state=0).fit(with_a_quiet_marker())


def first_group(model):
    return next(id for id, members in model.table_["members"].items() if set(members) == set(FIRST_GROUP))


def test_a_marker_outside_the_top_is_found_even_in_a_saved_result(tmp_path):
    model = fitted()
    id = first_group(model)
    assert "quiet" not in model.markers(id).index
    markers = model.markers(id, all_features=True)
    assert (markers.index[0], len(markers)) == ("quiet", 201)
    of_the_top = model.markers(id).drop(columns="score")  # whose floor comes from all the genes that are searched
    pd.testing.assert_frame_equal(markers.loc[of_the_top.index, of_the_top.columns], of_the_top)
    model.save(tmp_path / "a.pvclust")
    pd.testing.assert_frame_equal(load(tmp_path / "a.pvclust").markers(id, all_features=True), markers)


def test_the_heatmap_draws_any_gene():
    assert "quiet" in [text.get_text() for text in shown_texts(fitted().plot_heatmap(features=["quiet", "g0"]))]


def test_auto_searches_all_genes(capsys):
    auto(with_a_quiet_marker(), genes="columns", top=50, n_boot=50)
    assert "high: quiet" in capsys.readouterr().out


def test_of_very_wide_data_only_the_most_variable_are_kept(monkeypatch):
    monkeypatch.setattr(prepared, "_MOST_KEPT_CELLS", 12 * 100)
    model = fitted()
    kept = model.markers(first_group(model), all_features=True).index
    assert set(kept) == set(with_a_quiet_marker().var().nlargest(100).index)


def test_a_number_of_clusters_is_a_cut():
    with pytest.raises(TypeError, match="call cut"):
        PvClust(n_clusters=3)
