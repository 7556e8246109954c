"""Words and names as the user reads them."""

import re
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import takewhile
from typing import Any, NamedTuple

from ..errors import plural
from ..result.populations import Found
from ..result.result import Result

ADJUSTMENTS = {"holm": "Holm", "bh": "Benjamini–Hochberg"}
_CPG = re.compile(r"cg\d{6,}")
_PLAIN = {"≥": ">=", "≤": "<=", "×": "x", "−": "-", "…": "...", "′": "'", "σ": "sigma", "²": "^2"}
_SEPARATOR = re.compile(r"([\\/_.\s-]+)")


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


def printable_here(text: str) -> str:
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    lacking = {ord(sign): plain for sign, plain in _PLAIN.items() if not sign.encode(encoding, "ignore")}
    return text.translate(lacking).encode(encoding, "backslashreplace").decode(encoding)


def say(text: str) -> None:
    print(printable_here(text), flush=True)


def per_object(argument: str, given: Any, names: Sequence[str], default: Sequence[Any]) -> list[Any]:
    """From a sequence in the order of the names, or a mapping by name."""
    if given is None or given is True:
        return list(default)
    if hasattr(given, "items"):
        by_name = {str(key): value for key, value in given.items()}
        if by_name.keys().isdisjoint(names):
            raise ValueError(f"{argument} has none of the objects' names, such as {names[0]!r}, as a key.")
        return [by_name.get(name, fallback) for name, fallback in zip(names, default, strict=True)]
    if isinstance(given, str) or not hasattr(given, "__len__") or len(given) != len(names):
        raise ValueError(f"{argument} needs one entry for each of the {len(names)} objects, or a mapping by name.")
    return list(given)


def relabelled(given: Any, names: Sequence[str], annotations: dict[str, Any]) -> list[str]:
    """As ``per_object``; False is no labels, and the title of an annotation its labels."""
    if given is False:
        return [""] * len(names)
    if isinstance(given, str) and given in annotations:
        given = [name if label is None else label for name, label in zip(names, annotations[given], strict=True)]
    return list(map(str, per_object("labels", given, names, names)))


def _shared(parts: Sequence[Sequence[str]]) -> int:
    """How many first parts are the same in all."""
    return len(list(takewhile(lambda same: len(set(same)) == 1, zip(*parts, strict=False))))


def shortened(labels: Sequence[str], limit: int) -> list[str]:
    """Labels that differ still do. What all of them share goes first: at their ends, and then within."""
    distinct = list(dict.fromkeys(labels))
    is_path = all(re.search(r"[\\/].*\.\w+$", label) for label in distinct)
    if max(map(len, distinct)) <= limit and not is_path:
        return list(labels)
    parts = [_SEPARATOR.split(label) for label in distinct]  # words at the even places, separators between them
    if len(parts) > 1:
        parts = _without_shared_ends(parts)
        short = _without_shared_words(parts, limit)
    else:
        short = distinct
    by_label = dict(zip(distinct, _kept_apart(short, limit), strict=True))
    return [by_label[label] for label in labels]


def _without_shared_ends(parts: list[list[str]]) -> list[list[str]]:
    """A word goes together with its separator, and at least one word stays."""
    room = min(map(len, parts)) - 1
    at_start = min(_shared(parts), room) // 2 * 2
    at_end = min(_shared([each[::-1] for each in parts]), room - at_start) // 2 * 2
    return [each[at_start : len(each) - at_end] for each in parts]


def _without_shared_words(parts: list[list[str]], limit: int) -> list[str]:
    """Only in labels that are too long, and only if they all stay distinct."""
    labels = ["".join(each) for each in parts]
    shared = set.intersection(*(set(each[::2]) for each in parts))
    short = []
    for each, label in zip(parts, labels, strict=True):
        own_words = dict.fromkeys(word for word in each[::2] if word not in shared)
        short.append("…".join(own_words) if len(label) > limit else label)
    return short if shared and all(short) and len(set(short)) == len(short) else labels


def _kept_apart(labels: list[str], limit: int) -> list[str]:
    """Without their middles. Those that would then look alike keep the part that differs, or else all."""
    alike = defaultdict(list)
    for label in labels:
        alike[_without_middle(label, limit)].append(label)
    found = {}
    for short, same in alike.items():
        start = _shared(same)
        n_at_the_end = _shared([label[start:][::-1] for label in same])
        for label in same:
            own = label[start : len(label) - n_at_the_end]
            found[label] = short if len(same) == 1 else _around(label, own, start, limit)
    times = Counter(found.values())
    return [found[label] if times[found[label]] == 1 else label for label in labels]


def _around(label: str, own: str, start: int, limit: int) -> str:
    """Its own part, widened to whole words, after as much of its beginning as has room."""
    first = max((match.end() for match in _SEPARATOR.finditer(label, 0, start)), default=0)
    after = _SEPARATOR.search(label, start + len(own))
    words = label[first : after.start()] + "…" if after else label[first:]
    return f"{label[: min(first, max(limit - len(words) - 1, 1))]}…{words}" if first else words


def _without_middle(label: str, limit: int) -> str:
    half = limit // 2
    return label if len(label) <= limit else f"{label[: half - 1]}…{label[-half:]}"
