"""A tested set, so that a gap or a bent gradient can be seen."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .._types import Floats
from ..result.populations import Populations
from ..separation.search import Verdict
from .dendrogram import new_figure
from .style import POINTS_A_MM

_COLORS = ("#5E3C99", "#E0A800")  # of the cluster, and of the rest
_FONT = 7


def plot_separation(found: Populations, rows: Sequence[int], figure: Figure | None = None) -> Figure:
    """Two panels for each row."""
    verdicts = [found.verdict(row) for row in rows]
    figure = figure or new_figure()
    figure.set_size_inches(np.array([183, 62 * len(rows)]) * POINTS_A_MM / 72)
    figure.set_layout_engine("constrained")
    panels = figure.subplots(len(rows), 2, squeeze=False, width_ratios=(3, 2))
    for verdict, (line_ax, axes_ax) in zip(verdicts, panels, strict=True):
        u, spreads, _ = found.space.subset(verdict.objects).principal_axes()
        _draw_the_line(line_ax, verdict, points=u * spreads)
        _draw_the_axes(axes_ax, verdict, points=u * spreads, shares=spreads**2 / np.sum(spreads**2))
        for ax in (line_ax, axes_ax):
            ax.tick_params(labelsize=_FONT)
            ax.spines[["top", "right"]].set_visible(False)
    return figure


def _draw_the_line(ax: Axes, verdict: Verdict, points: Floats) -> None:
    inside = verdict.inside
    direction = points[inside].mean(axis=0) - points[~inside].mean(axis=0)
    places = points @ direction / np.linalg.norm(direction)
    labels = [f"cluster {verdict.cluster_id} ({verdict.size})", f"the rest ({verdict.among - verdict.size})"]
    n_bars = int(np.clip(4 * np.sqrt(verdict.among), 16, 60))
    ax.hist([places[inside], places[~inside]], bins=n_bars, stacked=True, color=_COLORS, label=labels, rwidth=0.9)
    tallest = ax.get_ylim()[1]
    for side, color in zip((inside, ~inside), _COLORS, strict=True):
        ax.plot(places[side], np.full(side.sum(), -0.04 * tallest), "|", color=color, markersize=6)
    ax.set_ylim(-0.08 * tallest, 1.18 * tallest)  # with room for the key
    ax.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    ax.legend(frameon=False, fontsize=_FONT, ncols=2, loc="upper center", borderaxespad=0)
    ax.set_xlabel("place on the line through the two means", size=_FONT)
    ax.set_ylabel("objects", size=_FONT)
    ax.set_title(_title(verdict), size=_FONT + 1, loc="left")


def _title(verdict: Verdict) -> str:
    if verdict.separate:
        answer = "Separate"
    elif verdict.gradient:
        answer = "One bent gradient"
    else:
        answer = "Within what one population gives"
    return f"{answer}: gap {verdict.gap:.1f}, p = {verdict.p_gap:.2g} at the level {verdict.level:.2g}"


def _draw_the_axes(ax: Axes, verdict: Verdict, points: Floats, shares: Floats) -> None:
    if len(shares) == 1:
        points = np.column_stack([points, np.zeros(len(points))])
        shares = np.append(shares, 0)
    size = float(np.clip(30 / np.sqrt(verdict.among), 1, 4))
    for side, color in zip((verdict.inside, ~verdict.inside), _COLORS, strict=True):
        ax.plot(points[side, 0], points[side, 1], "o", color=color, markersize=size, markeredgewidth=0)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_xlabel(f"first principal axis ({shares[0]:.0%})", size=_FONT)
    ax.set_ylabel(f"second ({shares[1]:.0%})", size=_FONT)
