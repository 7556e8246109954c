"""The four regions H = {v ≤ ∓√(a + u²/3)} of section 3.2, by numerical integration.

Each is symmetric in u, so everything is tabulated for u ≥ 0, at heights above the boundary.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import permutations, product

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.integrate import simpson
from scipy.interpolate import CubicSpline
from scipy.special import ndtr, ndtri
from scipy.stats import norm

from .common import ALPHA, LOOKS, Floats, exact_pvalues, panels

U = np.linspace(0, 15, 301)
THETAS = np.linspace(0, 3.5, 71)
TESTS = ("BP", "AU k=3", "2BP", "2AU k=2", "2AU k=3", "SDBP", "SI k=2", "SI k=3")
_RISES = np.linspace(0, 4, 81)

# Gauss–Legendre panels of unit width, so that the cone's vertex lies on a panel's edge.
_POINTS, _SHARES = np.polynomial.legendre.leggauss(6)
_PANELS = np.arange(-8, 23)  # their left edges: the grid U, and 8 sd to either side
_NODES = (_PANELS[:, None] + (_POINTS + 1) / 2).ravel()
_WEIGHTS = np.tile(_SHARES / 2, len(_PANELS))


def _crossing(values: Floats, grid: Floats) -> Floats:
    """Where each row first rises through zero, by inverse cubic interpolation."""
    at = (values > 0).argmax(axis=1)
    if not at.all():
        raise ValueError("The grid does not bracket the crossing.")
    near = np.clip(at - 2, 0, len(grid) - 4)[:, None] + np.arange(4)  # two grid points on each side
    y = np.take_along_axis(values, near, axis=1)
    # Lagrange's polynomial for the grid as a function of y, at y = 0: point i weighs Π y_j / (y_j − y_i).
    weights = np.ones_like(y)
    for i, j in permutations(range(4), 2):
        weights[:, i] *= y[:, j] / (y[:, j] - y[:, i])
    return (weights * grid[near]).sum(axis=1)


@dataclass(frozen=True)
class Region:
    shape: str
    boundary: str

    def edge(self, u: Floats) -> Floats:
        sign = 1 if self.shape == "concave" else -1
        a = 1 if self.boundary == "smooth" else 0
        return sign * np.sqrt(a + u**2 / 3)

    def psi(self, scale: float) -> Floats:
        """σ·Φ̄⁻¹(P(Y* ∈ H)) on the grid (u, rise)."""
        sigma = np.sqrt(scale)
        v = self.edge(U)[:, None] + _RISES
        # Integrate over the replicate's u the chance that its v lies under the boundary there.
        density = _WEIGHTS * norm.pdf(_NODES, U[:, None], sigma)  # (u, node)
        is_under = ndtr((self.edge(_NODES) - v[:, :, None]) / sigma)  # (u, rise, node)
        in_h = np.einsum("un,urn->ur", density, is_under)
        return -sigma * ndtri(in_h)

    def above(self, contour: Floats, thetas: Floats) -> Floats:
        """The chance that Y lies above a contour, when μ is the boundary's point at each θ."""
        density = norm.pdf(U - thetas[:, None]) + norm.pdf(U + thetas[:, None])  # of |u|
        is_above = ndtr(self.edge(thetas)[:, None] - contour)
        return simpson(density * is_above, x=U)

    def projection(self, u: Floats, v: Floats) -> Floats:
        """The θ ≥ 0 of the nearest boundary point, by ternary search."""

        def distance(theta: Floats) -> Floats:
            return np.hypot(theta - u, self.edge(theta) - v)

        low = np.zeros(v.shape)
        high = np.full(v.shape, 20.0)
        for _ in range(50):
            one_third = (2 * low + high) / 3
            two_thirds = (low + 2 * high) / 3
            is_to_the_left = distance(one_third) < distance(two_thirds)
            low = np.where(is_to_the_left, low, one_third)
            high = np.where(is_to_the_left, two_thirds, high)
        return low

    @cached_property
    def pvalues(self) -> dict[str, Floats]:
        return exact_pvalues(self.psi)

    def contour(self, p: Floats, level: float | Floats = ALPHA) -> Floats:
        """For each u, the v above which p is under the level."""
        return self.edge(U) + _crossing(np.log(level / p), _RISES)

    @cached_property
    def contours(self) -> dict[str, Floats]:
        contours = {name: self.contour(p) for name, p in self.pvalues.items()}
        contours["SDBP"] = self._double_bootstrap()
        return contours

    def _double_bootstrap(self) -> Floats:
        """SDBP rejects where its first step, with σ² = 1, is under that step's α-quantile at the projection."""
        thetas = U[U <= 9]  # beyond that the boundary is flat
        selection = CubicSpline(thetas, self.above(self.edge(U), thetas))
        nearest = np.minimum(self.projection(U[:, None], self.edge(U)[:, None] + _RISES), thetas[-1])
        first = self.pvalues["BP"] / selection(nearest)

        # At each θ, find the level at which the first step rejects a share α of the selected points.
        levels = np.geomspace(0.02, 0.45, 25)
        rejected = np.array([self.above(self.contour(first, level), thetas) for level in levels])
        share = (rejected / selection(thetas)).T  # (θ, level)
        log_quantile = CubicSpline(thetas, _crossing(np.log(share / ALPHA), np.log(levels)))
        return self.contour(first, np.exp(log_quantile(nearest)))

    def rejection(self, test: str, thetas: Floats) -> Floats:
        """In percent, given selection."""
        return 100 * self.above(self.contours[test], thetas) / self.above(self.edge(U), thetas)


