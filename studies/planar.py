"""The four regions H = {v ≤ ∓√(a + u²/3)} of section 3.2, by numerical integration.

Each is symmetric in u, so everything is tabulated for u ≥ 0, at heights above the boundary.
"""

from dataclasses import dataclass
from functools import cache, cached_property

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
_NODES = (np.arange(-8, 23)[:, None] + (_POINTS + 1) / 2).ravel()
_WEIGHTS = np.tile(_SHARES / 2, 31)


def _crossing(values: Floats, grid: Floats) -> Floats:
    """Where each row first rises through zero, by inverse cubic interpolation."""
    at = (values > 0).argmax(axis=1)
    if not at.all():
        raise ValueError("The grid does not bracket the crossing.")
    near = np.clip(at - 2, 0, len(grid) - 4)[:, None] + np.arange(4)
    y = np.take_along_axis(values, near, axis=1)
    basis = [np.prod([y[:, j] / (y[:, j] - y[:, i]) for j in range(4) if j != i], axis=0) for i in range(4)]
    return (np.transpose(basis) * grid[near]).sum(axis=1)


@dataclass(frozen=True)
class Region:
    shape: str
    boundary: str

    def edge(self, u: Floats) -> Floats:
        return (1 if self.shape == "concave" else -1) * np.sqrt((self.boundary == "smooth") + u**2 / 3)

    def psi(self, scale: float) -> Floats:
        """σ·Φ̄⁻¹(P(Y* ∈ H)) on the grid (u, rise)."""
        sigma, v = np.sqrt(scale), self.edge(U)[:, None] + _RISES
        across = _WEIGHTS * norm.pdf(_NODES, U[:, None], sigma)
        return -sigma * ndtri(np.einsum("un,urn->ur", across, ndtr((self.edge(_NODES) - v[:, :, None]) / sigma)))

    def above(self, contour: Floats, thetas: Floats) -> Floats:
        """The chance that Y lies above a contour, when μ is the boundary's point at each θ."""
        across = norm.pdf(U - thetas[:, None]) + norm.pdf(U + thetas[:, None])
        return simpson(across * ndtr(self.edge(thetas)[:, None] - contour), x=U)

    def projection(self, u: Floats, v: Floats) -> Floats:
        """The θ ≥ 0 of the nearest boundary point, by ternary search."""
        low, high = np.zeros(v.shape), np.full(v.shape, 20.0)
        for _ in range(50):
            a, b = (2 * low + high) / 3, (low + 2 * high) / 3
            left = np.hypot(a - u, self.edge(a) - v) < np.hypot(b - u, self.edge(b) - v)
            low, high = np.where(left, low, a), np.where(left, b, high)
        return low

    @cached_property
    def pvalues(self) -> dict[str, Floats]:
        return exact_pvalues(self.psi)

    def contour(self, p: Floats, level: float | Floats = ALPHA) -> Floats:
        """For each u, the v above which p is under the level."""
        return self.edge(U) + _crossing(np.log(level / p), _RISES)

    @cached_property
    def contours(self) -> dict[str, Floats]:
        return {name: self.contour(p) for name, p in self.pvalues.items()} | {"SDBP": self._double_bootstrap()}

    def _double_bootstrap(self) -> Floats:
        """SDBP rejects where its first step, with σ² = 1, is under that step's α-quantile at the projection."""
        thetas = U[U <= 9]  # beyond that the boundary is flat
        selection = CubicSpline(thetas, self.above(self.edge(U), thetas))
        nearest = np.minimum(self.projection(U[:, None], self.edge(U)[:, None] + _RISES), thetas[-1])
        first = self.pvalues["BP"] / selection(nearest)
        levels = np.geomspace(0.02, 0.45, 25)
        second = np.array([self.above(self.contour(first, level), thetas) for level in levels]) / selection(thetas)
        critical = CubicSpline(thetas, _crossing(np.log(second.T / ALPHA), np.log(levels)))
        return self.contour(first, np.exp(critical(nearest)))

    def rejection(self, test: str, thetas: Floats) -> Floats:
        """In percent, given selection."""
        return 100 * self.above(self.contours[test], thetas) / self.above(self.edge(U), thetas)


@cache
def regions() -> dict[tuple[str, str], Region]:
    return {(shape, edge): Region(shape, edge) for shape in ("concave", "convex") for edge in ("smooth", "nonsmooth")}


def table() -> pd.DataFrame:
    """Tables 1 (concave) and B.1 (convex), in percent."""
    rows = []
    for key, region in regions().items():
        for test in TESTS:
            rates = region.rejection(test, THETAS)
            rows.append([*key, test, *rates[::10], np.abs(rates - 100 * ALPHA).mean()])
        rows.append([*key, "selection probability", *100 * region.above(region.edge(U), THETAS[::10]), np.nan])
    return pd.DataFrame(
        rows, columns=["region", "boundary", "test", *(f"{theta:.1f}" for theta in THETAS[::10]), "bias"]
    )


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
        scaled = (
            f"{factor}AU k=3",
            region.contour(factor * region.pvalues["AU k=3"]),
            {"color": "#CC79A7", "linestyle": "-."},
        )
        curves[key] = [*((name, region.contours[name], look) for name, look in LOOKS.items()), scaled]
    return _draw(curves)


def sdbp_figure() -> Figure:
    looks = {"SI k=2": LOOKS["SI k=3"], "SDBP": LOOKS["2AU k=3"]}
    return _draw({key: [(name, each.contours[name], looks[name]) for name in looks] for key, each in regions().items()})
