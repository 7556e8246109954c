"""Which columns are the samples, where a table has several measures of each or the user says so."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase

from ..errors import listing, suggestion

_MEASURE = (
    "intensity|ibaq|lfq|maxlfq|abundances?|quantity|area|counts?|numreads|reads|tpm|fpkm|rpkm|cpm|peptides|psms?|"
    "coverage|signal|beta|pval|pvalue|call|ratio"
)
_QUALIFIER = (
    "unique|total|razor|spectral|ms|corrected|reporter|normalized|normalised|norm|raw|sequence|avg|detection|"
    "expected|pg|scaled|grouped|value|combined|summarized|top3"
)
_WORD = rf"(?:{_MEASURE}|{_QUALIFIER})(?![a-z0-9])"
_LEADING = re.compile(rf"(?P<measure>{_WORD}(?:[\W_]+{_WORD})*+)(?:[\W_]+(?P<sample>[^\W_].*))?", re.IGNORECASE)
_TRAILING = re.compile(rf"(?P<sample>.+?)[\W_]+(?P<measure>(?:{_WORD}[\W_]*)+)", re.IGNORECASE)
_ANY_MEASURE = re.compile(rf"(?<![a-z])(?:{_MEASURE})(?![a-z])", re.IGNORECASE)
# Best first. Raw counts come before scaled ones, since ``normalize`` needs them.
_PREFERRED = (
    *("maxlfq intensity", "lfq intensity", "reporter intensity corrected", "abundances normalized", "pg quantity"),
    *("intensity", "abundance", "beta value", "avg beta", "avg signal", "signal", "raw count", "raw counts"),
    *("expected count", "count", "counts", "numreads", "reads", "normalized count", "tpm", "fpkm", "rpkm"),
)
_PROTEOMICS = {
    "Majority protein IDs",
    "Peptide counts (all)",
    "Mol. weight [kDa]",
    "Protein Probability",
    "Protein IDs",
    "Charges",
}


def matching(wanted: Sequence[str], headings: Sequence[str]) -> list[int]:
    """The columns with these headings, or with headings that fit these patterns, in the order asked for."""
    found: list[int] = []
    for pattern in wanted:
        some = [j for j, heading in enumerate(headings) if heading == pattern]
        some = some or [j for j, heading in enumerate(headings) if fnmatchcase(heading, pattern)]
        if not some and "," in pattern:
            some = matching([part.strip() for part in pattern.split(",")], headings)
        if not some:
            raise ValueError(
                f"samples has {pattern!r}, which fits none of {listing(headings)}. In a pattern, * stands for any text."
                f"{suggestion(pattern, headings)}"
            )
        found += some
    return list(dict.fromkeys(found))


def preference(measure: str) -> int:
    words = " ".join(re.findall("[a-z]+", measure.lower()))
    return _PREFERRED.index(words) if words in _PREFERRED else len(_PREFERRED)


def _blocks(headings: Sequence[str]) -> dict[str, dict[str, int]]:
    """For each pattern such as "LFQ intensity *", its samples' columns."""
    blocks: dict[str, dict[str, int]] = {}
    for j, heading in enumerate(headings):
        if _ANY_MEASURE.search(heading):
            splits = filter(None, (pattern.fullmatch(heading) for pattern in (_LEADING, _TRAILING)))
            split = next((split for split in splits if _ANY_MEASURE.search(split["measure"])), None)
            if split and split["sample"]:
                start, end = split.span("sample")
                blocks.setdefault(f"{heading[:start]}*{heading[end:]}", {})[split["sample"]] = j
    return {pattern: block for pattern, block in blocks.items() if len(block) > 1}


def guessed(headings: Sequence[str], notes: list[str]) -> list[int] | None:
    """One block of samples, if the table has several, or is a search engine's with many columns of its own."""
    blocks = _blocks(headings)
    if _PROTEOMICS.isdisjoint(headings):
        # Numbered measures, such as area_1 and count_1, are more likely features.
        named = {pattern: {name for name in block if not name.isdigit()} for pattern, block in blocks.items()}
        partners = {one: [other for other in blocks if len(named[one] & named[other]) > 1] for one in blocks}
        blocks = {pattern: block for pattern, block in blocks.items() if set(partners[pattern]) - {pattern}}
    if not blocks:
        return None
    best, *others = sorted(blocks, key=preference)
    # Such a measure is part of no other, so a sample called "raw_1" or "total" cannot split its block.
    whole = "lfq" in best.lower() or best == "Intensity *"
    columns = matching([best], headings) if whole else list(blocks[best].values())
    if len(headings) - len(columns) > 1:  # one more column is the names
        examples = f", such as {listing(others, 4)}" if others else ""
        notes.append(
            f"The {len(columns)} columns {best!r} were read as the samples, and the rest set aside. "
            f"To choose others{examples}, give samples (--samples)."
        )
    return columns
