"""Colour strips for groups."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch

from .._types import Floats
from ..data.annotations import Groups
from .text import PALETTE, printable

_MAX_LEVELS_IN_KEY = 20


def strip_colors(groups: Groups, order: Sequence[int]) -> tuple[Floats, list[Patch]]:
    """RGB (strips, positions), white where a label is missing, and the entries of the key."""
    levels = {
        title: [label for label in dict.fromkeys(labels) if label is not None] for title, labels in groups.items()
    }
    count = sum(map(len, levels.values()))
    palette = iter(
        [to_rgb(color) for color in PALETTE]
        if count <= len(PALETTE)
        else colormaps["tab20" if count <= 20 else "turbo"](np.linspace(0, 1, max(count, 20)))[:, :3].tolist()
    )
    strips, key = [], []
    for title, labels in groups.items():
        colors = {label: next(palette) for label in levels[title]}
        strips.append([(1, 1, 1) if (label := labels[i]) is None else colors[label] for i in order])
        if len(colors) <= _MAX_LEVELS_IN_KEY:
            key += [Patch(color=color, label=printable(f"{title}: {label}")) for label, color in colors.items()]
    return np.array(strips, dtype=float), key
