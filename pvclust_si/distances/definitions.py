"""One record for each distance: its names, how it is computed, and all that the other rooms need to know of it."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import partial

import numpy as np
from scipy.spatial.distance import pdist

from .._types import Floats
from ..errors import listing, suggestion
from . import formulas as f
from .base import Distance
from .correlation import Correlation
from .direct import Metric
from .formulas import Formula
from .maximum import Maximum
from .spearman import Spearman

NOT_RESAMPLED = (
    "A distance or correlation matrix cannot be resampled, only the features behind it: pass the objects × features "
    "table, with the metric's name or a function that computes the distances."
)


class Takes(Enum):
    """The values that a distance is meant for. ``auto`` logs, centres and scales only for the first."""

    NUMBERS = auto()
    VALUES_AS_GIVEN = auto()  # a negative one is allowed, as in SciPy and R
    ABUNDANCES = auto()  # a negative one is refused
    PRESENCE = auto()  # all that counts is whether a value is 0
    ZEROS_AND_ONES = auto()  # the formula holds for those alone, and SciPy gets any other data


@dataclass(frozen=True, kw_only=True)
class Definition:
    """A function of sums over the features has a ``formula``, and another distance an ``engine``.

    With neither, SciPy computes it, on a copy of each replicate.
    """

    name: str
    takes: Takes
    formula: Formula | None = None
    engine: Callable[[Floats], Distance] | None = None
    spellings: str = ""  # beside its abbreviations of three letters or more
    synonyms: Mapping[str, str] = field(default_factory=dict)  # names that figures keep, each with its own spellings
    needs_variance: bool = False  # in every object
    drops_incomplete_features: bool = False
    is_a_square: bool = False  # as 1 − r is: half the squared length between two standardised profiles
    counts_matches: bool = False  # values are equal or not, however near
    allows_for_noisy_means: bool = False  # see ``profiles.corrected_distances``

    @property
    def is_presence_only(self) -> bool:
        return self.takes in (Takes.PRESENCE, Takes.ZEROS_AND_ONES)

    @property
    def wants_raw_values(self) -> bool:
        return self.takes is not Takes.NUMBERS

    @property
    def suits_means(self) -> bool:
        return not self.is_presence_only and not self.counts_matches


def _cosine(values: Floats) -> Distance:
    """A feature of zeros adds nothing to a cosine, which drops the incomplete ones."""
    return Correlation(np.where(np.isnan(values).any(axis=0), 0, values), centred=False)


_ALL = (
    Definition(
        name="correlation",
        is_a_square=True,
        takes=Takes.NUMBERS,
        engine=Correlation,
        spellings="co",
        synonyms={"pearson": ""},
        needs_variance=True,
        allows_for_noisy_means=True,
    ),
    Definition(
        name="abscor",
        is_a_square=True,
        takes=Takes.NUMBERS,
        engine=partial(Correlation, absolute=True),
        needs_variance=True,
        allows_for_noisy_means=True,
    ),
    Definition(
        name="uncentered",
        is_a_square=True,
        takes=Takes.NUMBERS,
        engine=_cosine,
        spellings="uncentred",
        synonyms={"cosine": ""},
        drops_incomplete_features=True,
        allows_for_noisy_means=True,
    ),
    Definition(name="spearman", is_a_square=True, takes=Takes.NUMBERS, engine=Spearman, needs_variance=True),
    Definition(
        name="euclidean",
        takes=Takes.NUMBERS,
        formula=f.minkowski(power=2, root=2),
        spellings="e eu l2 euclidian",
        allows_for_noisy_means=True,
    ),
    Definition(
        name="sqeuclidean",
        is_a_square=True,
        takes=Takes.NUMBERS,
        formula=f.minkowski(power=2, root=1),
        spellings="squaredeuclidean",
        allows_for_noisy_means=True,
    ),
    Definition(
        name="manhattan",
        takes=Takes.NUMBERS,
        formula=Formula((f.gap,), f.scaled_up),
        spellings="l1",
        synonyms={"cityblock": "c cb cblock"},
    ),
    # The parameter ``power`` changes this one's formula.
    Definition(name="minkowski", takes=Takes.NUMBERS, formula=f.minkowski(power=2, root=2), spellings="m mi pnorm"),
    Definition(name="maximum", takes=Takes.NUMBERS, engine=Maximum, synonyms={"chebyshev": "ch chebychev"}),
    Definition(name="canberra", takes=Takes.VALUES_AS_GIVEN, formula=Formula((f.relative_gap,), f.scaled_up)),
    Definition(
        name="binary",
        takes=Takes.PRESENCE,
        formula=Formula((f.one_on, f.any_on), f.ratio_or_zero),
        synonyms={"jaccard": "j ja"},
    ),
    Definition(name="braycurtis", takes=Takes.VALUES_AS_GIVEN, formula=Formula((f.gap, f.total), f.ratio)),
    Definition(
        name="hamming",
        takes=Takes.NUMBERS,
        formula=Formula((f.differ,), f.mean),
        spellings="h ha matching",
        counts_matches=True,
    ),
    Definition(
        name="hellinger", takes=Takes.ABUNDANCES, formula=Formula((f.root_of_product, f.first, f.second), f.hellinger)
    ),
    Definition(
        name="ruzicka", takes=Takes.ABUNDANCES, formula=Formula((f.gap, f.larger), f.ratio), spellings="ružička soergel"
    ),
    Definition(name="gower", takes=Takes.VALUES_AS_GIVEN, formula=Formula((f.gap_up_to_one,), f.mean)),
    Definition(name="dice", takes=Takes.ZEROS_AND_ONES, formula=Formula((f.both_on, f.one_on), f.dice)),
    Definition(name="rogerstanimoto", takes=Takes.ZEROS_AND_ONES, formula=Formula((f.one_on,), f.rogers_tanimoto)),
    Definition(name="russellrao", takes=Takes.ZEROS_AND_ONES, formula=Formula((f.both_on,), f.russell_rao)),
    Definition(name="sokalsneath", takes=Takes.ZEROS_AND_ONES, formula=Formula((f.both_on, f.one_on), f.sokal_sneath)),
    Definition(name="yule", takes=Takes.ZEROS_AND_ONES, formula=Formula((f.both_on, f.one_on, f.first_on), f.yule)),
    Definition(name="seuclidean", takes=Takes.NUMBERS, spellings="s se"),
    Definition(name="jensenshannon", takes=Takes.VALUES_AS_GIVEN, spellings="js"),
)
DEFINITIONS = {each.name: each for each in _ALL}
_SYNONYMS = {synonym: name for name, each in DEFINITIONS.items() for synonym in each.synonyms}
_WHOLE = (*DEFINITIONS, *_SYNONYMS, "mahalanobis")  # the last is known only to be refused for the right reason
_SPELLINGS = {
    spelling: name
    for each in DEFINITIONS.values()
    for name, spellings in {each.name: each.spellings, **each.synonyms}.items()
    for spelling in spellings.split()
}


def definition_of(metric: object) -> Definition:
    """For a canonical name. Nothing is known of a user's function, or of another of SciPy's names."""
    if isinstance(metric, str) and metric in DEFINITIONS:
        return DEFINITIONS[metric]
    return Definition(name=str(metric), takes=Takes.NUMBERS)


def full_name(metric: object) -> str:
    if isinstance(metric, str):
        folded = re.sub(r"[-_. ]", "", metric.lower().removeprefix("test_"))
        if folded == "precomputed":
            raise ValueError(f"There is no metric {metric!r}. {NOT_RESAMPLED}")
        begun = [name for name in _WHOLE if name.startswith(folded)]
        if folded in _SPELLINGS:
            return _SPELLINGS[folded]
        if len(begun) == 1 and len(folded) >= 3:
            return begun[0]
        if _scipy_knows(folded):
            return folded
    raise ValueError(
        f"Unknown metric {metric!r}: choose one of {listing(DEFINITIONS, 30)}, another metric of SciPy's pdist, "
        f"or a function from the matrix to distances.{suggestion(metric, _WHOLE)}"
    )


def canonical_metric(metric: object) -> str | Metric:
    """Our own name for a metric; a callable as it is."""
    if callable(metric):
        return metric
    name = full_name(metric)
    return _SYNONYMS.get(name, name)


def _scipy_knows(name: str) -> bool:
    try:
        pdist(np.array([[1.0, 2.0], [2.0, 1.0], [4.0, 4.0]]), name)
    except ValueError:
        return False
    return True
