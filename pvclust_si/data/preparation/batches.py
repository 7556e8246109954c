"""The step of ``remove``."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from ..._types import Floats
from ...errors import listing
from ...settings import Settings
from .base import Genes, OfEachGene

_NOTHING_LEFT = 1e-10  # of a gene's largest value


@dataclass(frozen=True, kw_only=True)
class Remove(OfEachGene):
    """Each gene is fitted on the removed columns by least squares, and keeps its intercept and its residuals.

    No condition is protected: in an unbalanced study, that would build the condition into the data.
    ``coefficients`` is (genes, terms), with the intercept first.
    """

    coefficients: Floats

    @classmethod
    def learn(cls, genes: Genes, settings: Settings) -> Self | None:
        if genes.removal is None:
            return None
        if settings.definition.wants_raw_values:
            raise ValueError(
                f"remove leaves residuals, and the {settings.metric_name} distance needs the values as they were "
                "measured: use it with a metric such as correlation or euclidean, on logarithms."
            )
        values = genes.storage.counts()
        terms = np.column_stack([np.ones(values.shape[1]), genes.removal.terms])
        coefficients = np.zeros((len(values), terms.shape[1]))
        # Genes with the same missing cells share one regression.
        is_present = ~np.isnan(values)
        patterns = pd.DataFrame({"cells": list(map(bytes, np.packbits(is_present, axis=1)))})
        for alike in patterns.groupby("cells").indices.values():
            present = is_present[alike[0]]
            if present.any():
                coefficients[alike] = _fitted(terms[present], values[np.ix_(alike, present)])
        said = f"the effect of {listing(genes.removal.titles, 20)} was removed from each {genes.word} by least squares"
        return cls(coefficients=coefficients, said=said)

    def apply(self, genes: Genes) -> None:
        if genes.removal is None:
            raise ValueError(
                "The fit removed a batch or a covariate, and what that adds to the new samples is not known: "
                "fit the old and the new samples together, with remove."
            )
        values = genes.storage.counts()
        intercepts = self.coefficients[:, :1]
        residuals = values - intercepts - self.coefficients[:, 1:] @ genes.removal.terms.T
        # A gene that was all batch must be constant, or standardising would blow its rounding errors up.
        sizes = np.fmax.reduce(np.abs(values), axis=1, keepdims=True)
        genes.storage.replace(intercepts + np.where(np.abs(residuals) < _NOTHING_LEFT * sizes, 0, residuals))


def _fitted(terms: Floats, values: Floats) -> Floats:
    """Where a level has no sample, its effect is not known. The least one is taken, so the intercept stays the mean."""
    term_means = terms[:, 1:].mean(axis=0)
    means = values.mean(axis=1)
    slopes = np.linalg.lstsq(terms[:, 1:] - term_means, (values - means[:, None]).T, rcond=1e-9)[0].T
    return np.column_stack([means - slopes @ term_means, slopes])
