"""A column of the sheet, and how columns lie to one another, whatever the data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._types import Bools, Floats, Ints

NO_LABEL = -1
_NEGLIGIBLE = 1e-9  # of a unit vector's length
_MOSTLY_LABELLED = 0.8  # of a column's objects, which another must label to lie within it
_OF_INDIVIDUALS = r"animal|mouse|rat|donor|patient|subject|individual|participant|plant|fish|litter|cage"
_OF_THE_BENCH = r"batch|lane|plate|run|flow.?cell|chip|slide|experiment|date|rep(licate)?|block|pair|site|lab|library.*"


def _title_with(words: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])({words})s?(id)?(?![a-z])", re.IGNORECASE)


_INDIVIDUALS = _title_with(_OF_INDIVIDUALS)
_NUISANCES = _title_with(f"{_OF_INDIVIDUALS}|{_OF_THE_BENCH}|sex|gender")


@dataclass(frozen=True, kw_only=True, eq=False)
class Column:
    """``codes`` has each object's level, or ``NO_LABEL``. For measurements, ``values`` has each level's number."""

    title: str
    codes: Ints
    levels: Sequence[str]
    values: Floats | None = None

    @property
    def is_labelled(self) -> Bools:
        return self.codes != NO_LABEL

    @property
    def is_numeric(self) -> bool:
        return self.values is not None

    @property
    def degrees(self) -> int:
        return 1 if self.is_numeric else len(self.levels) - 1

    @property
    def names_individuals(self) -> bool:
        return bool(_INDIVIDUALS.search(self.title))

    @property
    def is_a_nuisance(self) -> bool:
        """By its title, what a study allows for, and does not ask about."""
        return bool(_NUISANCES.search(self.title))

    def members(self, level: int) -> Ints:
        return np.flatnonzero(self.codes == level)

    def terms(self) -> Floats:
        """As a regression has them, (objects, terms). Having no label is a term of its own."""
        unlabelled = ~self.is_labelled[:, None]
        if self.values is None:
            return np.hstack([self.codes[:, None] == np.arange(1, len(self.levels)), unlabelled]).astype(float)
        scores = (self.values - self.values.mean()) / self.values.std()
        return np.hstack([scores[self.codes, None] * ~unlabelled, unlabelled])

    @cached_property
    def basis(self) -> Floats:
        """Orthonormal contrasts among the labelled objects, with 0 for the others."""
        return contrasts(self.terms(), among=self.is_labelled)


def contrasts(terms: Floats, *, among: Bools, after: Floats | None = None) -> Floats:
    """An orthonormal basis of what some terms add to the mean and to ``after``. It is 0 outside ``among``."""
    centred = np.where(among[:, None], terms - terms[among].mean(axis=0), 0)
    lengths = np.linalg.norm(centred, axis=0)
    centred = centred[:, lengths > _NEGLIGIBLE] / lengths[lengths > _NEGLIGIBLE]
    if after is not None:
        centred = centred - after @ (after.T @ centred)
    vectors, singular_values, _ = np.linalg.svd(centred, full_matrices=False)
    return vectors[:, singular_values > _NEGLIGIBLE]


def nesting(columns: Sequence[Column]) -> Bools:
    """[i, j] says that column i lies within j: each of its levels has one label of j. Numbers lie within none."""
    codes = np.array([np.where(each.is_labelled, each.codes, np.nan) for each in columns])
    within = np.eye(len(columns), dtype=bool)
    for i, inner in enumerate(columns):
        if inner.is_numeric:
            continue
        by_level = np.argsort(inner.codes, kind="stable")[np.sum(~inner.is_labelled) :]
        starts = np.searchsorted(inner.codes[by_level], np.arange(len(inner.levels)))
        theirs = codes[:, by_level]
        is_mixed = np.fmax.reduceat(theirs, starts, axis=1) > np.fmin.reduceat(theirs, starts, axis=1)
        covers = np.isfinite(theirs).sum(axis=1) >= _MOSTLY_LABELLED * np.isfinite(codes).sum(axis=1)
        within[i] |= ~is_mixed.any(axis=1) & covers
    return within


def crossed(all_codes: Sequence[Ints]) -> Ints:
    """A code for each combination of levels."""
    return np.unique(np.column_stack(all_codes), axis=0, return_inverse=True)[1].ravel()


def ties(columns: Sequence[Column]) -> Floats:
    """[i, j] is the share of column i's contrasts that the labels of j tell, beyond chance: an adjusted R²."""
    bases = np.hstack([each.basis for each in columns])
    degrees = np.array([each.basis.shape[1] for each in columns])
    starts = np.cumsum(degrees) - degrees
    squares = np.add.reduceat(np.add.reduceat((bases.T @ bases) ** 2, starts, axis=0), starts, axis=1)
    by_chance = degrees / (np.array([each.is_labelled.sum() for each in columns]) - 1)
    return (squares / degrees[:, None] - by_chance) / np.maximum(1 - by_chance, _NEGLIGIBLE)
