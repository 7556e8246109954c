"""The sample sheet against the data and the tree."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
import pandas as pd

from .._types import Floats
from ..bootstrap.draws import Draws
from ..data.annotations import Annotations, kind_of, numbers_of
from ..design.columns import NO_LABEL, Column
from ..design.effects import Effect, Sheet
from ..design.shares import share_of
from ..design.shuffles import Shuffled
from ..design.swaps import Misfit, misfits
from ..errors import listing, suggestion
from ..scaling.adjustment import adjusted
from ..trees.matching import SLACKS, allowances
from .result import Result

_STREAM = 1 << 98  # above the keys of the replicates and of the populations
_LEAST_LABELLED = 3  # objects
_MANY_COLUMNS = 10  # among which some would pass by chance, so that their p-values are adjusted
MOST_SHAPES = 6
_FEW_OBJECTS = 20
_OF_IDS = re.compile(r"sample|index|number|(\b|_)(no|nr|num)$", re.IGNORECASE)
_SIZEABLE = 0.2  # of the differences
_MOST_LEVELS_FOR_SWAPS = 50


def _columns(annotations: Annotations) -> Iterator[Column]:
    """Without those of ids."""
    for title, labels in annotations.items():
        kind = kind_of(labels)
        codes, levels = pd.factorize(pd.Series(numbers_of(labels) if kind == "numbers" else labels, dtype=object))
        column = Column(
            title=title,
            codes=codes,
            levels=list(map(str, levels)),
            values=levels.to_numpy(float) if kind == "numbers" else None,
        )
        n_labelled = column.is_labelled.sum()
        all_differ = len(levels) == n_labelled
        are_ids = kind == "ids" or (
            all_differ and (kind == "categories" or column.names_individuals or _OF_IDS.search(title))
        )
        if not are_ids and n_labelled >= _LEAST_LABELLED:
            yield column


def divides_the_objects(annotations: Annotations) -> bool:
    return any(len(column.levels) > 1 for column in _columns(annotations))


@dataclass(frozen=True, kw_only=True)
class Explained:
    """All that depends on neither the replicates nor the decision."""

    sheet: Sheet
    effects: list[Effect]

    @classmethod
    def of(cls, result: Result, squares: Floats) -> "Explained":
        run = result.run

        @cache
        def lots(count: int, width: int) -> Floats:
            return Draws(run.seed, _STREAM, 0).uniforms(count, width)

        removal = run.matrix.removal_among_objects
        strata = removal.strata if removal else np.zeros(len(squares), np.intp)
        columns = list(_columns(run.matrix.object_annotations))
        sheet = Sheet(
            squares=squares,
            columns=[each for each in columns if len(each.levels) > 1],
            half_blank=[each for each in columns if len(each.levels) == 1 and not each.is_labelled.all()],
            strata=strata,
            lots=lots,
        )
        return cls(sheet=sheet, effects=sheet.effects())


@dataclass(frozen=True, kw_only=True)
class Design:
    result: Result
    explained: Explained

    @property
    def effects(self) -> list[Effect]:
        return self.explained.effects

    @property
    def alpha(self) -> float:
        return min(round(1 - self.result.settings.threshold, 12), 0.1)

    @cached_property
    def distinct(self) -> list[Effect]:
        """The strongest first, with one for all columns that divide the objects alike, and none that was removed."""
        removal = self.result.run.matrix.removal
        gone = removal.titles if removal else ()
        place = self.explained.sheet.columns.index
        kept = [
            each
            for each in self.effects
            if all(other.title not in gone for other in (each.column, *each.alike))
            and all(place(each.column) < place(other) for other in each.alike)
        ]
        return sorted(kept, key=lambda each: -round(each.excess, 9))

    @property
    def is_adjusted(self) -> bool:
        return len(self.distinct) > _MANY_COLUMNS

    @cached_property
    def standing_out(self) -> list[Effect]:
        """Those that pass; and those that are the best of all labellings, where no p could be small enough."""
        p = np.array([each.test.p for each in self.distinct])
        if self.is_adjusted:
            p = adjusted(p, "bh")
        may_be_best = self.distinct[:1] if self.is_adjusted else self.distinct
        return [
            effect
            for effect, own in zip(self.distinct, p, strict=True)
            if own <= self.alpha or (effect.test.is_best and effect in may_be_best)
        ]

    @cached_property
    def masked(self) -> dict[Effect, Shuffled]:
        """Those that pass only within the levels of the strongest column, with that test."""
        if not self.standing_out or self.is_adjusted:
            return {}
        sheet = self.explained.sheet
        lead = self.standing_out[0].column
        others = [each for each in self.distinct if each not in self.standing_out]
        tests = {
            each: sheet.test(each.column, unit=each.unit, within=lead)
            for each in others
            if not lead.is_numeric and not sheet.are_nested(each.column, lead)
        }
        return {effect: test for effect, test in tests.items() if test.p <= self.alpha}

    @cached_property
    def for_the_map(self) -> tuple[str | None, str | None]:
        """The titles for the colours and the shapes: what the study asks about, and what else matters most."""
        ranked = list(dict.fromkeys([*(self.hidden or ()), *self.standing_out, *self.masked]))
        if not ranked:
            return None, None
        first = ranked[0].column
        fit_for_shapes = [
            each.column.title
            for each in ranked[1:]
            if not each.column.is_numeric
            and len(each.column.levels) <= MOST_SHAPES
            and not self.explained.sheet.are_nested(first, each.column)
        ]
        return first.title, next(iter(fit_for_shapes), None)

    def table(self) -> pd.DataFrame:
        rows = {}
        for effect in self.effects:
            column = effect.column
            rows[column.title] = {
                "share": effect.share,
                "chance": effect.chance,
                "p": effect.test.p,
                "least_p": effect.test.least_p,
                "alone": effect.alone,
                "confounded_with": effect.confounder and effect.confounder.title,
                "levels": None if column.is_numeric else len(column.levels),
                "branches": None if column.is_numeric else len(self.stable_levels(column)),
            }
        table = pd.DataFrame(list(rows.values()), index=pd.Index(list(rows), name="annotation"))
        return table.astype({"confounded_with": object, "levels": "Int64", "branches": "Int64"})

    def column(self, title: object) -> Column:
        columns = {each.column.title: each.column for each in self.effects}
        if title in self.result.run.matrix.object_annotations and title not in columns:
            raise ValueError(f"{title!r} has no levels to compare: its labels are all the same, or nearly all differ.")
        if not isinstance(title, str) or title not in columns:
            raise ValueError(f"There is no annotation {title!r} among {listing(columns)}.{suggestion(title, columns)}")
        if columns[title].is_numeric:
            raise ValueError(f"{title!r} holds measurements, which have no levels: see its row in design().")
        return columns[title]

    @cached_property
    def _passing(self) -> set[int]:
        return set(self.result.pick(outermost=False))

    def _branches(self, column: Column) -> Iterator[tuple[int | None, int | None]]:
        """For each level: its cluster if it has one within the slack, and the moves from that or from the nearest."""
        result = self.result
        labelled = np.flatnonzero(column.is_labelled)
        ids = np.array(result.tree.ids)
        passes = np.isin(ids, list(self._passing))
        sizes = np.bincount(column.codes[labelled])
        allowed = allowances(sizes, len(labelled))[SLACKS.index(result.settings.slack)]
        for level, size in enumerate(sizes):
            if size < 2:
                yield None, None
                continue
            moves = result.tree.differences(column.members(level), among=labelled)
            is_near = moves <= allowed[level]
            best = np.lexsort((moves, ~(is_near & passes)))[0]  # one that passes, if any is near enough
            yield int(ids[best]) if is_near[best] else None, int(moves[best])

    def levels(self, column: Column) -> pd.DataFrame:
        table = pd.DataFrame(
            list(self._branches(column)),
            index=pd.Index(list(column.levels), name="level"),
            columns=["cluster_id", "moves"],
            dtype="Int64",
        )
        table.insert(0, "size", np.bincount(column.codes[column.is_labelled]))
        return table.join(self.result.table[["si", "au", "bp"]], on="cluster_id")

    def stable_levels(self, column: Column) -> dict[str, int]:
        """With their clusters."""
        ids = [id for id, _ in self._branches(column)]
        return {level: id for level, id in zip(column.levels, ids, strict=True) if id in self._passing and id}

    @cached_property
    def misfits(self) -> list[tuple[Column, Misfit]]:
        """Each object once, under the first column that it contradicts."""
        odd = np.array(list(self.result.run.matrix.odd_ones), np.intp)
        found: dict[int, tuple[Column, Misfit]] = {}
        is_large = len(self.result.names) > _FEW_OBJECTS  # where a swap cannot hide an effect
        for effect in (self.standing_out if is_large else self.distinct)[:_MANY_COLUMNS]:
            column = effect.column
            if column.is_numeric or len(column.levels) > _MOST_LEVELS_FOR_SWAPS:
                continue
            own = misfits(self.explained.sheet.squares, column, set_aside=odd, least_apart=self._least_apart(effect))
            if own and self._is_believed(effect, own):
                found = {each.object: (column, each) for each in own} | found
        return [found[i] for i in sorted(found)]

    def mismatches(self) -> dict[int, str]:
        """By object, how it contradicts the sheet. One that lies between two levels contradicts nothing."""
        return {
            each.object: f"its {column.title} is {column.levels[column.codes[each.object]]}, "
            f"but it lies among {column.levels[each.level]}"
            for column, each in self.misfits
            if not each.is_between
        }

    def _least_apart(self, effect: Effect) -> float:
        """The less the column shows as it stands, the plainer its levels must be once the misfits are moved."""
        removal = self.result.run.matrix.removal_among_objects
        if effect.test.p <= self.alpha and effect.excess >= _SIZEABLE / 2:
            return 0.4
        return 5 if removal and removal.makes_mirror_images else 0.6

    def _is_believed(self, effect: Effect, own: list[Misfit]) -> bool:
        """Among few objects, any column is one swap away from what really divides them, which another may name."""
        codes = effect.column.codes.copy()
        for each in own:
            codes[each.object] = NO_LABEL if each.is_between else each.level
        mended = replace(effect, share=share_of(self.explained.sheet.squares, replace(effect.column, codes=codes)))
        rivals = [each for each in self.distinct if each is not effect]
        if all(each.is_between for each in own):
            return effect in self.standing_out
        if effect.test.p <= self.alpha and len(codes) > _FEW_OBJECTS:
            return True
        unrelated = [each for each in rivals if not self.explained.sheet.are_nested(each.column, effect.column)]
        return all(mended.excess > each.excess + 1e-9 for each in unrelated)

    @cached_property
    def hidden(self) -> tuple[Effect, Effect] | None:
        """A column that the study asks about and whose levels are no branches, and one whose removal would show it."""
        if self.result.settings.definition.wants_raw_values or self.result.run.matrix.grouping:
            return None
        strongest = self.distinct[:_MANY_COLUMNS]
        for question in (each for each in self.effects if each in strongest):
            column = question.column
            if column.is_a_nuisance or column.is_numeric or 2 * len(self.stable_levels(column)) > len(column.levels):
                continue
            for other in sorted(strongest, key=lambda each: -each.share):
                if self._could_be_removed(other, for_the_sake_of=question) and self._shows_within(question, other):
                    return question, other
        return None

    def _could_be_removed(self, effect: Effect, for_the_sake_of: Effect) -> bool:
        column = effect.column
        if self.explained.sheet.are_nested(column, for_the_sake_of.column) or for_the_sake_of.confounder is column:
            return False
        has_pairs_at_least = column.is_labelled.all() and np.bincount(column.codes).min() > 1
        return bool(has_pairs_at_least and effect.share >= _SIZEABLE and effect.excess > 0)

    def _shows_within(self, question: Effect, other: Effect) -> bool:
        """Whether it explains much of what the other leaves, beyond chance."""
        sheet = self.explained.sheet
        share = share_of(sheet.squares, question.column, after=[other.column]) / (1 - other.share)
        chance = question.column.degrees / max(len(sheet.squares) - 1 - other.column.degrees, 1)
        within = sheet.test(question.column, unit=question.unit, within=other.column)
        return share - chance >= _SIZEABLE and (within.p <= self.alpha or within.is_best)
