"""A tested set, so that a gap or a bent gradient can be seen."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .._types import Floats
from ..presentation.colors import population_colors
from ..presentation.wording import Nouns, joined
from ..result.populations import Found
from ..separation.gaps import gaps_between
from ..separation.search import Verdict
from .dendrogram import new_figure
from .map import FONT, draw_points
from .style import POINTS_A_MM

_NO_POPULATION = ("#555555", "#BBBBBB")  # the colours of groups that are none, or are several
_ROW_MM = 58
_ROWS_A_PAGE = 4


def rows_to_draw(found: Found) -> list[int]:
    """The splits come first, then the gradients, which a warning points to, and then one set that stayed whole."""
    tests = found.tests().sort_values(["separate", "gradient"], ascending=False, kind="stable")
    n_telling = (tests["separate"] | tests["gradient"]).sum()
    return list(tests.index[: min(n_telling + 1, _ROWS_A_PAGE)])


def plot_separation(found: Found, rows: Sequence[int], figure: Figure | None = None) -> Figure:
    """Two panels for each row."""
    verdicts = [found.verdict(row) for row in rows]
    figure = figure or new_figure()
    figure.set_size_inches(np.array([183, _ROW_MM * len(rows)]) * POINTS_A_MM / 72)
    # Fixed margins, in shares of a row's height. A layout engine would take longer than all the drawing.
    margins = {"left": 0.07, "right": 0.99, "top": 1 - 0.11 / len(rows), "bottom": 0.19 / len(rows), "hspace": 0.43}
    panels = figure.subplots(len(rows), 2, squeeze=False, width_ratios=(3, 2), gridspec_kw=margins)
    for verdict, (line_ax, map_ax) in zip(verdicts, panels, strict=True):
        space = found.space.subset(verdict.objects)
        labels, colors = _looks(found, verdict)
        gap = _draw_the_line(line_ax, space.points, verdict, labels, colors)
        line_ax.set_ylabel(f"{Nouns.of(found.result).object}s", size=FONT)
        line_ax.set_title(_title(verdict, gap), size=FONT + 1, loc="left")
        draw_points(map_ax, space.map(), [colors[group] for group in verdict.groups])
    return figure


def _looks(found: Found, verdict: Verdict) -> tuple[list[str], list[str]]:
    """Each group's label and colour. One that is a population has that one's."""
    palette = population_colors(found)
    labels = []
    colors = []
    for group, members in enumerate(verdict.parts):
        same = [part.name for part in found.parts if np.array_equal(part.members, np.sort(members))]
        inside = [found.division.names[code] for code in np.unique(found.division.codes[members])]
        name = joined(same or inside, limit=3) if verdict.separate else f"a part of {inside[0]}"
        labels.append(f"{name} (n = {len(members)})")
        colors.append(palette[same[0]] if same else _NO_POPULATION[group % 2])
    return labels, colors


def _draw_the_line(ax: Axes, points: Floats, verdict: Verdict, labels: list[str], colors: list[str]) -> float:
    """Through the means of the two groups with the narrowest gap, which it returns."""
    gaps = gaps_between(points, verdict.groups)
    pair = np.unravel_index(gaps.argmin(), gaps.shape)
    sides = [points[verdict.groups == group] - points.mean(axis=0) for group in pair]
    direction = sides[0].mean(axis=0) - sides[1].mean(axis=0)
    places = [side @ direction / np.linalg.norm(direction) for side in sides]
    colors = [colors[group] for group in pair]
    n_bars = int(np.clip(4 * np.sqrt(verdict.among), 16, 60))
    ax.hist(places, n_bars, stacked=True, histtype="stepfilled", color=colors, label=[labels[group] for group in pair])
    tallest = ax.get_ylim()[1]
    for side, color in zip(places, colors, strict=True):
        ax.plot(side, np.full(len(side), -0.04 * tallest), "|", color=color, markersize=6)
    ax.set_ylim(-0.08 * tallest, 1.18 * tallest)  # with room for the key
    ax.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    ax.legend(frameon=False, fontsize=FONT, ncols=2, loc="upper center", borderaxespad=0)
    ax.set_xlabel(f"place on the line through the {'two' if len(gaps) == 2 else 'two nearest'} means", size=FONT)
    ax.tick_params(labelsize=FONT)
    ax.spines[["top", "right"]].set_visible(False)
    return float(gaps.min())


def _title(verdict: Verdict, gap: float) -> str:
    if verdict.separate:
        answer = f"{len(verdict.parts)} groups"
    elif verdict.gradient:
        answer = "One bent gradient"
    else:
        answer = "Within what one population gives"
    return f"{answer}: gap {gap:.1f}, p = {verdict.p_gap:.2g} at the level {verdict.level:.2g}"
