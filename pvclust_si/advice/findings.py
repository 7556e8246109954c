"""Facts about a table as it was given. Each is worked out when it is first asked for."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from .._types import Floats
from ..data.orientation import with_rows

_LARGEST_CODE = 10  # whole numbers up to here are ratings, genotypes or codes
_STORED_SAMPLE = 2**20


class Findings:
    """``values`` is an array with NaN for missing cells, or a sparse array."""

    def __init__(self, values: Any) -> None:
        self.values = values
        self.is_sparse = sparse.issparse(values)

    @cached_property
    def is_symmetric(self) -> bool:
        """As distances and correlations are. One half may be empty."""
        n_rows, n_columns = self.values.shape
        if self.is_sparse or n_rows != n_columns or n_rows < 3:
            return False
        return _is_symmetric(self.values[:20, :20]) and _is_symmetric(self.values)  # a corner settles it for most data

    @cached_property
    def is_counts(self) -> bool:
        values = self.values.data[None, :_STORED_SAMPLE] if self.is_sparse else self.values
        return _is_whole(values[:20, :200]) and _is_whole(values) and bool((values > _LARGEST_CODE).any())

    def depths(self, libraries: str) -> Floats | None:
        """The totals of the "rows" or the "columns", if the table is one of counts."""
        if not self.is_counts:
            return None
        by_library = with_rows(libraries, self.values)
        return by_library.sum(axis=1) if self.is_sparse else np.nansum(by_library, axis=1)


def _is_symmetric(square: Floats) -> bool:
    pairs = np.triu_indices(len(square), 1)
    above = square[pairs]
    below = square.T[pairs]
    if np.isnan(above).all() or np.isnan(below).all():
        return True
    return np.allclose(above, below, rtol=1e-4, atol=1e-9 * np.nanmax(np.abs(square)), equal_nan=True)


def _is_whole(values: Floats) -> bool:
    """And not negative."""
    return bool((((values >= 0) & (values == values.round())) | np.isnan(values)).all())
