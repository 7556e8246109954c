"""One column of a table, as numbers and as text."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from .._types import Bools, Floats
from .cells import NumberStyle
from .headings import names_rows

_MOSTLY_TEXT = 0.2  # share of numbers, under which they are names that happen to be numbers


@dataclass
class Column:
    heading: str
    label: str
    cells: pd.Series  # floats where pandas could parse all of them, else text
    style: NumberStyle

    @cached_property
    def _parsed(self) -> tuple[Floats, Bools]:
        if self.cells.dtype.kind in "fiu":
            return self.cells.to_numpy(float), np.zeros(len(self.cells), bool)
        codes, distinct = pd.factorize(self.cells.fillna("").astype(str))
        values = [self.style.value(cell) for cell in distinct]
        return np.array(values, float)[codes], np.array([value is None for value in values])[codes]

    @property
    def values(self) -> Floats:
        return self._parsed[0]

    @property
    def text(self) -> Bools:
        return self._parsed[1]

    def filled(self, blank: float | None) -> Floats:
        if blank is None or self.cells.dtype.kind in "fiu":
            return self.values
        return np.where(self.cells.str.strip().eq("").to_numpy(bool, na_value=False), blank, self.values)

    @property
    def numbers(self) -> Floats:
        return self.values[~np.isnan(self.values)]

    @cached_property
    def whole(self) -> bool:
        return all((part == part.round()).all() for part in (self.values[:50], self.values))

    @property
    def could_name_rows(self) -> bool:
        return self.is_text and (names_rows(self.heading) or self.cells.is_unique)

    @cached_property
    def is_text(self) -> bool:
        """Numbers with some bad cells, with many of one kind ('<LOD'), or with the other decimal mark are not."""
        if not self.text.any():
            return False
        texts = self.cells[self.text].astype(str).str.strip()
        other_style = replace(self.style, decimal="," if self.style.decimal == "." else ".", grouped=True)
        if all(other_style.value(text) is not None for text in texts):
            return False
        share = len(self.numbers) / (len(self.numbers) + len(texts))
        return share == 0 or (share < _MOSTLY_TEXT and texts.nunique() > 2)
