"""The strongest clusters, few donors, and outliers."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from pvclust_si import PvClust, PvClustWarning, load, read_matrix
from pvclust_si.cli import main
from pvclust_si.result.result import find_outliers
from pvclust_si.scaling.fit import ScalingFit
from pvclust_si.scaling.models import FitOptions
from pvclust_si.scaling.tails import Tails
from pvclust_si.trees.tree import Tree
from studies import picks

from ..plain import DATA, ROOT

OUTGROUP = DATA / "inputs/fields/outgroup_hides_groups.csv"


def least_distance(counts, n_boot, scales):
    lower = [stats.binomtest(int(k), n_boot, alternative="greater").proportion_ci().low for k in counts]
    return np.max(np.sqrt(scales) * stats.norm.ppf(lower))


def test_the_bound_enters_the_adjustment_and_nothing_else(lung):
    model = lung.refit(adjust="bh")
    table = model.table_
    p = table["p_si"].where(table["status"].isin(["ok", "always"]), 1).to_numpy(copy=True)
    strongest = np.flatnonzero((model.counts_[:, model.scales_ <= 1] == 1000).all(axis=1))
    for row in strongest:
        p[row] = min(p[row], 2 * stats.norm.sf(least_distance(model.counts_[row], 1000, model.scales_)))
    assert (p < table["p_si"]).any()
    assert_allclose(table["p_adjusted"], stats.false_discovery_control(p), rtol=1e-6)
    assert table["p_si"].equals(lung.table_["p_si"])


@pytest.mark.parametrize("number", range(3))
@pytest.mark.slow
def test_picks_never_thin_out_as_an_effect_grows(number):
    assert [picks._one_planted(effect, number, 1000)["kept"] for effect in (0.8, 0.9, 1.0, 1.1, 1.3)] == [3] * 5


def test_holm_keeps_the_three_groups_of_the_counts_study():
    counts = read_matrix(ROOT / "datasets/simulated_counts.tsv")
    model = PvClust(cluster="columns", normalize="thin", top=500, center=True, adjust="holm", random_state=0)
    assert model.fit(counts).pick()["size"].tolist() == [4, 4, 4]


def types(units, seed=0):
    """Two clear pairs of types, and two more that are barely a pair."""
    rng = np.random.default_rng(seed)
    means = 3 * rng.normal(size=(3, 40))[[0, 0, 1, 1, 2, 2]] + rng.normal(size=(6, 40))
    means[5] = (means[4] + means[3]) / 2 + 0.01 * (means[4] - means[3])
    group = np.repeat(np.arange(6), units)
    return means[group] + rng.normal(size=(len(group), 40)), group


@pytest.mark.parametrize("fitting", ["ml", "wls"])
@pytest.mark.parametrize("in_blocks", [False, True])
def test_three_donors_get_students_values(in_blocks, fitting):
    values, group = types([3] * 6)
    blocks = np.tile([0, 1, 2], 6) if in_blocks else None
    model = PvClust("euclidean", fitting=fitting, random_state=0).fit(values, groupby=group, blocks=blocks)
    table, student = model.table_, stats.t(2)
    assert model.find([0, 1]).name in model.pick(outermost=False).index
    assert (table["p_si"] > 0).all()
    for id, row in table.iterrows():
        counts, z = model.counts_[id - 1], row["signed_distance"] - row["curvature"]
        p_si, p_au = min(1, student.sf(z) / student.sf(z - row["signed_distance"])), student.sf(z)
        if (counts[model.scales_ <= 1] == 1000).all():
            tail = student.sf(least_distance(counts, 1000, model.scales_))
            p_si, p_au = (2 * tail, tail) if np.isnan(z) else (min(p_si, 2 * tail), min(p_au, tail))
        assert (row["p_si"], row["p_au"], row["si"]) == pytest.approx((p_si, p_au, 1 - p_si))
    intervals = model.conf_int()
    assert ((intervals["si_low"] <= table["si"]) & (table["si"] <= intervals["si_high"])).all()
    assert (intervals["si_high"] < 1).all()


def test_students_bound_holds_for_a_flat_boundary_and_not_for_a_concave_one():
    scales = 9 ** np.linspace(-1, 1, 13)
    psi = np.array([7.5 + 0 * scales, 3.3 + 0.3 * scales])
    counts = np.round(1000 * stats.norm.cdf(psi / np.sqrt(scales)))
    options = FitOptions.checked(["poly.2"], "best", 2, "ml")
    flat, concave = ScalingFit.of(counts, np.full(13, 1000), scales, options, tails=Tails(np.full(2, 2.0))).table().si
    student = stats.t(2)
    assert flat == pytest.approx(1 - 2 * student.sf(least_distance(counts[0], 1000, scales)))
    assert 2 * student.sf(least_distance(counts[1], 1000, scales)) < 0.05  # the bound would have passed it
    assert concave < 0.95


def test_students_errors_and_intervals_match_the_spread_between_runs():
    scales, n_runs = 9 ** np.linspace(-1, 1, 13), 400
    counts = np.random.default_rng(0).binomial(
        1000, stats.norm.cdf((1.6 - 0.2 * scales) / np.sqrt(scales)), (n_runs, 13)
    )
    options = FitOptions.checked(["poly.2"], "best", 2, "ml")
    fit = ScalingFit.of(counts, np.full(13, 1000), scales, options, tails=Tails(np.full(n_runs, 3.0)))
    table, intervals = fit.table(), fit.conf_int(0.95)
    for name in ("si", "au"):
        assert table[f"se_{name}"].mean() == pytest.approx(table[name].std(), rel=4 / np.sqrt(2 * n_runs))
        covers = intervals[f"{name}_low"].lt(table[name].mean()) & intervals[f"{name}_high"].gt(table[name].mean())
        assert covers.mean() == pytest.approx(0.95, abs=4 * np.sqrt(0.05 * 0.95 / n_runs))


def test_a_tiny_group_costs_only_the_clusters_that_it_decides(tmp_path):
    values, group = types([2, 50, 50, 50, 50, 50])
    with pytest.warns(PvClustWarning, match="only 2 members in '0'"):
        model = PvClust("euclidean", random_state=0).fit(values, groupby=group)
    assert model.find([0, 1])["status"] == "few"
    assert model.find([2, 3]).name in model.pick(outermost=False).index
    model.save(tmp_path / "r", data=False)
    pd.testing.assert_frame_equal(load(tmp_path / "r").table_, model.table_)


def test_an_outgroup_does_not_hide_the_groups(tmp_path, capsys):
    assert main(["fit", str(OUTGROUP), "--metric", "binary", "--seed", "0", "--out", str(tmp_path)]) == 0
    model, labels = load(tmp_path), pd.read_csv(tmp_path / "labels.csv")
    assert model.pick()["size"].tolist() == [12]
    assert sorted(set(model.labels_)) == [-1, 0]
    (outgroup,) = labels["name"][labels["outlier"]]
    inner = labels["inner_cluster_id"].value_counts()
    assert inner.tolist() == [4, 4, 4]
    for text in (capsys.readouterr().out, repr(model)):
        assert f"{outgroup!r} is an outlier" in text
        assert text.count("\n", text.index("members"), text.index("is an outlier")) == 5
    boxes = {patch.get_gid() for patch in model.plot().patches}
    assert boxes == {f"si-box-{int(id)}" for id in [*inner.index, *model.pick().index]}


@pytest.mark.parametrize(
    ("passing", "outliers", "inside"),
    [([3, 9, 10], [10, 11], [3]), ([3, 10], [11], [3]), ([3, 9], None, None), ([10], [11], [])],
)
def test_one_outlier_can_hide_another(passing, outliers, inside):
    chain = np.array([(0 if i == 1 else 10 + i, i, i, i + 1) for i in range(1, 12)], float)
    found = find_outliers(Tree.of(chain), passing)
    assert (found and (found.objects.tolist(), found.inside)) == (outliers and (outliers, inside))
