"""How well each annotation matches the populations, and who does not fit."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, entr

from .._types import Floats, Ints
from ..data.annotations import Labels, kind_of, numbers_of
from .division import Division
from .populations import Found

Degree = Literal["follow", "partly", "not"]
_DEGREES: tuple[Degree, ...] = ("follow", "partly", "not")
_SHUFFLES = 999
_BEYOND_CHANCE = 0.01  # for a partial match, of which a sheet with many columns would else have one by chance
_NEAR_BEYOND_CHANCE = 0.05  # for a match but for a few
_FEW_EXCEPTIONS = 0.05  # of the objects, or else the two of one swap
_MOST_OF_THE_ERRORS = 0.6  # that the populations spare someone who would else guess the commonest label
_SOME = 0.1  # of the information, or of the ranks' variance. Among thousands, far less is beyond chance
_NEARLY_ALL = 0.7  # of the ranks' variance. Two equal groups that do not overlap have 0.75


class Agreement(NamedTuple):
    title: str
    degree: Degree
    mismatches: dict[int, str]  # by object, what is wrong


def agreements(found: Found) -> list[Agreement]:
    """The best matches first. Each is with the major populations, unless the finest match better."""
    if len(found.major.parts) == 1:
        return []
    divisions = [found.major, found.division] if found.finer.parts else [found.major]
    best = [
        min((_agreement(title, labels, division) for division in divisions), key=_rank)
        for title, labels in found.result.run.matrix.object_annotations.items()
        if kind_of(labels) != "ids" and len(set(labels) - {None}) > 1
    ]
    return sorted(best, key=_rank)


def _rank(agreement: Agreement) -> int:
    return _DEGREES.index(agreement.degree)


def _agreement(title: str, labels: Labels, division: Division) -> Agreement:
    objects = np.flatnonzero((division.codes >= 0) & pd.notna(np.array(labels, object)))
    populations, their_codes = pd.factorize(division.codes[objects])
    if len(their_codes) < 2:
        return Agreement(title, "not", {})
    if kind_of(labels) == "numbers":
        return Agreement(title, _degree_of_numbers(numbers_of(labels)[objects], populations), {})

    codes, levels = pd.factorize(np.array(labels, object)[objects])
    shuffled = np.random.default_rng(0).permuted(np.tile(populations, (_SHUFFLES, 1)), axis=1)
    all_counts = _crossed(np.vstack([populations, shuffled]), codes)  # the observed ones first
    information = _information(all_counts)
    p = np.mean(information >= information[0] - 1e-9)
    counts = all_counts[0]
    usual = counts.argmax(axis=1)  # each population's label
    exceptions = np.flatnonzero(codes != usual[populations])

    # Three against three cannot beat chance by much, so a perfect match of one label to one population counts anyway.
    is_one_to_one = np.count_nonzero(counts) == len(levels) == len(counts)
    without_populations = len(codes) - counts.sum(axis=0).max()  # the errors of guessing the commonest label
    most_exceptions = min(max(2, _FEW_EXCEPTIONS * len(codes)), (1 - _MOST_OF_THE_ERRORS) * without_populations)
    if not is_one_to_one and (len(exceptions) > most_exceptions or p > _NEAR_BEYOND_CHANCE):
        return Agreement(title, "partly" if p <= _BEYOND_CHANCE and information[0] >= _SOME else "not", {})
    mismatches = {}
    for i in exceptions[np.isin(codes[exceptions], usual)]:  # a label that is at home nowhere was not swapped
        name = division.names[their_codes[populations[i]]]
        others = levels[usual[populations[i]]]
        mismatches[int(objects[i])] = f"its {title} is {levels[codes[i]]}, but population {name} is {others}"
    return Agreement(title, "follow", mismatches)


def _crossed(populations: Ints, codes: Ints) -> Ints:
    """From (shuffles, objects) to the counts (shuffles, populations, labels)."""
    shape = (len(populations), populations.max() + 1, codes.max() + 1)
    cells = np.ravel_multi_index((np.arange(len(populations))[:, None], populations, codes), shape)
    return np.bincount(cells.ravel(), minlength=np.prod(shape)).reshape(shape)


def _information(counts: Ints) -> Floats:
    """What the two sides share, over what the poorer of them has. Shuffles keep each side's own entropy."""
    shares = counts / counts[0].sum()
    entropies = [entr(shares[0].sum(axis=axis)).sum() for axis in (0, 1)]
    return (sum(entropies) - entr(shares).sum(axis=(1, 2))) / (min(entropies) or 1)


def _degree_of_numbers(numbers: Floats, populations: Ints) -> Degree:
    """By Kruskal and Wallis's test: n − 1 times the share of the ranks' variance between the populations is χ²."""
    ranks = pd.Series(numbers).rank()
    share = ranks.groupby(populations).transform("mean").var() / (ranks.var() or 1)
    if chdtrc(populations.max(), (len(ranks) - 1) * share) > _BEYOND_CHANCE or share < _SOME:
        return "not"
    return "follow" if share >= _NEARLY_ALL else "partly"
