import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.cluster import hierarchy

from pvclust_si import PvClust, PvClustWarning
from pvclust_si.export.methods import methods_parts
from pvclust_si.result import describe, wandering

from ..plain import planted


def holm(p):
    return [min(1, max((len(p) - i) * q for i, q in enumerate(sorted(p)) if q <= mine)) for mine in p]


@pytest.mark.parametrize("include_flagged", [False, True])
@pytest.mark.parametrize(("adjust", "plain"), [("holm", holm), ("bh", stats.false_discovery_control)])
def test_adjustment(lung, adjust, plain, include_flagged):
    model = lung.refit(adjust=adjust, by="au", k=2, include_flagged=include_flagged)
    table = model.table_
    flagged = ~table["status"].isin(["ok", "always"])
    assert_allclose(table["p_adjusted"], plain(np.where(flagged & (not include_flagged), 1, table["p_au"])))
    assert list(model.pick(outermost=False).index) == list(table.index[table["p_adjusted"] <= 0.1])
    assert 0 < (model.labels_ >= 0).sum() < (model.refit(adjust=None).labels_ >= 0).sum()
    assert "p_adjusted" not in lung.table_


def test_the_figure_and_the_methods_follow_the_adjustment(lung):
    model = lung.refit(adjust="holm", slack=0.1)
    ax = model.plot()
    assert {patch.get_gid() for patch in ax.patches} == {f"si-box-{id}" for id in model.pick().index}
    assert "SI ≥ 90 (slack 0.1, Holm-adjusted)" in [text.get_text() for text in ax.get_legend().get_texts()]
    assert all(words in methods_parts(model._result)[1] for words in ("0.1 × min", "Holm's", "SI ≥ 0.9"))


def test_a_support_at_the_threshold_passes(lung):
    assert 45 in lung.pick(threshold=lung.table_.loc[45, "si"], outermost=False).index


@pytest.mark.parametrize("method", ["average", "centroid"])
def test_cut_gives_scipys_groups_with_their_supports(method):
    model = PvClust("euclidean", method, n_boot=20, random_state=0).fit(planted(13))
    for height in (0, *model.linkage_[:, 2], 99):
        flat, expected = model.cut(height=height), hierarchy.fcluster(model.linkage_, height, "distance")
        assert_array_equal(pd.factorize(flat["label"])[0], pd.factorize(expected)[0])
    for n_clusters in range(1, 14):
        flat = model.cut(n_clusters=n_clusters)
        assert set(flat["label"]) == set(range(n_clusters))
        for _, rows in flat.groupby("label"):
            if len(rows) in (1, 13):
                assert set(rows["status"]) == {"single" if len(rows) == 1 else "root"}
                assert rows[["cluster_id", "si"]].isna().all(axis=None)
            else:
                row = model.table_.loc[rows["cluster_id"].iloc[0]]
                assert (tuple(rows.index), {*rows["si"]}, {*rows["status"]}) == (row.members, {row.si}, {row.status})
    assert list(flat) == ["label", "cluster_id", "si", "au", "bp", "status"]


@pytest.mark.parametrize("given", [{}, {"n_clusters": 2, "height": 1}, {"n_clusters": 13}, {"height": np.nan}])
def test_a_wrong_cut(model, given):
    with pytest.raises(ValueError, match="n_clusters|height"):
        model.cut(**given)


def test_a_large_k_points_to_cut(model):
    for call in (lambda: model.refit(k=5), lambda: PvClust(k=5, n_boot=5).fit(planted())):
        with pytest.warns(PvClustWarning, match=r"cut\(n_clusters=5\)"):
            call()
    assert not model.refit(k=4).warnings_


def test_markers():
    data = planted(9).mask(planted(9, seed=1) > 2.5)
    data.iloc[:4, 17] += 30
    model = PvClust("spearman", n_boot=5, random_state=0).fit(data)
    id = model.find(["s0", "s1", "s2", "s3"]).name
    inside, tree = list(model.table_.loc[id, "members"]), model._result.tree
    sibling = next(row for row in [*model.table_["members"], data.index] if set(inside) < set(row))
    markers = model.markers(id)
    assert markers.index[0] == "17"
    assert not any(name.startswith("p") for name in markers)
    expected = data.loc[inside].mean() - data.loc[list(set(sibling) - set(inside))].mean()
    assert_allclose(markers["difference"], expected[markers.index.astype(int)])
    found = dict(describe.top_markers(model._result, 5))
    for id in tree.ids:
        pd.testing.assert_frame_equal(found[id], model.markers(id).head(5))


def test_composition(model):
    sheet = {"arm": [*"aaab", *"bbbb", *"cc", None, None], "id": list("abcdefghijkl"), "age": np.arange(12) + 20.0}
    annotated = PvClust(n_boot=5).fit(planted(), groups=pd.DataFrame(sheet, planted().index))
    rows = annotated.composition().loc[annotated.find(["s0", "s1", "s2", "s3"]).name]
    assert list(rows["summary"]) == ["3 of 4 a", "1 of 4 b", "median 21.5 (20 to 23)"]
    assert list(rows["in_all"]) == [3, 5, 12]
    with pytest.raises(ValueError, match="pass groups"):
        model.composition()


def test_the_table_of_wanderers_is_the_memberships(lung):
    rows = wandering.wanderers(lung._result).loc[[67]].set_index("name")
    share = lung.membership(67)
    member = share.index.isin(lung.table_.loc[67, "members"])
    assert rows["membership"].to_dict() == pytest.approx(share[abs(member - share) >= 0.05].to_dict())
