"""The three-tissue simulation of section 3.3, counted by ``PvClust``."""

from itertools import product

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.special import ndtr
from scipy.stats import norm

from pvclust_si import PvClust, fit_counts

from . import planar
from .common import ALPHA, LOOKS, Floats, Row, in_parallel, markdown, panels, rate

# The paper's values of a, whose selection probabilities match those of θ = 0, 0.5 … 3.5 on the concave cone.
A = (0.018, 0.337, 0.484, 0.604, 0.717, 0.822, 0.927, 1.031)
GENES = 1000
_LEVEL = 4  # the place in A at which the number of replicates is studied
PAPER_SIZE = {"datasets": 10_000, "n_boot": 10_000}
_CLUSTERS = {("0", "1"): "{1,2}", ("0", "2"): "{1,3}"}


def _fitted(level: int, number: int, n_boot: int) -> PvClust:
    rng = np.random.default_rng([level, number])
    means = A[level] * np.array([[1, 1, 0], [1, 0, 1]])
    data = means[rng.integers(2, size=GENES)] + rng.standard_normal((GENES, 3))
    # The sum of squares is the paper's mean of squares times n′, which leaves every tree as it is.
    return PvClust("sqeuclidean", cluster="columns", n_boot=n_boot, random_state=rng).fit(data)


def _one_dataset(level: int, number: int, n_boot: int) -> Row:
    """Which cluster the tree has, and which tests reject."""
    row = _fitted(level, number, n_boot).table_.loc[1]
    pvalues = {"SI k=3": row.p_si, "2AU k=3": 2 * row.p_au, "2BP": 2 * row.p_bp, "AU k=3": row.p_au, "BP": row.p_bp}
    rejects = {test: p < ALPHA for test, p in pvalues.items()}
    return {"theta": level / 2, "a": A[level], "cluster": _CLUSTERS.get(row.members), **rejects}


def table(datasets: int = 700, n_boot: int = 1000, n_jobs: int = -1) -> pd.DataFrame:
    """Each test's selective rejection rate and its standard error, in percent."""
    tasks = [(level, number, n_boot) for level, number in product(range(len(A)), range(datasets))]
    runs = pd.DataFrame(in_parallel(_one_dataset, tasks, n_jobs))
    by_test = runs.melt(["theta", "a", "cluster"], var_name="test", value_name="rejects")
    rejections = by_test.groupby(["cluster", "test", "theta", "a"])["rejects"]
    rates = rejections.agg(selected="size", share="mean").reset_index()
    share = rates.pop("share")
    error = np.sqrt(share * (1 - share) / rates["selected"])
    return rates.assign(percent=100 * share, se=100 * error)


def _short_and_long(number: int, n_boot: int) -> Row:
    """Whether SI rejects. A p-value far from the level stays on its side, and is spared the longer run."""
    model = _fitted(_LEVEL, number, n_boot)
    short = model.table_.loc[1, "p_si"]
    is_near_the_level = ALPHA / 5 < short < 3 * ALPHA
    long = model.extend(9 * n_boot).table_.loc[1, "p_si"] if is_near_the_level else short
    return {"short": short < ALPHA, "long": long < ALPHA}


def _chance_of_the_cone(u: Floats, v: Floats, sigma: float) -> Floats:
    """That a normal replicate of each point has v > |u|/√3, summed over a grid of its steps in u."""
    steps = np.linspace(-6, 6, 601)
    weights = norm.pdf(steps) / norm.pdf(steps).sum()
    boundary = np.abs(u[:, None] + sigma * steps) / np.sqrt(3)
    return ndtr((v[:, None] - boundary) / sigma) @ weights


def _on_the_cone(n_points: int, replicates: tuple[int, ...]) -> list[pd.Series]:
    """No tissues: normal points in the cone v > |u|/√3, with counts drawn from their exact probabilities."""
    rng = np.random.default_rng(0)
    theta = _LEVEL / 2
    on_the_boundary = [[theta], [theta / np.sqrt(3)]]
    u, v = rng.normal(on_the_boundary, size=(2, 2 * n_points))  # of which about half fall inside
    inside = v > np.abs(u) / np.sqrt(3)

    scales = 9.0 ** (np.arange(-6, 7) / 6)
    chances = np.column_stack([_chance_of_the_cone(u[inside], v[inside], sigma) for sigma in np.sqrt(scales)])
    rejections = []
    for n_boot in replicates:
        counts = rng.binomial(n_boot, chances.clip(0, 1))
        rejections.append(fit_counts(counts, n_boot, scales).table["p_si"] < ALPHA)
    return rejections


def _paired_difference(second: pd.Series, first: pd.Series) -> str:
    return rate(second.astype(int) - first.astype(int))


def by_replicates(datasets: int = 1500, n_boot: int = 1000, n_jobs: int = -1) -> str:
    """Where SI's excess over the level comes from, at one value of a."""
    runs = pd.DataFrame(in_parallel(_short_and_long, [(number, n_boot) for number in range(datasets)], n_jobs))
    short, long = runs["short"], runs["long"]
    of_tissues = [f"three tissues, a = {A[_LEVEL]}", rate(short), rate(long), "–", _paired_difference(long, short)]

    replicates = (n_boot, 10 * n_boot, 1000 * n_boot)
    short, long, longest = _on_the_cone(20 * datasets, replicates)
    of_the_cone = [
        f"exact cone, θ = {_LEVEL / 2}",
        rate(short),
        rate(long),
        rate(longest),
        _paired_difference(long, short),
    ]

    columns = ["SI rejects, %", *(f"{each:,} replicates" for each in replicates), "second less first"]
    return markdown(pd.DataFrame([of_tissues, of_the_cone], columns=columns))


def figure(rates: pd.DataFrame) -> Figure:
    drawn, axes = panels(1, 3, sharey=True)
    cone = planar.regions()["concave", "nonsmooth"]
    for test, look in LOOKS.items():
        axes[0].plot(planar.THETAS, cone.rejection(test, planar.THETAS), label=test, **look)
        for ax, cluster in zip(axes[1:], _CLUSTERS.values(), strict=True):
            line = rates[(rates["cluster"] == cluster) & (rates["test"] == test)]
            ax.plot(line["theta"], line["percent"], **look)
            band = (line["percent"] - 2 * line["se"], line["percent"] + 2 * line["se"])
            ax.fill_between(line["theta"], *band, color=look["color"], alpha=0.13, linewidth=0)
            ax.set(title=f"cluster {cluster}, ± 2 standard errors", xlabel="θ(a)")
    for ax in axes:
        ax.axhline(100 * ALPHA, color="black", linewidth=0.7)
    axes[0].set(title="concave cone, exact", xlabel="θ", ylabel="rejected, given selection (%)", ylim=(0, 33))
    axes[0].legend(frameon=False, fontsize=8, ncols=3, loc="upper center")
    return drawn
