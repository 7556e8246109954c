"""The options of the dendrogram and the heatmap."""

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..errors import check_choice, check_fraction
from ..scaling.values import SUPPORTS

POINTS_A_MM = 72 / 25.4
_ONE_COLUMN_MM = 120


@dataclass(frozen=True)
class Style:
    """See ``PvClust.plot``."""

    values: Sequence[str] = SUPPORTS
    ids: bool = True
    boxes: bool = True
    compare: str | None = None
    orientation: str = "vertical"
    labels: Any = None
    leaf_colors: Any = None
    groups: Any = None
    strips: Sequence[str] | None = None
    group_colors: Mapping[str, Any] | None = None
    style: str = "numbers"
    collapse: float | None = None
    width_mm: float | None = None
    height_mm: float | None = None
    font_size: float | None = None
    title: str | None = None

    def __post_init__(self) -> None:
        check_choice("orientation", self.orientation, ("vertical", "horizontal"))
        check_choice("style", self.style, ("numbers", "compact"))
        object.__setattr__(self, "values", (self.values,) if isinstance(self.values, str) else tuple(self.values))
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
    def font(self) -> float:
        """In points, for the key, the axis and the names."""
        return self.font_size or (8 if not self.for_a_page else 6 if (self.width_mm or 999) <= _ONE_COLUMN_MM else 7)
