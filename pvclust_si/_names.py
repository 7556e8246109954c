"""Names that mean the same, though some program has rewritten them."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import product, takewhile
from math import log
from unicodedata import normalize

ROW = "row:"
_MOSTLY = 0.75  # of the names, since a sheet may list samples that were left out
_MOST_COMPARED = 10**7  # pairs of names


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


def shape_of(name: str) -> str:
    """Both "ctrl_1" and "drug_12" are "a_9"."""
    return re.sub(r"[^\W\d_]+", "a", re.sub(r"\d+([.,]\d+)?", "9", name))


def by_their_stems(given: Sequence[str], known: Collection[str]) -> tuple[dict[str, str], list[str]]:
    """Where the given names match known ones but for a prefix or a suffix: each one's known name, and a note.

    There is none if two such matches are equally good.
    """
    given = list(dict.fromkeys(given))
    known = list(known)
    if len(given) < 2:
        return {}, []
    matches = [match for stems in _without_common_ends(given) for match in _around(given, stems, known)]
    one_to_one = {
        tuple(match.items())
        for match in matches
        if len(set(match.values())) == len(match) >= max(2, _MOSTLY * len(given))
    }
    most = max(map(len, one_to_one), default=0)
    best = [dict(match) for match in one_to_one if len(match) == most]
    if len(best) != 1:
        return {}, []
    example = next(iter(best[0]))
    note = (
        f"{most:,} names differ from the data's by a prefix or a suffix, and were matched: "
        f"{example!r} as {best[0][example]!r}, and so on. Check that this is right."
    )
    return best[0], [note]


def common_ends(names: Sequence[str]) -> tuple[str, str]:
    """What they all start with, and what they all end with."""

    def start(texts: Sequence[str]) -> str:
        columns = zip(*texts, strict=False)
        return "".join(letters[0] for letters in takewhile(lambda letters: len(set(letters)) == 1, columns))

    return start(names), start([name[::-1] for name in names])[::-1]


def _without_common_ends(names: list[str]) -> Iterator[list[str]]:
    """The names less any part of what they all start and end with. A bare number would match anything."""
    n_before, n_after = map(len, common_ends(names))
    for start, n_cut in product(range(n_before + 1), range(n_after + 1)):
        stems = [name[start : len(name) - n_cut] for name in names]
        cuts_a_word = start > 0 and names[0][start - 1 : start + 1].isalpha() and start < n_before
        if not cuts_a_word and all(re.search(r"[^\W\d_]", stem) for stem in stems):
            yield stems


def _around(given: list[str], stems: list[str], known: list[str]) -> Iterator[dict[str, str]]:
    """The matches under each prefix and suffix that a known name has around one of the first stems."""
    ends = {tuple(name.split(stem, 1)) for stem in stems[:3] for name in known if stem in name}
    as_a_set = set(known)
    for before, after in ends:
        if not after[:1].isdigit():  # "s1" is not "s10"
            names = {name: before + stem + after for name, stem in zip(given, stems, strict=True)}
            yield {name: theirs for name, theirs in names.items() if theirs in as_a_set}
    # A sequencer adds another ending to each, as in "_S7_L002".
    if ends and len(known) * len(stems) < _MOST_COMPARED:
        starting = {
            name: [each for each in known if each.startswith(f"{stem}_")]
            for name, stem in zip(given, stems, strict=True)
        }
        yield {name: theirs[0] for name, theirs in starting.items() if len(theirs) == 1}


def nearest_in_number(n_lines: int, axes: Iterable[Collection[str]]) -> Collection[str]:
    """The names that a sheet most likely means: there are about as many of them as it has lines."""
    return min(axes, key=lambda names: abs(log(max(len(names), 1) / max(n_lines, 1))))
