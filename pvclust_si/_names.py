"""Names that mean the same, though some program has rewritten them."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from unicodedata import normalize

ROW = "row:"


def folded(name: str) -> str:
    """What is left after a change of case, R's ``make.names``, and a spreadsheet's loss of leading zeros."""
    name = normalize("NFKC", name).strip().casefold()
    name = re.sub(r"\W", ".", name)  # R turns punctuation into dots
    name = re.sub(r"^x(?=[\d._])", "", name)  # and puts an X before a name that starts with no letter
    return name.lstrip("0") if name.isdigit() else name


def respelled(given: Iterable[str], known: Collection[str]) -> tuple[dict[str, str], list[str]]:
    """The known name for each given one that is not known as it stands, where there is just one; and a note."""
    given = set(given)
    known = set(known)
    strange = sorted(given - known)
    if not strange:
        return {}, []
    unclaimed = {name: folded(name) for name in known - given}
    by_folded = {key: name for name, key in unclaimed.items()}
    times_given = Counter(map(folded, strange))
    times_known = Counter(unclaimed.values())
    found = {}
    for name in strange:
        key = folded(name)
        if times_given[key] == times_known[key] == 1:
            found[name] = by_folded[key]
    if not found:
        return {}, []
    example = next(iter(found))
    more = ", and so on" if len(found) > 1 else ""
    note = (
        f"{len(found):,} names differ from the data's in case, punctuation or leading zeros, and were matched: "
        f"{example!r} as {found[example]!r}{more}. Check that this is right."
    )
    return found, [note]


def numbered(names: list[str]) -> list[str]:
    """Repeats become a.1, a.2 …, unless that name is taken."""
    taken = set(names)
    seen = set()
    unique = []
    for name in names:
        new = name
        number = 0
        while name in seen and new in taken:
            number += 1
            new = f"{name}.{number}"
        seen.add(name)
        taken.add(new)
        unique.append(new)
    return unique


def drop_name(name: str, axis: str, all_names: Collection[str]) -> str:
    """As the reader's ``drop`` takes it. A bare number there means a column, and a bare name all rows that have it.

    ``all_names`` are those of the axis, with their repeats numbered.
    """
    stem, _, number = name.rpartition(".")
    is_repeated = f"{name}.1" in all_names or (number.isdigit() and stem in all_names)
    return f"{ROW}{name}" if axis == "rows" and (name.isdigit() or is_repeated) else name
