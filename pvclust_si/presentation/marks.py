"""Which annotations give the map its colours and its shapes."""

from dataclasses import dataclass
from typing import Literal, Self

from ..data.annotations import Annotations, kind_of
from ..errors import check_choice
from ..result.design import MOST_SHAPES, Design

POPULATIONS = "populations"


@dataclass(frozen=True, kw_only=True)
class Marks:
    """Titles of annotations. Without a ``color``, the populations give the colours."""

    color: str | None
    shape: str | None

    @classmethod
    def chosen(
        cls, annotations: Annotations, design: Design | None, *, color: str | None, shape: str | Literal[False] | None
    ) -> Self:
        """What the user gave. With no colour given, the design chooses both."""
        if color is None and design is not None:
            color, second = design.for_the_map
            shape = second if shape is None else shape
        elif color == POPULATIONS and color not in annotations:
            color = None
        if shape:
            labels = annotations[check_choice("annotation", shape, list(annotations))]
            if kind_of(labels) == "numbers" or len(set(labels) - {None}) > MOST_SHAPES:
                raise ValueError(
                    f"Shapes can show up to {MOST_SHAPES} levels, and {shape!r} has more: use it as colour."
                )
        return cls(color=color, shape=shape or None)
