"""Records → which is the header, and which are the rows of the table."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from ..errors import listing
from .cells import NumberStyle, is_number, is_whole
from .headings import names_rows
from .options import ReadOptions
from .records import Records, split_cells, spread

_SUMMARY_ROW = re.compile(
    r"(grand )?totals?:?|sum:?|__(no_feature|ambiguous|too_low_aqual|not_aligned|alignment_not_unique)"
)
_HEADER_REMEDY = (
    "Give the header's line number (header=N, --header N), or say that there is none (header=False, --header none)."
)


@dataclass(frozen=True)
class Layout:
    """``header`` has a name, perhaps empty, for every column; None if the file has no header."""

    header: list[str] | None
    rows: list[int]
    width: int
    annotations: int = 0  # leading columns that the format declares to be no data


class _Sample:
    """What some of the records show of the table's shape."""

    def __init__(self, records: Records, style: NumberStyle, start: int) -> None:
        self.style = style
        rows = [(i, records.filled(i)) for i in spread(len(records.texts), 40) if i >= start]
        rows = [(i, cells) for i, cells in rows if any(map(is_number, cells))]
        if not rows:
            raise ValueError("it holds no rows of numbers. Check the file, or give its delimiter (sep, --sep).")
        # Of equally common widths the later wins, since titles come first.
        self.raw_width = Counter(records.widths[i] for i, _ in reversed(rows)).most_common(1)[0][0]
        self.rows = [cells for i, cells in rows if records.widths[i] == self.raw_width]
        self.width = max(map(len, self.rows))
        columns = [[cells[j] for cells in self.rows if j < len(cells)] for j in range(self.width)]
        self.numeric = [
            j for j, cells in enumerate(columns) if sum(map(is_number, cells)) > sum(map(style.is_text, cells))
        ]

    def kinds(self, cells: list[str]) -> tuple[int, int]:
        """How many numbers and how many texts a record has in the numeric columns."""
        mine = [cells[j] for j in self.numeric if j < len(cells)]
        return sum(map(is_number, mine)), sum(map(self.style.is_text, mine))


def find_layout(records: Records, options: ReadOptions, style: NumberStyle, notes: list[str]) -> Layout:
    if isinstance(options.header, bool | None):
        sample = _Sample(records, style, 0)
        at = 0 if options.header is not None else _first_of_table(records, sample)
        has_header = _is_header(records, at, sample) if options.header is None else options.header
    elif options.header in records.numbers:
        at, has_header = records.numbers.index(options.header), True
        sample = _Sample(records, style, at + 1)
    else:
        raise ValueError(f"line {options.header}, given as the header, is empty or past the end.")
    header = records.filled(at) if has_header else None
    if header is None and options.header is None:
        header = _header_in_comment(records, at, sample, notes)
    if at and options.header is None:
        notes.append(f"The text above line {records.numbers[at]} was skipped as a title: {records.cells(0)[0][:60]!r}.")
    if header is not None and _one_cell_short(header, sample):
        header = ["", *header]
    width = max(sample.width, len(header or ()))
    rows = _without_footer(records, list(range(at + has_header, len(records.texts))), sample, notes)
    if options.comment is None:
        _check_comments(records, records.numbers[at], sample)
    return Layout(None if header is None else header + [""] * (width - len(header)), rows, width)


def _first_of_table(records: Records, sample: _Sample) -> int:
    """The first record below any titles: the header, or else the first row."""

    def wide(i: int) -> bool:
        cells = records.filled(i)
        spans = len(cells) >= sample.width - 1 and sum(map(bool, cells)) > 1
        return spans or (records.widths[i] >= sample.raw_width and sample.kinds(cells)[0] > len(sample.numeric) / 2)

    def all_text(i: int) -> bool:
        numbers, texts = sample.kinds(records.filled(i))
        return wide(i) and texts > len(sample.numeric) / 2 and texts > numbers

    at = next((i for i in range(len(records.texts)) if wide(i)), 0)
    while at + 1 < len(records.texts) and all_text(at + 1):
        apart = records.numbers[at + 1] > records.numbers[at] + 1
        if not apart and len(records.filled(at)) <= sample.width:
            first, second = records.numbers[at : at + 2]
            raise ValueError(
                f"lines {first} and {second} both look like headers. Give the header's line number "
                "(header=N, --header N), and list any such line below it in skip (--skip)."
            )
        at += 1
    return at


