"""The options of the dendrogram and the heatmap."""

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps

from .._types import Floats
from ..errors import check_choice, check_fraction, check_integer, listing
from ..result.populations import Found
from ..result.result import Result
from ..scaling.values import SUPPORTS

POINTS_A_MM = 72 / 25.4
PLACES = ("top", "right", "bottom")
_ONE_COLUMN_MM = 120


@dataclass(frozen=True, kw_only=True)
class Style:
    """See ``PvClust.plot``."""

    values: Sequence[str] = SUPPORTS
    ids: bool = True
    boxes: bool = True
    compare: str | None = None
    orientation: str = "vertical"
    labels: Any = None
    leaf_colors: Any = None
    annotations: Any = None  # given as ``groups``
    strips: Sequence[str] | None = None
    group_colors: Mapping[str, Any] | None = None
    style: str = "numbers"
    collapse: float | None = None
    width_mm: float | None = None
    height_mm: float | None = None
    font_size: float | None = None
    title: str | None = None
    legend: str | bool | None = "top"  # None leaves the place to the heatmap
    populations: Found | None = None  # given as that, or as ``separation``

    def __post_init__(self) -> None:
        check_choice("orientation", self.orientation, ("vertical", "horizontal"))
        check_choice("style", self.style, ("numbers", "compact"))
        if self.legend is True:
            object.__setattr__(self, "legend", PLACES[0])
        if self.legend not in (*PLACES, False, None):
            raise ValueError(f"legend must be one of {listing(PLACES)}, or False for none, not {self.legend!r}.")
        for name in (*self.values, *filter(None, [self.compare])):
            check_choice("support", name, SUPPORTS)
        if self.collapse is not None:
            check_fraction("collapse", self.collapse)
        for name, low, high in (("width_mm", 40, 4800), ("height_mm", 20, 4800), ("font_size", 1, 100)):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, numbers.Real) and low <= float(value) <= high):
                raise ValueError(f"{name} must be a number from {low} to {high}, not {value!r}.")

    @property
    def vertical(self) -> bool:
        return self.orientation == "vertical"

    @property
    def compact(self) -> bool:
        return self.style == "compact"

    @property
    def for_a_page(self) -> bool:
        return bool(self.width_mm or self.height_mm or self.compact)

    @property
    def is_one_column(self) -> bool:
        return bool(self.width_mm and self.width_mm <= _ONE_COLUMN_MM)

    @property
    def font(self) -> float:
        """In points, for the key, the axis and the names."""
        if self.font_size:
            return self.font_size
        if self.is_one_column:
            return 6
        return 7 if self.for_a_page else 8

    @property
    def width(self) -> float | None:
        """In points."""
        return self.width_mm and self.width_mm * POINTS_A_MM

    @property
    def height(self) -> float | None:
        return self.height_mm and self.height_mm * POINTS_A_MM

    def xy(self, points: Any) -> Floats:
        """From (along the leaves, height) to the Axes' coordinates, or back."""
        points = np.asarray(points, dtype=float)
        return points if self.vertical else points[..., ::-1]


@dataclass(frozen=True, kw_only=True)
class HeatStyle:
    """See ``PvClust.plot_heatmap``."""

    cmap: str = "RdBu_r"
    max_features: int = 1000
    features: Any = None
    feature_tree: bool | Result = False  # or a tree of the features with its supports
    zscore: bool = False
    gaps: bool = False
    vmin: float | None = None
    vmax: float | None = None

    def __post_init__(self) -> None:
        check_choice("cmap", self.cmap, list(colormaps))
        check_integer("max_features", self.max_features, 2)
        for name in ("vmin", "vmax"):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, numbers.Real) and np.isfinite(float(value))):
                raise ValueError(f"{name} must be a number, not {value!r}.")
        if self.vmin is not None and self.vmax is not None and self.vmin >= self.vmax:
            raise ValueError(f"vmin is {self.vmin:g}, but must be below vmax, which is {self.vmax:g}.")
