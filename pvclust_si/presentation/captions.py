"""The sentences that the captions of the figures and of the report share."""

from collections.abc import Iterator, Sequence

from ..errors import plural
from ..result.populations import Found
from ..result.result import Result
from .colors import Strip
from .wording import Nouns, joined, population_text, why_untested


def of_the_subject(result: Result) -> Iterator[str]:
    nouns = Nouns.of(result)
    settings = result.settings
    matrix = result.run.matrix
    features = "" if matrix.from_r else f" on {len(matrix.feature_names):,} {nouns.feature}s"
    yield (
        f"Hierarchical clustering of {nouns.objects(len(result.names))}{features} "
        f"({settings.metric_name} distance, {settings.method_name} linkage)."
    )
    yield from of_the_removal(result)


def of_the_marks(result: Result, found: Found | None, strips: Sequence[Strip]) -> Iterator[str]:
    """Those under the leaves."""
    nouns = Nouns.of(result)
    if found is not None and len(found.major.parts) == 1:
        tested = f"The single bar means that the test for populations gave {population_text(found)}."
        untested = f"The {nouns.object}s under the bar were not tested for a gap, since {why_untested(found)}."
        yield tested if found.verdicts else untested
    elif found is not None:
        n_firm = len(found.firm_finer.parts)
        finer = f", and the lower ones {n_firm} firm {plural('group', n_firm)} within them" if n_firm else ""
        yield (
            f"The {'upper ' if finer else ''}bars mark {len(found.major.parts)} separate populations{finer} "
            f"(rotation test, α = {found.alpha:g})."
        )
    if strips:
        yield f"The colour strips show {joined((strip.title for strip in strips), limit=30)}."
    yield from of_the_odd(result)


def of_the_removal(result: Result) -> Iterator[str]:
    removal = result.run.matrix.removal
    if removal is not None:
        yield f"The effect of {joined(removal.titles)} was removed first."


def of_the_odd(result: Result) -> Iterator[str]:
    odd = [result.names[i] for i in result.run.matrix.odd_ones]
    if odd:
        yield f"A cross marks each {Nouns.of(result).object} that is unlike all others: {joined(odd)}."
