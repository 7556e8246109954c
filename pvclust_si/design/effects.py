"""Each column's effect, in the light of the other columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._types import Bools, Floats, Ints
from .columns import Column, crossed, nesting, ties
from .shares import share_of
from .shuffles import USUAL_DRAWS, Lots, Shuffled, shuffled

_SOME_SIGN = 0.1  # the p-value from which a column shows no sign of an effect
_MOST_FITTED_FIRST = 12  # columns
_DRAWS_A_COLUMN = 50
_STRONG_TIE = 0.25  # of the contrasts between the levels, beyond chance
_MUCH = 0.5  # of a share


@dataclass(frozen=True, kw_only=True, eq=False)
class Effect:
    """The columns ``alike`` divide the objects in the same way. The levels of ``unit`` were shuffled whole."""

    column: Column
    share: float
    chance: float
    test: Shuffled
    alone: float
    alike: Sequence[Column]
    unit: Column | None
    confounder: Column | None

    @property
    def excess(self) -> float:
        """The share beyond chance, of what chance leaves."""
        return (self.share - self.chance) / max(1 - self.chance, 1e-9)


@dataclass(frozen=True, kw_only=True)
class Sheet:
    """``strata`` has a code for each object: its combination of the levels that were removed.

    ``half_blank`` are columns with one label and blanks, as pandas reads "wt" and "null". They get no effect.
    """

    squares: Floats
    columns: Sequence[Column]
    half_blank: Sequence[Column]
    strata: Ints
    lots: Lots

    @cached_property
    def _within(self) -> Bools:
        return nesting(self.columns)

    @cached_property
    def _ties(self) -> Floats:
        return ties(self.columns)

    @cached_property
    def _shares(self) -> Floats:
        return np.array([share_of(self.squares, column) for column in self.columns])

    def are_nested(self, first: Column, second: Column) -> bool:
        i, j = self.columns.index(first), self.columns.index(second)
        return bool(self._within[i, j] or self._within[j, i])

    def test(
        self, column: Column, *, unit: Column | None = None, within: Column | None = None, most_draws: int = USUAL_DRAWS
    ) -> Shuffled:
        each = np.arange(len(self.squares))
        units = each if unit is None else np.where(unit.is_labelled, unit.codes, len(each) + each)
        strata = self.strata if within is None else crossed([self.strata, within.codes])
        return shuffled(self.squares, column, units=units, strata=strata, lots=self.lots, most_draws=most_draws)

    def effects(self) -> list[Effect]:
        units = [self._unit_of(i) for i in range(len(self.columns))]
        tests = self._tests(units)
        fitted_first = self._fitted_first(tests)
        effects = []
        for i, (column, unit, test) in enumerate(zip(self.columns, units, tests, strict=True)):
            others = [j for j in fitted_first if not self._within[i, j] and not self._within[j, i]]
            alone = share_of(self.squares, column, after=[self.columns[j] for j in others])
            alike = [self.columns[j] for j in np.flatnonzero(self._within[i] & self._within[:, i]).tolist() if j != i]
            is_free = unit is None and not self.strata.any()
            effects.append(
                Effect(
                    column=column,
                    share=float(self._shares[i]),
                    chance=column.degrees / (column.is_labelled.sum() - 1) if is_free else test.mean,
                    test=test,
                    alone=alone,
                    alike=alike,
                    unit=unit,
                    confounder=self._confounder(i, others, alone) or unit or next(iter(alike), None),
                )
            )
        return effects

    def _tests(self, units: list[Column | None]) -> list[Shuffled]:
        """Among very many columns, the least p of the usual draws would not survive an adjustment, so it gets more."""
        tests = [self.test(column, unit=unit) for column, unit in zip(self.columns, units, strict=True)]
        at_the_floor = [i for i, each in enumerate(tests) if not each.is_exact and each.p <= 1 / USUAL_DRAWS]
        needed = _DRAWS_A_COLUMN * len(tests) // max(len(at_the_floor), 1)
        for i in at_the_floor if needed > USUAL_DRAWS else ():
            tests[i] = self.test(self.columns[i], unit=units[i], most_draws=needed)
        return tests

    def _unit_of(self, i: int) -> Column | None:
        """Repeats of one unit, such as the lanes of an animal, are one observation. Of several, the largest counts."""
        column = self.columns[i]
        inner = [
            j for j in np.flatnonzero(self._within[:, i] & ~self._within[i]).tolist() if not self._is_a_crossing(j)
        ]
        for unit in sorted((self.columns[j] for j in inner), key=lambda each: len(each.levels)):
            if len(unit.levels) == len(column.levels):  # a measurement that was taken once for each unit
                return unit
            own_effect = self.test(unit, within=column)
            if own_effect.p <= _SOME_SIGN or own_effect.is_best:
                return unit
        return None

    def _is_a_crossing(self, i: int) -> bool:
        """Such as "wt_treated". An animal is no crossing, though a condition and a replicate's number name it."""
        column = self.columns[i]
        outer = [self.columns[j] for j in np.flatnonzero(self._within[i] & ~self._within[:, i]).tolist()]
        outer = [each for each in outer if not each.is_numeric and not each.is_a_nuisance]
        outer += self.half_blank
        if len(outer) < 2 or column.names_individuals:
            return False
        return len(set(crossed([each.codes for each in outer])[column.is_labelled])) == len(column.levels)

    def _fitted_first(self, tests: list[Shuffled]) -> list[int]:
        """All columns; or where those are so many that they would explain anything, the few with the most effect."""
        n_objects = len(self.squares)
        everything = list(range(len(self.columns)))
        if len(everything) <= _MOST_FITTED_FIRST:
            all_bases = np.hstack([each.basis for each in self.columns])
            if np.linalg.matrix_rank(all_bases) < n_objects - 1 or len(everything) <= 2:
                return everything
        by_effect = sorted(everything, key=lambda j: (tests[j].p, -self._shares[j] / self.columns[j].degrees))
        with_a_sign = [j for j in by_effect if tests[j].p <= _SOME_SIGN or tests[j].is_best][:_MOST_FITTED_FIRST]
        degrees = np.cumsum([self.columns[j].degrees for j in with_a_sign])
        return [j for j, used in zip(with_a_sign, degrees, strict=True) if used <= max(degrees[0], n_objects / 2)]

    def _confounder(self, i: int, others: list[int], alone: float) -> Column | None:
        """The column to which its labels are most tied, if strongly; or one that takes much of its share."""
        if not others or self._shares[i] <= 0:
            return None
        column = self.columns[i]
        strength = np.maximum(self._ties[i], self._ties[:, i])
        most_tied = max(others, key=strength.__getitem__)
        if strength[most_tied] >= _STRONG_TIE:
            return self.columns[most_tied]
        if alone >= _MUCH * self._shares[i]:
            return None
        # A column with many levels takes a part of any share by chance, so only that of a stronger one counts.
        per_degree = self._shares / [each.degrees for each in self.columns]
        strongest = max(others, key=per_degree.__getitem__)
        left = share_of(self.squares, column, after=[self.columns[strongest]])
        takes_much = per_degree[strongest] > per_degree[i] and left < _MUCH * self._shares[i]
        return self.columns[strongest] if takes_much else None
