"""Names that mean the same, though some program has rewritten them."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from unicodedata import normalize


def folded(name: str) -> str:
    """What is left after a change of case, R's ``make.names``, and a spreadsheet's loss of leading zeros."""
    name = re.sub(r"^x(?=[\d._])", "", re.sub(r"\W", ".", normalize("NFKC", name).strip().casefold()))
    return name.lstrip("0") if name.isdigit() else name


def respelled(given: Iterable[str], known: Collection[str]) -> tuple[dict[str, str], list[str]]:
    """The known name for each given one that is not known as it stands, where there is just one; and a note."""
    given, known = set(given), set(known)
    strange = sorted(given - known)
    if not strange:
        return {}, []
    free = {name: folded(name) for name in known - given}
    ours, theirs, by_key = Counter(map(folded, strange)), Counter(free.values()), {v: k for k, v in free.items()}
    found = {name: by_key[key] for name in strange if ours[key := folded(name)] == theirs[key] == 1}
    return found, [
        f"{len(found):,} names differ from the data's in case, punctuation or leading zeros, and were matched: "
        f"{name!r} as {found[name]!r}{', and so on' * (len(found) > 1)}. Check that this is right."
        for name in list(found)[:1]
    ]


def numbered(names: list[str]) -> list[str]:
    """Repeats become a.1, a.2 …, unless that name is taken."""
    taken, seen, unique = set(names), set(), []
    for name in names:
        new, number = name, 0
        while name in seen and new in taken:
            number += 1
            new = f"{name}.{number}"
        seen.add(name)
        taken.add(new)
        unique.append(new)
    return unique
