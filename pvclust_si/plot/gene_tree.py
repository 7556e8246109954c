"""A tree of genes beside a heatmap's rows: a dot for each stable branch, and a box and a name for each module."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from ..presentation.wording import rounded_fairly
from ..result.modules import can_be_tested, modules_of
from ..result.result import Result
from .branches import Branches, tint
from .labelling import to_points
from .style import Style
from .text import theme

_FOR_NAMES = 3.2  # font sizes, between the leaves and the cells


def draw_gene_tree(ax: Axes, genes: Result, *, font: float) -> None:
    tree = genes.tree
    colors = theme(ax)
    by = genes.settings.by
    width, height = to_points(ax, np.array(ax.bbox.size))
    pitch = height / tree.n_objects
    modules = modules_of(genes)
    highest = tree.heights.max() or 1
    for_names = highest * _FOR_NAMES * font / (width - _FOR_NAMES * font) if modules else 0
    ax.set(xlim=(1.02 * highest, -for_names), ylim=(tree.n_objects - 0.5, -0.5), xticks=[], yticks=[], frame_on=False)
    Branches(genes, Style(orientation="horizontal", style="compact")).draw_lines(ax, colors, pitch, with_rings=False)

    color = colors[by] if can_be_tested(genes) else colors["muted"]
    size_of_names = max(5, 0.8 * font)
    last_named = -np.inf
    for name, id in modules.items():
        span = tree.span(id)
        size = (tree.heights[tree.node(id)] + for_names, span.stop - span.start)
        look = {"facecolor": tint(color, colors["paper"]), "edgecolor": color, "linewidth": 0.5, "zorder": 0.5}
        ax.add_artist(Rectangle((-for_names, span.start - 0.5), *size, gid=f"module-{name}", clip_on=False, **look))
        lines = [name]
        if can_be_tested(genes):
            lines.append(f"{100 * rounded_fairly(genes.table.at[id, by], genes.settings.threshold):.0f}")
        middle = (span.start + span.stop - 1) / 2
        if pitch * (middle - last_named) < size_of_names:  # it would overprint the name above
            continue
        last_named = middle
        has_two_lines = pitch * size[1] >= 2.4 * font
        text = ("\n" if has_two_lines else " ").join(lines)
        ax.text(
            -for_names / 2, middle, text, size=size_of_names, color=color, ha="center", va="center", gid=f"name-{name}"
        )
