"""The answer in words, for the terminal, a notebook and the report alike.

It says what the evidence supports, in the order of its strength: the sample sheet, the stable branches, and the
populations that the data shows by itself.
"""

from dataclasses import dataclass

import pandas as pd

from ...presentation.wording import Nouns
from ...result.design import Design
from ...result.populations import Found
from ...result.result import Result
from . import populations
from .branches import branch_lines
from .design import about_the_removal, design_lines
from .populations import SMALL_STUDY, population_table
from .samples import about_the_odd, about_the_subsample, places_text

__all__ = ["Answer", "about_the_odd", "about_the_subsample", "places_text", "population_table"]


@dataclass(frozen=True, kw_only=True)
class Answer:
    """``in_full`` lists the populations even where they are only a remark."""

    result: Result
    design: Design | None
    found: Found | None
    in_full: bool = False

    @property
    def _is_small(self) -> bool:
        return len(self.result.names) < SMALL_STUDY and not self.result.run.rests_on_few.all()

    def about_the_sheet(self) -> list[str]:
        removal = list(about_the_removal(self.result, self.design))
        of_the_design = design_lines(self.design) if self.design else []
        # That a branch may be an artefact belongs after the sentence that names it.
        return [*removal[:1], *of_the_design, *removal[1:]]

    def lead(self) -> list[str]:
        """All that comes before the populations."""
        sheet_tells = self.design is not None and bool(self.design.standing_out)
        lists_branches = self._is_small and not sheet_tells and not self.in_full
        return [*self.about_the_sheet(), *(branch_lines(self.result) if lists_branches else ())]

    @property
    def lists_populations(self) -> bool:
        """In a small study, only if they add to the sheet."""
        found = self.found
        if found is None or len(found.major.parts) == 1:
            return False
        if self.in_full or not self._is_small or self.design is None:
            return True
        codes = found.major.codes
        for effect in self.design.standing_out:
            is_known = (codes >= 0) & effect.column.is_labelled
            counts = pd.crosstab(effect.column.codes[is_known], codes[is_known])
            if (counts > 0).sum(axis=1).max() == 1 and len(counts) > counts.shape[1]:  # they merely merge its levels
                return False
        return True

    def headline(self) -> str:
        """Of the populations."""
        found = self.found
        assert found is not None
        if self.lists_populations or len(found.major.parts) == 1:
            return populations.headline(found)
        objects = Nouns.of(self.result).objects(len(found.members))
        return f"Even without the sheet, a gap shows among the {objects} (p ≤ {found.verdicts[0].p_gap:.2g})."

    def remarks(self) -> list[str]:
        found = self.found
        of_populations = populations.remarks(found) if found and self.lists_populations else ()
        return [*of_populations, *about_the_odd(self.result, found), *about_the_subsample(self.result, found)]

    def lines(self) -> list[str]:
        if self.found is None:
            return [*self.lead(), *self.remarks()]
        listed = populations.population_lines(self.found) if self.lists_populations else []
        return [*self.lead(), self.headline(), *listed, *self.remarks()]
