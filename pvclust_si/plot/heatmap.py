"""The data under the annotated dendrogram."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from scipy.cluster.hierarchy import leaves_list, linkage

from ..errors import check_integer
from ..result.result import Result
from .dendrogram import Dendrogram, Style, new_figure
from .strips import strip_colors
from .text import printable, width

_HEIGHT = 320.0
_NAMED_UP_TO = 45


def plot_heatmap(
    result: Result, groups: Any = None, cmap: str = "RdBu_r", max_features: int = 1000, figure: Figure | None = None
) -> Figure:
    matrix = result.run.matrix
    data = np.ma.masked_invalid(matrix.data("the heatmap")[result.tree.order].T)
    variance = data.var(axis=1).filled(-1)
    rows = np.sort(np.argsort(-variance, kind="stable")[: check_integer("max_features", max_features, 2)])
    centred = data[rows] - data[rows].mean(axis=1, keepdims=True)
    order = leaves_list(linkage(centred.filled(0), "ward"))
    rows, centred = rows[order], centred[order]

    drawing, figure = Dendrogram(result, Style(groups=groups)), figure or new_figure()
    names = [printable(matrix.feature_names[i])[:30] for i in rows] if len(rows) <= _NAMED_UP_TO else []
    names_width = max((width(name, 6.5, drawing.plain) for name in names), default=0)
    tree_ax = drawing.fill(figure, below=_HEIGHT + 3, right=names_width + 62)
    drawing.draw(tree_ax, leaf_labels=False, extra_key=True)
    page, box = figure.get_size_inches() * 72, tree_ax.get_position()
    bottom, height = box.y0 - (_HEIGHT + 3) / page[1], _HEIGHT / page[1]
    ax = figure.add_axes((box.x0, bottom, box.width, height), frame_on=False)
    limit = np.quantile(np.abs(centred.compressed()), 0.98) or 1
    colors = colormaps[cmap].with_extremes(bad="#999999")
    image = ax.imshow(centred, cmap=colors, vmin=-limit, vmax=limit, aspect="auto", interpolation="nearest")
    if drawing.feature_groups:
        strips = strip_colors(drawing.feature_groups, rows.tolist())[0].transpose(1, 0, 2)
        ax.imshow(strips, extent=(-1.5, -0.6, len(rows) - 0.5, -0.5), aspect="auto", interpolation="nearest")
    ax.set_xlim(tree_ax.get_xlim())
    drawing.label_leaves(ax)
    ax.yaxis.tick_right()
    ax.tick_params(length=0)
    ax.set_yticks(range(len(names)), names, fontsize=6.5, **drawing.plain)
    shown = f"the {len(rows):,} most variable of " * (len(rows) < len(data))
    ax.set_ylabel(f"{shown}{len(data):,} features", fontsize=9)
    bar_ax = figure.add_axes((box.x1 + (names_width + 10) / page[0], bottom + height / 4, 9 / page[0], height / 2))
    bar = figure.colorbar(image, cax=bar_ax, extend="both")
    bar.set_label("value − feature's mean" + " (grey: missing)" * bool(np.ma.is_masked(centred)), fontsize=8)
    bar_ax.tick_params(labelsize=7)
    return figure
