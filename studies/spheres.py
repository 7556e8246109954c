"""The spherical regions of section 3.2, from the noncentral χ² distribution."""

from itertools import product

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.optimize import brentq
from scipy.special import ndtri
from scipy.stats import ncx2

from .common import ALPHA, Floats, exact_pvalues, panels

TESTS = ("2BP", "2AU k=3", "SI k=3")
CURVATURES = (0.5, 1.0, 1.5)
_LOOKS = {
    0.5: {"linestyle": ":", "color": "#009E73"},
    1.0: {"linestyle": "--", "color": "#D55E00"},
    1.5: {"linestyle": "-", "color": "#0072B2"},
}


def rejection(shape: str, dim: int, curvature: float, test: str) -> float:
    """In percent, given selection. H is the outside of the sphere if concave, and the inside if convex."""
    radius = (dim - 1) / (2 * curvature)
    # |Y|² is noncentral χ², so its two tails are the chances of the outside and the inside.
    is_concave = shape == "concave"
    in_h = ncx2.sf if is_concave else ncx2.cdf
    in_s = ncx2.cdf if is_concave else ncx2.sf
    into_s = -1 if is_concave else 1  # along the radius

    def excess(distance: float) -> float:
        """The p-value less α, for an observation that far from H."""
        length = radius + into_s * distance

        def psi(scale: float) -> Floats:
            return -np.sqrt(scale) * ndtri(in_h(radius**2 / scale, dim, length**2 / scale))

        return float(exact_pvalues(psi)[test]) - ALPHA

    # A test may reject all of S, or in a small sphere none of it.
    farthest = min(radius, 4.5) if is_concave else 4.5
    if excess(farthest) > 0:
        return 0.0
    critical_distance = brentq(excess, 0, farthest) if excess(0) > 0 else 0
    critical_length = radius + into_s * critical_distance
    rejected = in_s(critical_length**2, dim, radius**2)
    selected = in_s(radius**2, dim, radius**2)
    return float(100 * rejected / selected)


def table(points: int = 21) -> pd.DataFrame:
    dims = np.geomspace(10, 1000, points).round().astype(int).tolist()
    rows = []
    for shape, test, curvature, dim in product(("concave", "convex"), TESTS, CURVATURES, dims):
        percent = rejection(shape, dim, curvature, test)
        rows.append({"region": shape, "dim": dim, "curvature": curvature, "test": test, "percent": percent})
    return pd.DataFrame(rows)


def figure(rates: pd.DataFrame) -> Figure:
    drawn, axes = panels(2, 3, sharex=True)
    for ax, (key, panel) in zip(axes.flat, rates.groupby(["region", "test"], sort=False), strict=True):
        for curvature, line in panel.groupby("curvature"):
            ax.semilogx(line["dim"], line["percent"], label=f"|γ| = {curvature}", **_LOOKS[curvature])
        ax.axhline(100 * ALPHA, color="black", linewidth=0.7, linestyle="-.", label="unbiased")
        ax.set(title=": ".join(key), xlabel="dimensions", ylabel="rejected, given selection (%)")
        ax.set_ylim(0, max(15, 1.08 * panel["percent"].max()))
    axes[0, 2].legend(frameon=False, fontsize=8)
    return drawn
