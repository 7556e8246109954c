"""Which way a table lies."""

from dataclasses import dataclass
from typing import Any, TypeVar

T = TypeVar("T")


def other_axis(axis: str) -> str:
    return "columns" if axis == "rows" else "rows"


def along(axis: str, pair: tuple[T, T]) -> T:
    """Of something for the rows and something for the columns, that of this axis."""
    return pair[0] if axis == "rows" else pair[1]


def with_rows(axis: str, table: Any) -> Any:
    """The table, turned if need be so that this axis is its rows. Doing that twice undoes it."""
    return table if axis == "rows" else table.T


@dataclass(frozen=True)
class Orientation:
    """``objects`` and ``genes`` are each "rows" or "columns". With ``groupby``, the first is that of the members.

    The genes are what the preparation acts on. ``stated`` says that the user or the file's format told where they are.
    """

    objects: str
    genes: str
    stated: bool

    @property
    def features(self) -> str:
        return other_axis(self.objects)

    @property
    def samples(self) -> str:
        return other_axis(self.genes)

    @property
    def genes_are_objects(self) -> bool:
        return self.genes == self.objects
