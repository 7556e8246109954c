"""Figures that show how the values came about."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtr, ndtri

from .._types import Floats, ceil_div
from ..result.result import Result
from .dendrogram import new_figure
from .labelling import Piece, data_to_points, placer_for, write_label
from .text import COLORS, MUTED, plain_text, printable, theme

_LABELLED = 150
_AROUND = ((1, 1), (-1, 1), (1, -1), (-1, -1))


def sized_axes(figure: Figure | None = None) -> Axes:
    figure = figure or new_figure()
    figure.set_size_inches(6.6, 5.2)
    return figure.add_axes((0.12, 0.1, 0.85, 0.83))


def plot_fits(result: Result, ids: Sequence[int], figure: Figure) -> None:
    """A panel for each cluster."""
    columns = min(len(ids), 2)
    rows = ceil_div(len(ids), columns)
    figure.set_size_inches(4.8 * columns, 3.8 * rows)
    figure.set_layout_engine("constrained")
    for panel, id in enumerate(ids, 1):
        plot_fit(result, id, figure.add_subplot(rows, columns, panel))


def plot_fit(result: Result, id: int | str, ax: Axes | None = None) -> Axes:
    fit = result.fit
    row = result.row_of(id)
    name = printable(id) if isinstance(id, str) else f"cluster {id}"
    position = fit.position(row)
    scales = fit.scales
    psi = fit.observed_psi(row)
    if position is None:
        raise ValueError(f"There is no curve for {name}: it appeared in all or none of the replicates, or nearly so.")
    ax = ax or sized_axes()
    seen = np.isfinite(psi)
    ax.plot(scales[seen], psi[seen], "o", color=theme(ax)["ink"], fillstyle="none", label="observed", zorder=3)
    best = fit.best(position)
    beta = best.beta[[position]]
    grid = np.linspace(0.01, scales.max(), 300)
    back = np.linspace(-1, 1, 40)
    ax.plot(grid, best.model.psi(beta, grid)[0], color=COLORS["si"], label=f"{best.model.name} (best)")
    for k, marker, color in ((2, "+", COLORS["bp"]), (3, "x", COLORS["au"])):
        values = [best.model.taylor(beta, scale, k, 1)[0][0] for scale in back]
        ax.plot(
            back, values, "--", color=color, linewidth=1, marker=marker, markevery=[0], markersize=9, label=f"k = {k}"
        )
    limits = ax.get_ylim()  # the rejected models must not stretch the view
    others = [curves for curves in fit.curves if curves is not best]
    for i, curves in enumerate(others):
        line = curves.model.psi(curves.beta[[position]], grid)[0]
        dashes = (":", "-.", "--")[i % 3]
        ax.plot(grid, line, color=MUTED, linewidth=0.9, linestyle=dashes, label=curves.model.name, zorder=1)
    for scale in (-1, 0):
        ax.axvline(scale, color="#DDDDDD", linewidth=0.6, zorder=0)
    ax.set(ylim=limits, xlabel="σ² = n/n′", ylabel="ψ(σ²)")
    ax.set_title(name, **plain_text([name]))
    ax.legend(frameon=False, fontsize=8)
    return ax


def _scatter(ax: Axes, result: Result, x: Floats, y: Floats) -> None:
    flagged = result.flagged.to_numpy()
    for mask, color, label in ((~flagged, theme(ax)["ink"], "cluster"), (flagged, MUTED, "flagged")):
        if mask.any():
            ax.plot(x[mask], y[mask], "o", markersize=3, color=color, label=label)


def _name_points(ax: Axes, result: Result, x: Floats, y: Floats, priority: Floats) -> None:
    """Write the ids of the points of highest priority, where they fit."""
    ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
    shown = np.flatnonzero(np.isfinite(x + y) & (priority > 0))
    points = np.column_stack([x, y])
    placer = placer_for(ax)
    centres = data_to_points(ax, points[shown])
    placer.taken = np.hstack([centres - 1, centres + 1])
    for i in shown[np.argsort(-priority[shown], kind="stable")][:_LABELLED]:
        color = MUTED if result.flagged.iloc[i] else theme(ax)["id"]
        piece = Piece(text=str(i + 1), color=color, gid=f"id-{i + 1}")
        write_label(ax, placer, anchor=points[i], pieces=[piece], size=6.5, sides=_AROUND)


def plot_geometry(result: Result, ax: Axes | None = None) -> Axes:
    ax = ax or sized_axes()
    threshold = result.settings.threshold
    t = result.table["signed_distance"].to_numpy()
    bend = -result.table["curvature"].to_numpy()
    _scatter(ax, result, t, bend)
    grid = np.linspace(np.nanmin([*bend, 0]) - 0.3, np.nanmax([*bend, 1]) + 0.3, 200)
    contours = {  # the signed distance at which each support equals the threshold
        "si": -ndtri((1 - threshold) * ndtr(-grid)) - grid,
        "au": ndtri(threshold) - grid,
        "bp": ndtri(threshold) + grid,
    }
    for (name, distance), line in zip(contours.items(), ("-", "--", ":"), strict=True):
        ax.plot(distance, grid, line, color=COLORS[name], label=f"{name.upper()} = {threshold:g}")
    ax.axhline(0, color="#DDDDDD", linewidth=0.6, zorder=0)
    ax.axvline(0, color="#DDDDDD", linewidth=0.6, zorder=0)
    ax.set(xlabel="signed distance, t", ylabel="− curvature, −γ", ylim=(grid[0], grid[-1]))
    ax.legend(frameon=False, fontsize=8, ncols=5, loc="lower left", bbox_to_anchor=(0, 1))
    _name_points(ax, result, t, bend, 1 + result.table["si"].to_numpy())
    return ax


def plot_errors(result: Result, ax: Axes | None = None) -> Axes:
    ax = ax or sized_axes()
    by = result.settings.by
    support = result.table[by].to_numpy()
    error = result.table[f"se_{by}"].to_numpy()
    _scatter(ax, result, support, error)
    ax.axvline(result.settings.threshold, color=COLORS[by], linewidth=0.8, label="threshold")
    ax.set(xlabel=by.upper(), ylabel=f"standard error of {by.upper()}", xlim=(-0.04, 1.06))
    ax.legend(frameon=False, fontsize=8, ncols=3, loc="lower left", bbox_to_anchor=(0, 1))
    tenth_largest = np.sort(error)[-10:][0]
    _name_points(ax, result, support, error, priority=np.where(error >= tenth_largest, error, 0))
    return ax
