import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

from pvclust_si import fit_counts
from pvclust_si.scaling.models import Model

CASES = json.loads((Path(__file__).parents[1] / "data/fit_cases.json").read_text())
WIDE = 9.0 ** np.linspace(-1, 1, 13)
LUNG_57 = CASES[1]["counts"]


def plain_psi(name, beta, s):
    if name.startswith("poly"):
        return np.polyval(beta[::-1], s)
    return beta[0] + s * np.polyval(beta[-2:0:-1], s) / (1 + beta[-1] * (np.sqrt(s) - 1))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_agrees_with_scaleboot(case):
    for setting, expected in case["expected"].items():
        select, k = setting.split(".k")
        if (case["name"], select) == ("one hit", "average"):
            continue  # scaleboot averages over an unconverged fit here: see the next test
        row = fit_counts(case["counts"], case["n_boot"], case["scales"], select=select, k=int(k)).table.loc[1]
        assert row["model"] == case["best_model"].replace("raw", "none")
        for name in ("si", "au", "bp"):
            assert row[name] == pytest.approx(expected[name], abs=1e-3)
            assert row[f"se_{name}"] == pytest.approx(expected[f"se_{name}"], rel=0.05, abs=2e-4)


def plain_loss(name, beta, counts, n_boot, scales):
    z = plain_psi(name, beta, scales) / np.sqrt(scales)
    likelihood = counts @ stats.norm.logcdf(z) + (n_boot - counts) @ stats.norm.logsf(z)
    return 0.1 * beta[0] ** 2 + beta[1:] @ beta[1:] - likelihood


@pytest.mark.parametrize("k", [2, 3])
def test_the_one_hit_average_differs_only_by_scaleboots_unconverged_line(k):
    case = next(case for case in CASES if case["name"] == "one hit")
    counts, scales = np.array(case["counts"]), np.array(case["scales"])
    table = fit_counts(counts, 1000, scales, k=k).model_table(1)
    theirs, ours = -np.array(case["beta"]["poly.2"]), table.loc["poly.2", ["beta_0", "beta_1"]].to_numpy()
    excess = plain_loss("poly.2", theirs, counts, 1000, scales) - plain_loss("poly.2", ours, counts, 1000, scales)
    assert excess > 3
    table.loc["poly.2", "aic"] += 2 * excess
    table.loc["poly.2", "au"] = stats.norm.cdf(plain_psi("poly.2", theirs, -1))
    average = np.average(table["au"], weights=np.exp(-table["aic"] / 2))
    assert average == pytest.approx(case["expected"][f"average.k{k}"]["au"], abs=1e-3)


def test_rows_fitted_together_equal_rows_fitted_alone():
    counts = [case["counts"] for case in CASES if case["n_boot"] == 1000 and len(case["counts"]) == 13]
    together = fit_counts(counts, 1000, WIDE).table
    for id, row in enumerate(counts, 1):
        alone = fit_counts(row, 1000, WIDE).table.loc[1]
        assert_allclose(
            together.loc[id, ["si", "au", "se_au"]].astype(float), [alone.si, alone.au, alone.se_au], atol=1e-7
        )


@pytest.mark.parametrize("name", ["poly.2", "poly.4", "sing.3", "sing.4"])
def test_newton_finds_the_minimum_of_the_plain_objective(name):
    counts, size = np.array(CASES[3]["counts"]), int(name[-1])

    def loss(beta):
        return plain_loss(name, beta, counts, 10_000, WIDE)

    row = fit_counts(counts, 10_000, WIDE, models=[name]).model_table(1).loc[name]
    ours = row[[f"beta_{j}" for j in range(size)]].to_numpy()
    bounds = [(None, None)] * (size - 1) + [(0, 1) if name.startswith("sing") else (None, None)]
    plain = optimize.minimize(loss, np.zeros(size), bounds=bounds, method="L-BFGS-B", tol=1e-14)
    assert loss(ours) <= plain.fun + 1e-6
    assert_allclose(ours, plain.x, atol=2e-3)


@pytest.mark.parametrize("at", [1.0, 0.6])
@pytest.mark.parametrize("name", ["poly.4", "sing.3", "sing.4"])
def test_a_long_taylor_series_and_its_gradient_reach_the_model(name, at):
    beta = np.array([0.7, -0.4, 0.2, 0.6])[-int(name[-1]) :]
    value, gradient = Model.named(name).taylor(beta[None], at + 0.2, 25, at)
    assert value[0] == pytest.approx(plain_psi(name, beta, at + 0.2), abs=1e-10)
    assert_allclose(gradient[0], optimize.approx_fprime(beta, lambda b: plain_psi(name, b, at + 0.2)), atol=1e-6)


def test_procedure_a_evaluates_the_polynomial_itself():
    fit = fit_counts(LUNG_57, 10_000, WIDE, models=["poly.4"], k=None)
    beta = fit.model_table(1).filter(regex="^beta").to_numpy()[0]
    assert fit.table.loc[1, "signed_distance"] == pytest.approx(beta[0])
    assert fit.table.loc[1, "au"] == pytest.approx(stats.norm.cdf(plain_psi("poly.4", beta, -1)))