@cache
def regions() -> dict[tuple[str, str], Region]:
    kinds = product(("concave", "convex"), ("smooth", "nonsmooth"))
    return {kind: Region(*kind) for kind in kinds}


def table() -> pd.DataFrame:
    """Tables 1 (concave) and B.1 (convex), in percent. They print every tenth θ, and the bias is over all."""
    printed = THETAS[::10]
    rows = []
    for (shape, boundary), region in regions().items():
        for test in TESTS:
            rates = region.rejection(test, THETAS)
            bias = np.abs(rates - 100 * ALPHA).mean()
            rows.append([shape, boundary, test, *rates[::10], bias])
        selected = 100 * region.above(region.edge(U), printed)
        rows.append([shape, boundary, "selection probability", *selected, np.nan])
    columns = ["region", "boundary", "test", *(f"{theta:.1f}" for theta in printed), "bias"]
    return pd.DataFrame(rows, columns=columns)


def _draw(curves: dict[tuple[str, str], list[tuple[str, Floats, dict[str, object]]]]) -> Figure:
    figure, axes = panels(2, 2)
    shown = U <= 4
    u = np.concatenate([-U[shown][::-1], U[shown]])
    for ax, (key, region) in zip(axes.flat, regions().items(), strict=True):
        for label, contour, look in curves[key]:
            ax.plot(u, np.concatenate([contour[shown][::-1], contour[shown]]), label=label, **look)
        floor = region.edge(u).min() - 1.6
        ax.fill_between(u, floor, region.edge(u), color="#E4E4E4")
        ax.text(0, region.edge(np.zeros(1))[0] - 0.5, "H", ha="center")
        ax.set(title=", ".join(key), xlabel="u", ylabel="v", xlim=(-4, 4), ylim=(floor, None))
        ax.legend(fontsize=7, ncols=3, frameon=False, loc="lower center")
    figure.suptitle(f"Each test rejects above its contour, at α = {ALPHA}")
    return figure


def contour_figure() -> Figure:
    """The five tests, and AU over the selection probability at the cone's vertex."""
    curves = {}
    for key, region in regions().items():
        factor = 3 if region.shape == "concave" else 1.5
        scaled = region.contour(factor * region.pvalues["AU k=3"])
        curves[key] = [(name, region.contours[name], look) for name, look in LOOKS.items()]
        curves[key].append((f"{factor}AU k=3", scaled, {"color": "#CC79A7", "linestyle": "-."}))
    return _draw(curves)


def sdbp_figure() -> Figure:
    looks = {"SI k=2": LOOKS["SI k=3"], "SDBP": LOOKS["2AU k=3"]}
    curves = {}
    for key, region in regions().items():
        curves[key] = [(name, region.contours[name], look) for name, look in looks.items()]
    return _draw(curves)
