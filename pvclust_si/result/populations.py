"""The outcome of the separation test, and the questions put to it."""

import numbers
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .._types import Ints
from ..separation.search import Verdict, finest
from ..separation.space import Space
from .division import Division
from .result import Result

_COLUMNS = {
    "cluster_id": int,
    "size": int,
    "among": int,
    "gap": float,
    "p_normal": float,
    "p_gap": float,
    "separate": bool,
    "level": float,
    "draws": int,
    "gradient": bool,
}


@dataclass(frozen=True, kw_only=True)
class Populations:
    result: Result
    space: Space
    verdicts: tuple[Verdict, ...]
    alpha: float

    @cached_property
    def division(self) -> Division:
        return Division.of_sets(self.result, finest(self.verdicts, self.result.tree.order))

    @property
    def labels(self) -> Ints:
        return self.division.codes

    @property
    def sizes(self) -> list[int]:
        return self.division.sizes

    @property
    def twins(self) -> list[tuple[str, str]]:
        names = self.result.names
        pairs = {(first, second) for verdict in self.verdicts for first, second in verdict.twins.tolist()}
        return [(names[first], names[second]) for first, second in sorted(pairs)]

    def by_object(self) -> pd.Series:
        return pd.Series(self.labels, index=pd.Index(self.result.names, name="name"), name="population", copy=True)

    def table(self) -> pd.DataFrame:
        rows = [[getattr(verdict, name) for name in _COLUMNS] for verdict in self.verdicts]
        return pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS).rename_axis("row")

    def verdict(self, row: object) -> Verdict:
        if not self.verdicts:
            raise ValueError("No set was tested, since no cluster leaves three objects on each side.")
        return self.verdicts[_checked("row", row, len(self.verdicts))]

    def markers(self, population: object) -> pd.DataFrame:
        part = self.division.parts[_checked("population", population, len(self.sizes))]
        if not len(part.rivals):
            raise ValueError("There is only one population, so nothing sets it apart. A cluster has markers too.")
        return part.markers(self.result)

    def composition(self) -> pd.DataFrame:
        return self.division.composition().rename_axis("population")

    def is_of(self, result: Result) -> bool:
        return result.names == self.result.names and np.array_equal(result.tree.linkage, self.result.tree.linkage)


def _checked(name: str, number: object, count: int) -> int:
    if not isinstance(number, numbers.Integral) or not 0 <= int(number) < count:
        raise ValueError(f"There is no {name} {number!r}: they run from 0 to {count - 1}.")
    return int(number)
