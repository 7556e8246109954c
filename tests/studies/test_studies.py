import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from studies import approximate, calibration, depth, groups, odd, picks, planar, separation, spheres, three_tissues

from ..plain import DATA

pytestmark = pytest.mark.xdist_group("studies")


def test_every_entry_of_tables_1_and_b1():
    ours = planar.table().melt(["region", "boundary", "test"], var_name="theta").dropna()
    expected = pd.read_csv(DATA / "region_tables.csv", dtype={"theta": str})
    both = expected.merge(ours)
    assert len(both) == len(expected) == len(ours) == 320
    assert (both["value"] - both["recomputed"]).abs().max() < 0.02


def test_contour_figures():
    assert [len(ax.lines) for ax in planar.contour_figure().axes + planar.sdbp_figure().axes] == [6] * 4 + [2] * 4


@pytest.mark.parametrize(("shape", "sign"), [("concave", -1), ("convex", 1)])
@pytest.mark.parametrize("curvature", spheres.CURVATURES)
def test_spheres_reach_their_limits(shape, sign, curvature):
    gamma = sign * curvature
    limits = {
        "SI k=3": 0.1,
        "2AU k=3": 0.05 / norm.cdf(gamma),
        "2BP": norm.sf(norm.isf(0.05) - 2 * gamma) / norm.cdf(gamma),
    }
    for test, limit in limits.items():
        # What is left at 1,000 dimensions is of the order of 1/dim.
        assert spheres.rejection(shape, 1000, curvature, test) / 100 == pytest.approx(limit, abs=1 / 1000)


@pytest.mark.examples
def test_three_tissues_and_calibration_run_at_a_small_size():
    rates = three_tissues.table(datasets=3, n_boot=30, n_jobs=1)
    assert set(rates["cluster"]) == {"{1,2}", "{1,3}"}
    assert len(three_tissues.figure(rates).axes) == 3
    text = calibration.report(calibration.pass_rates(4, 10, 1)) + calibration.coverage_report(
        calibration.coverage(2, 10, 1)
    )
    assert text.count("R-compatible") == 13


@pytest.mark.parametrize("correlated", [False, True])
def test_the_planted_cluster_has_its_stated_correlation(correlated):
    n, rho = 100_000, 0.4
    data = calibration.simulate(np.random.default_rng(0), n, np.arctanh(rho) * np.sqrt(n), correlated)
    r = np.corrcoef(data)
    assert [r[0, 4], r[0, 5]] == pytest.approx([rho, 0], abs=4 / np.sqrt(n / 10))


@pytest.mark.parametrize(
    ("study", "rows"),
    [
        (picks.real, 24),
        (picks.hardest, 7),
        (picks.correlated, 8),
        (groups.donors, 24),
        (groups.cells, 12),
        (groups.fence, 7),
        (groups.off_the_fence, 3),
        (approximate.errors, 2),
        (three_tissues.by_replicates, 2),
    ],
)
@pytest.mark.examples
def test_the_studies_of_picks_run_at_a_small_size(study, rows):
    assert sum("±" in line for line in study(2, 5, 1).splitlines()) == rows


def test_a_cluster_one_move_outside_the_allowance_is_false():
    truth = [frozenset(range(size)) for size in (7, *[2] * 27)]
    assert [picks.is_true(frozenset(range(10)), truth, slack) for slack in (0.2, 0.3)] == [False, True]


@pytest.mark.examples
def test_the_depth_study_runs_at_a_small_size():
    assert depth.table(1, 2, 1).count("normalize") == 4


@pytest.mark.examples
def test_the_study_of_normal_replicates_runs_at_a_small_size():
    assert approximate.agreement(2, 1, np.random.default_rng(0).normal(size=(128, 200))).count("correlation") == 9


@pytest.mark.parametrize("study", [separation.gaussian, separation.others, separation.power])
@pytest.mark.examples
def test_the_studies_of_separation_run_at_a_small_size(study, monkeypatch):
    for name in ("GAUSSIAN", "OTHERS", "SEVERAL"):
        monkeypatch.setattr(separation, name, getattr(separation, name)[-1:])
    assert "±" in study(2, 1).splitlines()[-1]


@pytest.mark.examples
def test_the_study_of_the_strongest_clusters_runs_at_a_small_size():
    assert "kept, of 3" in picks.strongest(1, 5, 1)


@pytest.mark.examples
def test_the_study_of_odd_samples_runs_at_a_small_size():
    assert len(odd.false_alarms(datasets=2, n_jobs=1).splitlines()) == 2 + 2 * len(odd.FEATURES)
