"""The three-tissue simulation of section 3.3, counted by ``PvClust``."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.special import ndtr
from scipy.stats import norm

from pvclust_si import PvClust, fit_counts

from . import planar
from .common import ALPHA, LOOKS, in_parallel, markdown, panels, rate

# The paper's values of a, whose selection probabilities match those of θ = 0, 0.5 … 3.5 on the concave cone.
A = (0.018, 0.337, 0.484, 0.604, 0.717, 0.822, 0.927, 1.031)
GENES = 1000
_LEVEL = 4
PAPER_SIZE = {"datasets": 10_000, "n_boot": 10_000}
_CLUSTERS = {("0", "1"): "{1,2}", ("0", "2"): "{1,3}"}


def _fitted(level: int, number: int, n_boot: int) -> PvClust:
    rng = np.random.default_rng([level, number])
    means = A[level] * np.array([[1, 1, 0], [1, 0, 1]])
    data = means[rng.integers(2, size=GENES)] + rng.standard_normal((GENES, 3))
    # The sum of squares is the paper's mean of squares times n′, which leaves every tree as it is.
    return PvClust("sqeuclidean", cluster="columns", n_boot=n_boot, random_state=rng).fit(data)


def _one_dataset(level: int, number: int, n_boot: int) -> dict[str, object]:
    row = _fitted(level, number, n_boot).table_.loc[1]
    p = {"SI k=3": row.p_si, "2AU k=3": 2 * row.p_au, "2BP": 2 * row.p_bp, "AU k=3": row.p_au, "BP": row.p_bp}
    return {"theta": level / 2, "a": A[level], "cluster": _CLUSTERS.get(row.members)} | {
        name: p[name] < ALPHA for name in p
    }


def table(datasets: int = 700, n_boot: int = 1000, n_jobs: int = -1) -> pd.DataFrame:
    """Each test's selective rejection rate and its standard error, in percent."""
    tasks = [(level, number, n_boot) for level in range(len(A)) for number in range(datasets)]
    runs = pd.DataFrame(in_parallel(_one_dataset, tasks, n_jobs)).melt(["theta", "a", "cluster"], var_name="test")
    rates = runs.groupby(["cluster", "test", "theta", "a"])["value"].agg(selected="size", share="mean").reset_index()
    share = rates.pop("share")
    return rates.assign(percent=100 * share, se=100 * np.sqrt(share * (1 - share) / rates["selected"]))


def _short_and_long(number: int, n_boot: int) -> tuple[bool, bool]:
    """A p-value far from the level stays on its side, and is spared the longer run."""
    model = _fitted(_LEVEL, number, n_boot)
    short = model.table_.loc[1, "p_si"]
    long = model.extend(9 * n_boot).table_.loc[1, "p_si"] if ALPHA / 5 < short < 3 * ALPHA else short
    return short < ALPHA, long < ALPHA


def _on_the_cone(points: int, replicates: tuple[int, ...]) -> list[pd.Series]:
    """No tissues: normal points in the cone v > |u|/√3, with counts drawn from their exact probabilities."""
    rng, theta, scales = np.random.default_rng(0), _LEVEL / 2, 9.0 ** (np.arange(-6, 7) / 6)
    u, v = rng.normal([[theta], [theta / np.sqrt(3)]], size=(2, 2 * points))
    u, v, nodes = u[(inside := v > np.abs(u) / np.sqrt(3))], v[inside], np.linspace(-6, 6, 601)
    density = norm.pdf(nodes) / norm.pdf(nodes).sum()
    chances = np.transpose(
        [ndtr((v[:, None] - np.abs(u[:, None] + s * nodes) / np.sqrt(3)) / s) @ density for s in np.sqrt(scales)]
    )
    return [fit_counts(rng.binomial(b, chances.clip(0, 1)), b, scales).table["p_si"] < ALPHA for b in replicates]


def by_replicates(datasets: int = 1500, n_boot: int = 1000, n_jobs: int = -1) -> str:
    """Where SI's excess over the level comes from, at one value of a."""
    runs = pd.DataFrame(in_parallel(_short_and_long, [(number, n_boot) for number in range(datasets)], n_jobs))
    replicates = (n_boot, 10 * n_boot, 1000 * n_boot)
    rows = {
        f"three tissues, a = {A[_LEVEL]}": [rate(runs[0]), rate(runs[1]), "–", rate(runs[1] * 1 - runs[0])],
        f"exact cone, θ = {_LEVEL / 2}": [
            *map(rate, cone := _on_the_cone(20 * datasets, replicates)),
            rate(cone[1] * 1 - cone[0]),
        ],
    }
    columns = [*(f"{each:,} replicates" for each in replicates), "second less first"]
    return markdown(pd.DataFrame.from_dict(rows, "index", columns=columns).reset_index(names="SI rejects, %"))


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
