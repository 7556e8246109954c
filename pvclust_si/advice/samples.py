"""Which axis of a table holds the samples. All the evidence is weighed here."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._genes import are_of_genes
from ..data.orientation import along, other_axis
from .findings import LARGEST_CODE, Findings

AXES = ("rows", "columns")
_GENES = r"gene|probe|transcript|protein|peptide|metabolite|feature|target|otu|asv|snp|taxon|species|id.?ref|entrez"
_SAMPLES = r"sample|patient|subject|person|individual|donor|mouse|strain|cell|tissue|site|station|plot"
_IDS_OF_GENES = re.compile(rf"({_GENES}|sp|rs|cg|ens[a-z]*[gt]|ilmn|[nx][mr])[\W_]?\d|.*_at$", re.IGNORECASE)
_IDS_OF_SAMPLES = re.compile(rf"({_SAMPLES}|gsm|[se]r[rs]|tcga)[\W_]?\d|[acgt]{{12}}", re.IGNORECASE)
_MANY_GENES = 200  # fewer lines may as well be samples
_MORE_THAN_SAMPLES = 1000  # lines, which few studies have
_FEW_TRAITS = 30
_ALIKE = 0.05  # the unlikeness that samples have too
# The weights are rough log odds.
_CERTAIN = 6
_BY_NAMES = 5
_BY_HEADING = 2.5
_MOST_BY_VALUES = 3
_BY_NUMBERS = 2
_BY_SHAPE = 1.8
_BY_HABIT = 0.3
_SURE = 1


@dataclass(frozen=True)
class Guess:
    axis: str
    reason: str
    is_sure: bool = True


class _Sign(NamedTuple):
    axis: str  # of the samples
    weight: float
    reason: str


def guess_samples(findings: Findings, *, known: Guess | None, clustered: str | None = None) -> Guess:
    """``known`` comes from the format or from labels, and settles it."""
    if known:
        return known
    signs = [*_by_names(findings), *_by_values(findings), *_by_shape(findings)]
    if clustered:
        signs.append(_Sign(clustered, _SURE, "you cluster them"))
    for_rows = sum(sign.weight if sign.axis == "rows" else -sign.weight for sign in signs)
    habit = _Sign("rows", _BY_HABIT, "most tables have them there")  # which decides a tie, but makes nothing sure
    axis = "rows" if for_rows + habit.weight >= 0 else "columns"
    strongest = max((sign for sign in [*signs, habit] if sign.axis == axis), key=lambda sign: sign.weight)
    return Guess(axis, strongest.reason, is_sure=abs(for_rows) >= _SURE or axis == clustered)


def _by_names(findings: Findings) -> Iterator[_Sign]:
    corner, _ = findings.headings
    for axis, names in zip(AXES, findings.names, strict=True):
        some = names[:: 1 + len(names) // 50]
        for pattern, samples in ((_IDS_OF_SAMPLES, axis), (_IDS_OF_GENES, other_axis(axis))):
            fitting = list(filter(pattern.match, some))
            if len(fitting) > len(some) / 2:
                yield _Sign(samples, _BY_NAMES, f"the {axis} have names such as {fitting[0]!r}")
        if are_of_genes(names, heading="") and not _IDS_OF_GENES.match(names[0]):
            yield _Sign(other_axis(axis), _BY_NAMES, f"the {axis} are named as genes, such as {names[0]!r}")
        if _are_case_numbers(names) and not any(map(str.isdigit, along(other_axis(axis), findings.names))):
            yield _Sign(axis, _BY_NUMBERS, f"the {axis} are only numbered, and the {other_axis(axis)} have names")
    for words, samples in ((_GENES, "columns"), (_SAMPLES, "rows")):
        if re.search(words, corner, re.IGNORECASE):
            yield _Sign(samples, _BY_HEADING, f"the rows' names are headed {corner!r}")
            return


def _are_case_numbers(names: list[str]) -> bool:
    """They rise from near 1, which years, wavelengths and the ids of genes do not."""
    if len(names) > _MORE_THAN_SAMPLES or not all(map(str.isdecimal, names)):
        return False
    numbers = list(map(int, names))
    return numbers == sorted(set(numbers)) and numbers[0] < len(numbers) / 2


def _by_values(findings: Findings) -> Iterator[_Sign]:
    """Samples are measured alike, whereas each feature has a level and a spread of its own."""
    sides = {axis: findings.by_sample(axis) for axis in AXES}
    for axis, features in sides.items():
        others = other_axis(axis)
        if features.are_components:
            yield _Sign(axis, _CERTAIN, f"the {others} are principal components")
        if features.are_shares and not findings.is_signed:
            yield _Sign(axis, _MOST_BY_VALUES, f"each of the {axis} adds up to a whole")
        if features.run_length:
            yield _Sign(axis, _BY_HEADING, f"neighbouring {others} are alike, as along a spectrum")
        weight = np.log((features.unlikeness + _ALIKE) / (sides[others].unlikeness + _ALIKE))
        if weight > 0 and not _are_answers(findings):
            reason = f"the {others} differ more in level or spread, as features do"
            yield _Sign(axis, min(weight, _MOST_BY_VALUES), reason)


def _are_answers(findings: Findings) -> bool:
    """Ratings, in a few columns or rows. People differ in level as much as questions do."""
    short, long = sorted(findings.values.shape)
    return findings.is_whole and 2 < findings.largest <= LARGEST_CODE and 3 * short < long


def _by_shape(findings: Findings) -> Iterator[_Sign]:
    """A long side is genes, unless the other is as short as a list of traits or questions."""
    shape = findings.values.shape
    short = "rows" if shape[0] <= shape[1] else "columns"
    long = other_axis(short)
    n_short = along(short, shape)
    n_long = along(long, shape)
    reason = f"there are {n_long:,} {long} and only {n_short:,} {short}"
    may_be_traits = n_short < _FEW_TRAITS and n_long < _MORE_THAN_SAMPLES
    if _are_answers(findings):
        yield _Sign(long, _BY_SHAPE, reason)
    elif may_be_traits and 2 * n_short <= n_long:
        yield _Sign(long if n_long < _MANY_GENES else short, _BY_SHAPE / 4, reason)
    elif n_long >= max(_MANY_GENES, 3 * n_short):
        yield _Sign(short, _BY_SHAPE, reason)
