"""What a cell's text means: a number, a missing value, or text."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

Place = Callable[[], str]

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "-nan", "null", "none", "missing", "<na>", "(null)", "\\n", "na_real_"}
    | {"-", "--", "---", "–", "—", ".", "?", "#n/a", "#na", "#nv", "#div/0!", "#value!", "#num!", "#null!"}
    | {"undetermined"}
)
_SPACES = " \u00a0\u202f\u2009'’"
_EXPONENT = r"(?:[eE][-+]?[0-9]+)?"
_NUMBER_LIKE = re.compile(
    rf"[-+−]?(?:(?:[0-9](?:[0-9.,]|[{_SPACES}][0-9]{{3}})*|[.,][0-9]+){_EXPONENT}|inf|infinity)", re.IGNORECASE
)
_FLOAT = re.compile(rf"[-+]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+){_EXPONENT}|inf|infinity)", re.IGNORECASE)
_EITHER_WAY = re.compile(r"[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}")  # 1,234: a thousand and more, or just over one
_MARK = re.compile("[.,]")
_WHOLE = re.compile(r"[-+−]?[0-9]+")
_ENOUGH = 5  # cells such as 1,234 or 1.234, from which the pattern is no chance


def is_number(cell: str) -> bool:
    """Whether it is a number in any country's style."""
    return _NUMBER_LIKE.fullmatch(cell) is not None


def is_no_label(cell: str) -> bool:
    """Among labels, "none" is a treatment, "-" a test's result, and "null" in lower case a genotype."""
    return cell.lower() in MISSING and cell.lower() not in ("none", "-") and cell != "null"


def is_whole(cell: str) -> bool:
    return _WHOLE.fullmatch(cell) is not None


@dataclass(frozen=True)
class NumberStyle:
    """``grouped`` lets the other mark separate thousands, which needs evidence: it changes values 1000-fold."""

    missing: frozenset[str]
    decimal: str = "."
    grouped: bool = False

    def is_text(self, cell: str) -> bool:
        return cell.lower() not in self.missing and not is_number(cell)

    def value(self, cell: str) -> float | None:
        """NaN if missing, None if text."""
        cell = cell.strip()
        if cell.lower() in self.missing:
            return np.nan
        if not is_number(cell):
            return None
        other = "," if self.decimal == "." else "."
        whole, mark, rest = cell.replace("−", "-").partition(self.decimal)
        marks = _SPACES + other if self.grouped else _SPACES
        if re.fullmatch(rf"[-+]?[1-9][0-9]{{0,2}}(?:[{marks}][0-9]{{3}})+", whole):
            whole = re.sub(f"[{marks}]", "", whole)
        plain = f"{whole}.{rest}" if mark else whole
        return float(plain) if other not in whole + rest and _FLOAT.fullmatch(plain) else None


def number_style(
    cells: Iterable[tuple[str, Place]], missing: frozenset[str], decimal: str | None, sep: str, notes: list[str]
) -> NumberStyle:
    """Tell the decimal mark from a sample of numbers, each given with its place in the file."""
    if decimal is not None:
        return NumberStyle(missing, decimal, grouped=True)
    votes = {".": 0, ",": 0}
    grouped = False
    whole = 0
    unclear: dict[str, list[tuple[str, Place]]] = {".": [], ",": []}
    for cell, place in cells:
        marks = _MARK.findall(cell)
        if not marks:
            whole += cell != "0"
        elif _EITHER_WAY.fullmatch(cell):
            unclear[marks[0]].append((cell, place))
        else:
            grouped |= len(marks) > 1
            # The last mark is the decimal one, unless it stands twice: then it groups thousands.
            last = marks[-1]
            other = "," if last == "." else "."
            votes[other if marks.count(last) > 1 else last] += 1
    if any(votes.values()):
        return NumberStyle(missing, max(votes, key=votes.__getitem__), grouped)
    points = unclear["."]
    commas = unclear[","]
    if len(commas) >= _ENOUGH and not points and not whole:
        notes.append(
            f"The comma in {commas[0][0]!r} was read as a decimal mark. If it groups thousands, give decimal='.'."
        )
        return NumberStyle(missing, ",")
    doubtful = commas or (points if whole and len(points) >= _ENOUGH and sep != "," else [])
    if doubtful:
        raise ValueError(
            f"{doubtful[0][1]()}: in {doubtful[0][0]!r} the mark could be a decimal or separate thousands. "
            "Say which mark is the decimal one, with decimal='.' or ',' (--decimal)."
        )
    return NumberStyle(missing)
