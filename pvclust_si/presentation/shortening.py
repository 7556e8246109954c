"""Long names, shortened so that they still differ."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import takewhile

_SEPARATOR = re.compile(r"([\\/_.\s-]+)")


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
