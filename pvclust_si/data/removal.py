"""The columns of the sheet that ``remove`` names → the terms of a regression."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from .._types import Floats, Ints
from ..errors import listing, several, suggestion
from .annotations import Annotations, Labels, kind_of, numbers_of

_LEAST_LEVEL = 4  # samples
_LEAST_LEFT = 2  # degrees of freedom. With one, all genes would have the same profile


@dataclass(frozen=True, kw_only=True)
class Removal:
    """For each sample: its ``terms`` without the intercept, and in ``strata`` its combination of removed levels."""

    titles: Sequence[str]
    terms: Floats
    strata: Ints

    @classmethod
    def of(cls, remove: Any, annotations: Annotations, samples: Sequence[str]) -> Self:
        titles = list(dict.fromkeys(map(str, several(remove))))
        terms = []
        codes = [np.zeros(len(samples), np.intp)]
        for title in titles:
            labels = _labels(title, annotations, samples)
            if kind_of(labels) == "numbers":
                numbers = numbers_of(labels)
                terms.append(((numbers - numbers.mean()) / numbers.std())[:, None])
            else:
                codes.append(pd.factorize(pd.Series(labels, dtype=object))[0])
                terms.append(_summing_to_zero(codes[-1]))
        strata = np.unique(np.column_stack(codes), axis=0, return_inverse=True)[1].ravel()
        return cls(titles=titles, terms=np.hstack(terms), strata=strata)

    def of_some(self, samples: Ints) -> Self:
        return replace(self, terms=self.terms[samples], strata=self.strata[samples])

    @property
    def basis(self) -> Floats:
        """Of all that is fitted but the mean."""
        vectors, lengths, _ = np.linalg.svd(self.terms - self.terms.mean(axis=0), full_matrices=False)
        return vectors[:, lengths > 1e-9 * lengths.max()]

    @property
    def usual_size(self) -> float:
        """The samples for each thing that is fitted: with one column, the mean size of its levels."""
        return len(self.terms) / (self.basis.shape[1] + 1)

    @property
    def makes_mirror_images(self) -> bool:
        """The residuals of a level add up to nothing. Among few, that alone pushes them apart, as if into groups."""
        return self.usual_size < _LEAST_LEVEL

    def share_taken(self, contrasts: Floats) -> float:
        """Of some orthonormal contrasts between the samples."""
        return float(np.sum((self.basis.T @ contrasts) ** 2) / contrasts.shape[1])

    def check(self, samples: Sequence[str]) -> None:
        basis = self.basis
        removing = f"Removing {listing(self.titles)}"
        if len(samples) - 1 - basis.shape[1] < _LEAST_LEFT:
            raise ValueError(
                f"{removing} would leave nothing of {len(samples)} samples, which it nearly tells apart one by one: "
                "remove a column with fewer levels, such as the batch."
            )
        is_fitted_exactly = np.vecdot(basis, basis) + 1 / len(samples) > 1 - 1e-9
        if is_fitted_exactly.any():
            raise ValueError(
                f"{removing} would leave nothing of {listing(np.array(samples)[is_fitted_exactly])}, for a sample that "
                "is alone in its level is all batch: leave such samples out, or merge their levels with others."
            )


def _labels(title: str, annotations: Annotations, samples: Sequence[str]) -> Labels:
    if not annotations:
        raise ValueError(f"remove names {title!r}, but the samples have no sheet: give it as groups (--groups).")
    if title not in annotations:
        raise ValueError(
            f"remove names {title!r}, but the samples' sheet has {listing(annotations, 20)}."
            f"{suggestion(title, annotations)}"
        )
    labels = annotations[title]
    unlabelled = [name for name, label in zip(samples, labels, strict=True) if label is None]
    if unlabelled:
        raise ValueError(f"remove needs the {title!r} of {listing(unlabelled)}: label such samples, or leave them out.")
    if len(set(labels)) == 1:
        raise ValueError(f"All samples have the same {title!r}, so there is nothing to remove: leave it out.")
    return labels


def _summing_to_zero(codes: Ints) -> Floats:
    """With these contrasts the intercept is the mean of the levels' means, as it is in limma's removeBatchEffect."""
    return (codes[:, None] == np.arange(1, codes.max() + 1)).astype(float) - (codes[:, None] == 0)