def test_model_table_has_scaleboots_coefficients_and_aic():
    case = CASES[3]
    table = fit_counts(case["counts"], case["n_boot"], case["scales"]).model_table(1)
    assert_allclose(table["aic"], list(case["aic"].values()), atol=1e-3)
    assert_allclose(table.loc["sing.3"].filter(regex="^beta") * [-1, -1, 1], case["beta"]["sing.3"], atol=1e-4)
    assert table["weight"].sum() == pytest.approx(1)


def test_tiny_p_values_survive():
    counts = np.round(1e12 * stats.norm.cdf((9 - 2.5 * WIDE) / np.sqrt(WIDE)))
    row = fit_counts(counts, 1e12, WIDE, models=["poly.2"]).table.loc[1]
    assert row["au"] == 1
    assert row["p_au"] == pytest.approx(stats.norm.sf(11.5), rel=1e-3, abs=0)
    assert row["p_si"] == pytest.approx(stats.norm.sf(11.5) / stats.norm.sf(2.5), rel=1e-3, abs=0)


def test_status():
    counts = [[1000] * 13, [0] * 13, [9, 7, 4, 0, 1] + [0] * 8, [333] * 13, np.array(LUNG_57) // 10]
    fit = fit_counts(counts, 1000, WIDE)
    assert list(fit.table["status"]) == ["always", "never", "rare", "outside", "ok"]
    assert list(fit.table.isna().any(axis=1)) == list(fit.table["model"] == "none")
    assert fit.model_table(1).empty


@pytest.mark.parametrize("select", ["best", "average"])
@pytest.mark.parametrize("n_boot", [1, 10, 1000])
def test_any_counts_give_values_inside_their_intervals(select, n_boot):
    rng = np.random.default_rng(0)
    psi = rng.normal(0, 2, (300, 1)) + rng.normal(0, 1, (300, 1)) * WIDE
    share = np.vstack([stats.norm.cdf(psi / np.sqrt(WIDE)), rng.random((100, 13)).round()])
    fit = fit_counts(rng.binomial(n_boot, share), n_boot, WIDE, select=select)
    bounds = fit.conf_int()
    for name in ("si", "au", "bp"):
        chain = [0 * fit.table[name], bounds[f"{name}_low"], fit.table[name], bounds[f"{name}_high"], np.ones(400)]
        assert (np.diff(chain, axis=0) >= -1e-12).all()


def test_intervals_are_those_of_drawing_the_counts_anew_and_refitting(lung):
    ids, draws = lung.table_.query("status == 'ok' and bp < 0.99").index[::3], 400
    counts, bounds = lung.counts_[ids - 1], lung.conf_int(0.8).loc[ids]
    again = np.random.default_rng(0).binomial(1000, counts.repeat(draws, axis=0) / 1000)
    table = fit_counts(again, 1000, lung.scales_).table
    for name in ("si", "au", "bp"):
        values = table[name].to_numpy().reshape(-1, draws).T
        inside = (bounds[f"{name}_low"].to_numpy() <= values) & (values <= bounds[f"{name}_high"].to_numpy())
        # Each row has the error of its own draws; all share that of the 1,000 fixed ones.
        assert inside.mean() == pytest.approx(0.8, abs=4 * np.sqrt(0.16 / inside.size + 0.16 / 1000))


def test_a_cluster_that_is_hardly_ever_missed_has_a_narrow_interval(lung):
    assert lung.conf_int().loc[lung.table_["si"] > 0.99, "si_low"].min() > 0.95


def test_rare_means_under_one_in_twenty():
    counts = [[600, count, 10] for count in (49, 50)]
    assert [status == "rare" for status in fit_counts(counts, 1000, [0.1, 1, 2]).table["status"]] == [True, False]


def test_intervals_cover_when_the_model_is_right():
    rows, t, gamma = 2000, 1.5, -0.3
    counts = np.random.default_rng(1).binomial(2000, stats.norm.cdf((t + gamma * WIDE) / np.sqrt(WIDE)), (rows, 13))
    bounds = fit_counts(counts, 2000, WIDE, models=["poly.2"]).conf_int(0.9)
    norm = stats.norm
    truth = {"si": 1 - norm.sf(t - gamma) / norm.sf(-gamma), "au": norm.cdf(t - gamma), "bp": norm.cdf(t + gamma)}
    for name, value in truth.items():
        covered = ((bounds[f"{name}_low"] <= value) & (value <= bounds[f"{name}_high"])).mean()
        assert covered == pytest.approx(0.9, abs=4 * np.sqrt(0.9 * 0.1 / rows))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"counts": [1, 2]}, "one column for each"),
        ({"counts": [10_001] * 13}, r"counts\[0, 0\]"),
        ({"counts": [0.5] * 13}, "frequencies"),
        ({"n_boot": 0}, "n_boot"),
        ({"scales": -WIDE}, "positive"),
        ({"counts": [5, 6], "scales": [1, 2]}, "Too few scales"),
        ({"models": ["sing.2"]}, "sing.2"),
        ({"k": None}, "poly models only"),
        ({"select": "mean"}, "select"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(ValueError, match=message):
        fit_counts(**{"counts": LUNG_57, "n_boot": 10_000, "scales": WIDE} | change)
