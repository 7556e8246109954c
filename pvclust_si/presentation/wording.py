"""The words for a result's decision, objects and populations."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ..errors import plural
from ..result.populations import Found
from ..result.result import Result

ADJUSTMENTS = {"holm": "Holm", "bh": "Benjamini–Hochberg"}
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


def why_one_population(found: Found) -> str:
    if not found.verdicts:
        return "too few to test"
    return "a bent gradient" if found.verdicts[0].gradient else "no gap found"


def population_text(found: Found) -> str:
    sizes = found.major.sizes
    if len(sizes) == 1:
        why = why_one_population(found)
        return f"1 population, with {why}" if found.verdicts else f"1 population: {why}"
    text = f"{len(sizes)} separate populations, of {joined(sizes, limit=20)} {Nouns.of(found.result).object}s"
    return f"{text}, with {len(found.finer.parts)} finer ones inside" if found.finer.parts else text
