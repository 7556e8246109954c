"""What the search for populations found, and the questions put to it."""

import numbers
from dataclasses import dataclass
from functools import cached_property
from string import ascii_uppercase
from typing import ClassVar

import numpy as np
import pandas as pd

from .._types import Floats, Ints
from ..bootstrap.draws import Draws
from ..bootstrap.tally import one_thread
from ..errors import listing
from ..separation.all_groups import GroupSearch
from ..separation.gaps import gaps_between
from ..separation.search import Search, Verdict, finest
from ..separation.space import Map, Space
from ..separation.stability import FIRM, N_DRAWS, stabilities
from .division import Division, Name, Part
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
_STABILITY_STREAM = 1 << 97  # above the keys of the replicates and of the test
_NEAR_MATCH = 0.1  # of a population's members, by which its branch may differ


@dataclass(frozen=True, kw_only=True)
class Found:
    """What ``populations`` found. All in which ``separation`` differs is in the subclass ``Separated``.

    ``placed`` is what ``predict`` makes of the rest of a subsample.
    """

    search: ClassVar[type[Search]] = GroupSearch
    title: ClassVar[str] = "test for populations"

    result: Result
    space: Space
    map: Map
    verdicts: tuple[Verdict, ...]
    alpha: float
    placed: pd.DataFrame | None = None

    @staticmethod
    def set_aside(result: Result) -> list[int]:
        """The objects that the test leaves out."""
        return list(result.run.matrix.odd_ones)

    @staticmethod
    def declines(result: Result) -> bool:
        """Removing small levels makes their members mirror images, which the test would take for groups."""
        removal = result.run.matrix.removal_among_objects
        return removal is not None and removal.makes_mirror_images

    @cached_property
    def members(self) -> Ints:
        """The objects that have a population."""
        return np.setdiff1d(self.result.tree.order, self.set_aside(self.result))

    @cached_property
    def major(self) -> Division:
        return Division.of_sets(self.result, finest(self.verdicts[:1], self.members), ascii_uppercase.__getitem__)

    @cached_property
    def _families(self) -> dict[Name, tuple[Part, ...]]:
        """The finer populations of each major one that has any. Their rivals are the rest of that one."""
        sets = finest(self.verdicts, self.members)
        families = {}
        for code, parent in enumerate(self.major.parts):
            own = [members for members in sets if self.major.codes[members[0]] == code]
            if len(own) > 1:
                names = [f"{parent.name}{number}" for number in range(1, len(own) + 1)]
                families[parent.name] = Division.of_sets(self.result, own, names.__getitem__).parts
        return families

    def finer_in(self, parent: Part) -> tuple[Part, ...]:
        return self._families.get(parent.name, ())

    @cached_property
    def finer(self) -> Division:
        return Division(self.result, tuple(part for family in self._families.values() for part in family))

    @cached_property
    def division(self) -> Division:
        """The finest populations: the finer ones, and the major ones that have none."""
        parts = [part for parent in self.major.parts for part in self.finer_in(parent) or [parent]]
        return Division(self.result, tuple(parts))

    @property
    def parts(self) -> list[Part]:
        """Each major population, and then its finer ones."""
        return [part for parent in self.major.parts for part in (parent, *self.finer_in(parent))]

    @property
    def twins(self) -> list[tuple[str, str]]:
        names = self.result.names
        pairs = {(first, second) for verdict in self.verdicts for first, second in verdict.twins.tolist()}
        return [(names[first], names[second]) for first, second in sorted(pairs)]

    @property
    def twin_of_each(self) -> list[str | None]:
        twin_of = dict(self.twins) | {second: first for first, second in self.twins}
        return list(map(twin_of.get, self.result.names))

    def by_number(self) -> pd.Series:
        """The finest populations as 0, 1 …, and −1 for an odd object."""
        index = pd.Index(self.result.names, name="name")
        return pd.Series(self.division.codes, index=index, name="population", copy=True)

    def tests(self) -> pd.DataFrame:
        rows = [[getattr(verdict, name) for name in _COLUMNS] for verdict in self.verdicts]
        table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS).rename_axis("row")
        return table.assign(groups=[len(each.parts) if each.separate else 1 for each in self.verdicts])

    @cached_property
    def evidence(self) -> pd.DataFrame:
        """For each population: the test that set it apart, its narrowest gap, and the branch that matches it."""
        gaps: dict[Name, float] = {}
        for family in (self.major.parts, *self._families.values()):
            gaps |= dict(zip((part.name for part in family), self._narrowest_gaps(family), strict=True))
        rows = []
        for part in self.parts:
            verdict = self._that_made(part)
            p, level = (verdict.p_gap, verdict.level) if verdict else (np.nan, np.nan)
            rows.append((part.name, len(part.members), p, level, gaps[part.name], self._branch_of(part)))
        table = pd.DataFrame(rows, columns=["population", "size", "p", "level", "gap", "cluster_id"])
        table = table.set_index("population").astype({"cluster_id": "Int64"})
        return table.join(self.result.table[["si", "au", "bp"]].where(~self.result.flagged), on="cluster_id")

    @cached_property
    def stability(self) -> dict[Name, float]:
        """Of each population, within the set that it was cut from. A single population has none."""
        run = self.result.run
        of_groups: dict[frozenset[int], float] = {}
        for verdict in self.verdicts:
            if verdict.separate:
                # The same draws under every seed, so that the same groups are always equally firm.
                lots = Draws(0, _STABILITY_STREAM, 0).uniforms(N_DRAWS, verdict.among)
                space = self.space.for_the_test().subset(verdict.objects)
                with one_thread():  # the matrices are too small to share
                    found = stabilities(space, verdict.groups, run.settings.linkage, lots)
                of_groups |= dict(zip(map(frozenset, verdict.parts), found.tolist(), strict=True))
        return {part.name: of_groups.get(frozenset(part.members), np.nan) for part in self.parts}

    def is_firm(self, part: Part) -> bool:
        return self.stability[part.name] >= FIRM

    @cached_property
    def firm_finer(self) -> Division:
        return Division(self.result, tuple(filter(self.is_firm, self.finer.parts)))

    @property
    def told(self) -> list[Part]:
        """Those that the answer and the figures show: each major population, and then its firm finer ones."""
        return [part for parent in self.major.parts for part in (parent, *filter(self.is_firm, self.finer_in(parent)))]

    def test_of(self, parent: Part) -> Verdict:
        """That which divided a major population."""
        return next(each for each in self.verdicts[1:] if parent.members[0] in each.objects)

    def _narrowest_gaps(self, family: tuple[Part, ...]) -> Floats:
        if len(family) == 1:
            return np.array([np.nan])
        codes = Division(self.result, family).codes
        return gaps_between(self.space.points, codes).min(axis=1)

    def _that_made(self, part: Part) -> Verdict | None:
        """The last split of a larger set that held it. A single population has the test that failed."""
        splits = [each for each in self.verdicts if each.separate and each.among > len(part.members)]
        holding = [each for each in splits if part.members[0] in each.objects]
        return holding[-1] if holding else next(iter(self.verdicts), None)

    def _branch_of(self, part: Part) -> int | None:
        id, n_differing = self.result.tree.best_match(part.members, among=self.members)
        smaller_side = min(len(part.members), len(self.members) - len(part.members))
        return id if smaller_side and n_differing <= _NEAR_MATCH * smaller_side else None

    def verdict(self, row: object) -> Verdict:
        if not self.verdicts:
            raise ValueError("No set was tested: print the populations to see why.")
        return self.verdicts[_checked("row", row, len(self.verdicts))]

    def markers(self, population: object) -> pd.DataFrame:
        parts = {part.name: part for part in self.parts}
        if not isinstance(population, int | str) or population not in parts:
            raise ValueError(f"There is no population {population!r}: they are {listing(parts, 20)}.")
        if not len(parts[population].rivals):
            raise ValueError("There is only one population, so nothing sets it apart. A cluster has markers too.")
        return parts[population].markers(self.result)

    def composition(self) -> pd.DataFrame:
        return Division(self.result, tuple(self.parts)).composition().rename_axis("population")

    def is_of(self, result: Result) -> bool:
        return result.names == self.result.names and np.array_equal(result.tree.linkage, self.result.tree.linkage)


@dataclass(frozen=True, kw_only=True)
class Separated(Found):
    """What ``separation`` found. It sets nothing aside, and has one row of populations, which it numbers."""

    search: ClassVar[type[Search]] = Search
    title: ClassVar[str] = "separation test"

    @staticmethod
    def set_aside(result: Result) -> list[int]:
        return []

    @cached_property
    def major(self) -> Division:
        return Division.of_sets(self.result, finest(self.verdicts, self.members))

    def tests(self) -> pd.DataFrame:
        return super().tests().drop(columns="groups")  # which are always two

    def markers(self, population: object) -> pd.DataFrame:
        return super().markers(_checked("population", population, len(self.parts)))


class Populations:
    """Version 0.3.0 pickled a ``Separated`` under this name. It only takes the attributes."""


def _checked(name: str, number: object, count: int) -> int:
    if not isinstance(number, numbers.Integral) or not 0 <= int(number) < count:
        raise ValueError(f"There is no {name} {number!r}: they run from 0 to {count - 1}.")
    return int(number)
