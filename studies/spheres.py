"""The spherical regions of section 3.2, from the noncentral χ² distribution."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.optimize import brentq
from scipy.special import ndtri
from scipy.stats import ncx2

from .common import ALPHA, Floats, exact_pvalues, panels

TESTS = ("2BP", "2AU k=3", "SI k=3")
CURVATURES = (0.5, 1.0, 1.5)


def rejection(shape: str, dim: int, curvature: float, test: str) -> float:
    """In percent, given selection. H is the outside of the sphere if concave, and the inside if convex."""
    radius = (dim - 1) / (2 * curvature)
    in_h, in_s, outward = (ncx2.sf, ncx2.cdf, -1) if shape == "concave" else (ncx2.cdf, ncx2.sf, 1)

    def excess(distance: float) -> float:
        def psi(scale: float) -> Floats:
            return -np.sqrt(scale) * ndtri(in_h(radius**2 / scale, dim, (radius + outward * distance) ** 2 / scale))

        return float(exact_pvalues(psi)[test]) - ALPHA

    # A test may reject all of S, or in a small sphere none of it.
    farthest = min(radius, 4.5) if shape == "concave" else 4.5
    if excess(farthest) > 0:
        return 0.0
    critical = radius + outward * (brentq(excess, 0, farthest) if excess(0) > 0 else 0)
    return float(100 * in_s(critical**2, dim, radius**2) / in_s(radius**2, dim, radius**2))


def table(points: int = 21) -> pd.DataFrame:
    dims = np.geomspace(10, 1000, points).round().astype(int).tolist()
    cases = [(s, d, c, t) for s in ("concave", "convex") for t in TESTS for c in CURVATURES for d in dims]
    return pd.DataFrame(
        [(*case, rejection(*case)) for case in cases], columns=["region", "dim", "curvature", "test", "percent"]
    )


def figure(rates: pd.DataFrame) -> Figure:
    drawn, axes = panels(2, 3, sharex=True)
    looks = dict(zip(CURVATURES, ((":", "#009E73"), ("--", "#D55E00"), ("-", "#0072B2")), strict=True))
    for ax, (key, panel) in zip(axes.flat, rates.groupby(["region", "test"], sort=False), strict=True):
        for curvature, line in panel.groupby("curvature"):
            ax.semilogx(
                line["dim"], line["percent"], looks[curvature][0], color=looks[curvature][1], label=f"|γ| = {curvature}"
            )
        ax.axhline(100 * ALPHA, color="black", linewidth=0.7, linestyle="-.", label="unbiased")
        ax.set(title=": ".join(key), xlabel="dimensions", ylabel="rejected, given selection (%)")
        ax.set_ylim(0, max(15, 1.08 * panel["percent"].max()))
    axes[0, 2].legend(frameon=False, fontsize=8)
    return drawn
