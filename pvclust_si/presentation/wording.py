"""The words for a result's decision, objects and populations."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from .._types import Ints
from ..errors import plural
from ..result.populations import Found
from ..result.result import Result
from ..separation.gaps import LEAST_SIDE

ADJUSTMENTS = {"holm": "Holm", "bh": "Benjamini–Hochberg"}
_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_ALL_NAMED = 6  # objects
_CPG = re.compile(r"cg\d{6,}")


def decision_text(result: Result, *, percent: bool = False) -> str:
    """Such as "SI ≥ 0.95 (slack 0.2, Holm-adjusted)"."""
    settings = result.settings
    threshold = 100 * settings.threshold if percent else settings.threshold
    text = f"{settings.by.upper()} ≥ {threshold:g}"
    terms = []
    if settings.slack:
        terms.append(f"slack {settings.slack:g}")
    if settings.adjust:
        terms.append(f"{ADJUSTMENTS[settings.adjust]}-adjusted")
    return f"{text} ({', '.join(terms)})" if terms else text


class Nouns(NamedTuple):
    """In the singular."""

    object: str
    feature: str

    @classmethod
    def of(cls, result: Result) -> "Nouns":
        """Features are called genes where the preparation chose among them, or took them for counts of reads."""
        matrix = result.run.matrix
        settings = result.settings
        are_genes = settings.top or settings.normalize in ("thin", "vst")
        gene = "CpG site" if any(map(_CPG.fullmatch, (*matrix.names[:1], *matrix.feature_names[:1]))) else "gene"
        if matrix.grouping:
            return cls("group", gene if are_genes else "feature")
        if matrix.objects_are_genes:
            return cls(gene, "sample")
        if matrix.objects_are_genes is None:
            return cls("object", "feature")
        return cls("sample", gene if are_genes or gene != "gene" else "feature")

    def objects(self, count: int) -> str:
        return f"{count:,} {plural(self.object, count)}"


def joined(words: Iterable[object], conjunction: str = "and", limit: int = 8) -> str:
    """Such as "a, b and c", or "a, b and 5 more"."""
    texts = list(map(str, words))
    if len(texts) > limit:
        texts = [*texts[: limit - 1], f"{len(texts) - limit + 1:,} more"]
    return f"{', '.join(texts[:-1])} {conjunction} {texts[-1]}" if len(texts) > 1 else "".join(texts)


def counted(count: int) -> str:
    return _NUMBERS[count] if count < len(_NUMBERS) else f"{count:,}"


def percent(share: float) -> str:
    return f"{100 * share:.1f} %" if 0.0005 <= share < 0.01 else f"{max(100 * share, 0):.0f} %"


def rounded_fairly(support: float, threshold: float) -> float:
    """To two decimals, but never up to the threshold if it fails that."""
    nearest = round(support, 2)
    return round(nearest - 0.01, 2) if support < threshold <= nearest else nearest


def support_text(result: Result, support: float) -> str:
    return f"{rounded_fairly(support, result.settings.threshold):.2f}"


def some_names(result: Result, objects: Ints) -> str:
    """All of a few, or else the first three."""
    names = [result.names[i] for i in objects]
    return ", ".join(names) if len(names) <= _ALL_NAMED else f"{', '.join(names[:3])} …"


def aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def why_untested(found: Found) -> str:
    if found.declines(found.result):
        return "the removal of such small levels would make one by itself"
    if len(found.members) < 2 * LEAST_SIDE:
        return "they are too few to test: that takes two groups of three"
    return "no branch leaves three on each side"


def why_one_population(found: Found) -> str:
    if not found.verdicts:
        return "too few to test" if len(found.members) < 2 * LEAST_SIDE else "not tested"
    return "a bent gradient" if found.verdicts[0].gradient else "no gap shown"


def population_text(found: Found) -> str:
    sizes = found.major.sizes
    if not found.verdicts:
        return f"no test for populations, since {why_untested(found)}"
    if len(sizes) == 1:
        return "a bent gradient, with no gap shown in it" if found.verdicts[0].gradient else "no evidence of a gap"
    text = f"{len(sizes)} separate populations, of {joined(sizes, limit=20)} {Nouns.of(found.result).object}s"
    n_firm = len(found.firm_finer.parts)
    return f"{text}, with {n_firm} firm finer {plural('group', n_firm)} inside" if n_firm else text