def _is_header(records: Records, at: int, sample: _Sample) -> bool:
    cells, line = records.filled(at), records.numbers[at]
    numbers, texts = sample.kinds(cells)
    if (not cells[0] and 0 not in sample.numeric) or names_rows(cells[0]) or (texts and texts >= numbers):
        return True
    if texts:
        column = next(j for j in sample.numeric if j < len(cells) and sample.style.is_text(cells[j]))
        raise ValueError(
            f"line {line}, column {column + 1} holds {cells[column]!r} among numbers, so the line is neither "
            f"clearly a header nor clearly data. {_HEADER_REMEDY}"
        )
    labels = [cells[j] for j in sample.numeric if j < len(cells)]
    numbered_rows = all(is_whole(row[0]) for row in sample.rows if row[0])
    short = records.widths[at] == sample.raw_width - 1 and all(map(is_number, cells))
    if short or (not cells[0] and numbered_rows and len(set(labels)) == len(labels)):
        return True
    if len(labels) > 2 and all(map(is_whole, labels)):
        steps = np.diff([int(label.replace("−", "-")) for label in labels])
        later = [row[j] for row in sample.rows[1:] for j in sample.numeric if j < len(row) and is_number(row[j])]
        stands_out = sum(map(is_whole, later)) < len(later) / 2
        if (steps == 1).all() and labels[0] in ("0", "1") and stands_out:
            return True
        if (stands_out and len(set(labels)) == len(labels)) or (steps == 1).all():
            raise ValueError(f"line {line} could be data, or a header of numbers. {_HEADER_REMEDY}")
    if any(sum(map(bool, records.cells(i))) > 1 for i in range(at)):
        raise ValueError(
            f"line {records.numbers[at - 1]} has {len(records.filled(at - 1))} cells, but the rows below it have "
            f"{sample.width}. Make the header match the rows, or check the delimiter (sep, --sep). {_HEADER_REMEDY}"
        )
    return False


def _header_in_comment(records: Records, at: int, sample: _Sample, notes: list[str]) -> list[str] | None:
    first = records.numbers[at]
    for number, text in [line for line in records.comments if line[0] < first][-1:]:
        cells = split_cells(text.rstrip(records.sep), records.sep)
        if len(cells) == sample.width or (len(cells) == sample.width - 1 and 0 not in sample.numeric):
            notes.append(f"The comment on line {number} was read as the header. If it is none, give header=False.")
            return cells
    notes.append(f"Line {first} was read as data, and the columns numbered. If it is a header, give header={first}.")
    return None


def _one_cell_short(header: list[str], sample: _Sample) -> bool:
    """R writes no heading above the row names."""
    heads_names = not header[0] or (names_rows(header[0]) and 1 in sample.numeric)
    return len(header) == sample.width - 1 and not heads_names


def _without_footer(records: Records, rows: list[int], sample: _Sample, notes: list[str]) -> list[int]:
    def is_footer(i: int) -> bool:
        cells = records.filled(i)
        apart = i > 0 and records.numbers[i] > records.numbers[i - 1] + 1
        remark = len(cells) == 1 and sample.width > 1 and not is_number(cells[0]) and (apart or " " in cells[0])
        prose = records.sep == " " and sample.kinds(cells)[1] > len(sample.numeric) / 2
        return remark or prose or bool(cells and _SUMMARY_ROW.fullmatch(cells[0].lower()))

    footer: list[int] = []
    while rows and is_footer(rows[-1]):
        footer.insert(0, rows.pop())
    if footer:
        notes.append(
            f"From line {records.numbers[footer[0]]} on, remarks or totals were set aside: "
            f"{listing(records.cells(i)[0][:60] for i in footer)}. To keep such a row, move it up."
        )
    return rows


def _check_comments(records: Records, first: int, sample: _Sample) -> None:
    for number, text in records.comments:
        cells = split_cells(text, records.sep)
        numbers, texts = sample.kinds(cells)
        if number >= first - 1 and len(cells) >= sample.width and numbers and not texts:
            raise ValueError(
                f"line {number} starts with '#' but looks like a row of data. Give comment='#' (--comment '#') "
                "to skip such lines, or comment='' to read them."
            )
