import numpy as np
import pandas as pd
import pytest
from scipy.stats import ncx2, norm

from pvclust_si import PvClustWarning
from pvclust_si.regions import data_pvalues, double_bootstrap_pvalues, et_pvalues, normal_pvalues


def below_zero(z):
    return z[:, 0] <= 0


def above_one(z):
    return z[:, 0] > 1


def onto(value):
    return lambda y: np.array([value, *y[1:]])


@pytest.mark.parametrize("options", [{}, {"select": "average"}, {"k": None, "models": ["poly.2"]}, {"k": 2}])
@pytest.mark.parametrize(
    ("in_s", "c"), [(above_one, 1), (None, 0), ("all", -np.inf), (lambda z: z[:, 0] < 1e9, -np.inf)]
)
def test_file_drawer(in_s, c, options):
    result = normal_pvalues([1.8, 0.3], below_zero, in_s, 20_000, 0, **options)
    assert result.p_si == pytest.approx(norm.sf(1.8) / norm.sf(c), abs=4 * result.se_si)
    assert result.p_au == pytest.approx(norm.sf(1.8), abs=4 * result.se_au)
    assert result.p_bp == pytest.approx(norm.sf(1.8), abs=4 * result.se_bp)
    assert result.se_si < 0.01


@pytest.mark.parametrize(
    "method",
    [
        lambda seed: normal_pvalues([1.8], below_zero, above_one, 1000, seed, models=["poly.2"]),
        lambda seed: et_pvalues([1.8], below_zero, onto(0), above_one, onto(1), n_boot=10_000, random_state=seed),
    ],
)
@pytest.mark.slow
def test_standard_errors_match_the_spread_over_seeds(method):
    runs = pd.DataFrame(vars(method(seed)) for seed in range(200))
    p, se = (runs["p_si"], runs["se_si"]) if "p_si" in runs else (runs["p_selective"], runs["se_selective"])
    assert p.std() / se.mean() == pytest.approx(1, abs=4 / np.sqrt(2 * 200))


def test_both_expansion_points_are_free():
    def fit(at):
        return normal_pvalues(
            [0, 1.5], lambda z: z[:, 1] <= abs(z[:, 0]), random_state=0, models=["sing.3"], expand_at=at
        )

    usual, first, second = fit((1, 1)), fit((2, 1)), fit((1, 2))
    assert first.signed_distance == usual.signed_distance != second.signed_distance
    assert second.p_au == usual.p_au != first.p_au


def test_workers_give_the_same_counts(eager_workers):
    one, two = (normal_pvalues([1.0], lambda z: z[:, 0] <= 0, n_boot=40_000, random_state=0, n_jobs=j) for j in (1, 2))
    assert list(one.counts_h) == list(two.counts_h)


@pytest.mark.parametrize("container", [np.asarray, lambda x: pd.DataFrame({"x": x})])
def test_resampling_a_mean_is_the_file_drawer_too(container):
    x = norm.ppf((np.arange(400) + 0.5) / 400)
    x = x / x.std() + 1.8 / 20
    result = data_pvalues(
        container(x), lambda d: np.asarray(d).mean() <= 0, lambda d: np.asarray(d).mean() > 1 / 20, 500, 0
    )
    assert result.p_si == pytest.approx(norm.sf(1.8) / norm.sf(1), abs=4 * result.se_si)


def test_all_methods_agree_on_a_smooth_region():
    """On a sphere the exact selective p-value is known, and all three are second-order accurate."""
    dim, radius, length = 4, 12, 13.7
    y = np.eye(dim)[0] * length

    def in_h(z):
        return (z * z).sum(axis=1) <= radius**2

    def project(z):
        return radius * z / np.linalg.norm(z)

    exact = ncx2.sf(length**2, dim, radius**2) / ncx2.sf(radius**2, dim, radius**2)
    si = normal_pvalues(y, in_h, n_boot=30_000, random_state=0)
    et = et_pvalues(y, in_h, project, random_state=0)
    double = double_bootstrap_pvalues(y, in_h, project, n_boot=3000, n_inner=3000, random_state=0)
    for p, se in ((si.p_si, si.se_si), (et.p_selective, et.se_selective), (double.p_selective, double.se_selective)):
        assert p == pytest.approx(exact, abs=4 * se)
    assert abs(2 * si.p_bp - exact) > 4 * si.se_si
    assert double.n_evaluations > 10 * et.n_evaluations


def test_null_methods_solve_the_file_drawer():
    et = et_pvalues([1.8], below_zero, onto(0), above_one, onto(1), random_state=0)
    double = double_bootstrap_pvalues([1.8], below_zero, onto(0), above_one, random_state=0)
    for result in (et, double):
        assert result.p == pytest.approx(norm.sf(1.8), abs=4 * result.se)
        assert result.p_selective == pytest.approx(norm.sf(1.8) / norm.sf(1), abs=4 * result.se_selective)


def test_a_point_far_from_h_warns():
    with pytest.warns(PvClustWarning, match="No replicate fell in H"):
        assert normal_pvalues([50], below_zero, n_boot=100).p_si == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: normal_pvalues([0.5], below_zero, above_one), "outside S"),
        (lambda: normal_pvalues([-1], below_zero), "outside S, which is the complement"),
        (lambda: normal_pvalues([1, 2], lambda z: z[0] <= 0), r"in_h must .* shape \(2,\)"),
        (lambda: normal_pvalues([1], lambda z: z <= 0), r"shape \(2, 1\)"),
        (lambda: normal_pvalues([1], below_zero, lambda z: z[:, 0]), "in_s must .* float64"),
        (lambda: normal_pvalues([1], below_zero, "everything"), "in_s must be a function"),
        (lambda: normal_pvalues([np.nan], below_zero), "finite"),
        (lambda: normal_pvalues([1], below_zero, expand_at=(0, 1)), "expand_at"),
        (lambda: data_pvalues(np.arange(50), lambda x: x < 0), "one boolean"),
        (lambda: et_pvalues([2], below_zero, onto(0), above_one), "project_s"),
        (lambda: et_pvalues([2, 1], below_zero, lambda y: 0), "must return a point of shape"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
