"""Phrases that must read the same wherever they stand."""

from ..result.populations import Populations
from ..result.result import Result

ADJUSTMENTS = {"holm": "Holm", "bh": "Benjamini–Hochberg"}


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


def population_text(found: Populations) -> str:
    sizes = found.sizes
    if len(sizes) == 1:
        return "1 population, with no gap found"
    return f"{len(sizes)} separate populations, of {', '.join(map(str, sizes[:-1]))} and {sizes[-1]} objects"
