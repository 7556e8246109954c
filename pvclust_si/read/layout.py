"""Records → which is the header, and which are the rows of the table."""

import re
from dataclasses import dataclass, field

import numpy as np

from ..errors import listing
from .cells import NumberStyle, is_number, is_whole
from .headings import is_covariate, is_design, names_rows
from .options import ReadOptions
from .records import Records, Shape, split_cells

_SUMMARY_ROW = re.compile(r"(grand )?totals?:?|sum:?")
_UNDETECTED = re.compile(r"[<>].*|n\.?d\.?|bdl|b?l?lo[dq]", re.IGNORECASE)
_MOST_LABEL_ROWS = 12  # above the data
_MOST_CODE_ROWS = 3  # in a row. More are counts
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
    names: int | None = None  # the column that it declares to name the rows
    family: int | None = None  # and that which tells repeated names apart
    samples: list[int] | None = None  # and the only columns that it declares to be data
    samples_axis: str | None = None  # where a format has its samples
    chosen: bool = False  # whether the option ``samples`` has gone into those already
    labels: list[int] = field(default_factory=list)  # the records that annotate the columns


def find_layout(records: Records, options: ReadOptions, style: NumberStyle, notes: list[str]) -> Layout:
    if len(records.texts) == 1 and options.header is None:
        raise ValueError("it has a single line: a header but no rows. Check that the file is whole.")
    if isinstance(options.header, bool | None):
        shape = Shape(records, style, 0)
        stacked = _stacked_header(records, shape) if options.header is None else None
        if stacked:
            return stacked
        above, at = ([], 0) if options.header is not None else _first_of_table(records, shape)
        has_header = _is_header(records, at, shape) if options.header is None else options.header
    elif options.header in records.numbers:
        above = []
        at = records.numbers.index(options.header)
        has_header = True
        shape = Shape(records, style, at + 1)
    else:
        raise ValueError(f"line {options.header}, given as the header, is empty or past the end.")
    header = records.filled(at) if has_header else None
    if header is None and options.header is None:
        header = _header_in_comment(records, at, shape, notes)
    top = min([at, *above])
    if top > 0 and options.header is None:
        notes.append(
            f"The text above line {records.numbers[top]} was skipped as a title: {records.cells(0)[0][:60]!r}."
        )
    if header is not None and _one_cell_short(header, shape):
        header = ["", *header]
    width = max(shape.width, len(header or ()))
    first_row = at + 1 if has_header else at
    rows = _without_footer(records, list(range(first_row, len(records.texts))), shape, options, notes)
    below = _annotation_rows(records, rows, shape, options) if header is not None else []
    if options.comment is None:
        _check_comments(records, records.numbers[at], shape)
    return Layout(
        header=None if header is None else header + [""] * (width - len(header)),
        rows=rows[len(below) :],
        width=width,
        labels=above + below,
    )


def _stacked_header(records: Records, shape: Shape) -> Layout | None:
    """Several lines of labels, which name the columns only together, as pandas writes them; or have no names."""
    first = [records.filled(i) for i in range(min(_MOST_LABEL_ROWS, len(records.texts) - 1))]
    has_text = [len(cells) == shape.width and shape.kinds(cells)[1] > len(shape.numeric) / 2 for cells in first]
    only_a_name = [len(cells) == 1 and records.widths[i] == shape.raw_width for i, cells in enumerate(first)]
    past_the_texts = [i + 1 for i, yes in enumerate(has_text) if yes]
    n_lines = max(past_the_texts + [i for i, yes in enumerate(only_a_name) if yes], default=0)
    lines = first[:n_lines]
    if n_lines < 2 or any(len(cells) != shape.width for cells in lines):
        return None
    data = [j for j in shape.numeric if j]
    distinct = [i for i, cells in enumerate(lines) if len({cells[j] for j in data}) == len(data)]
    header = ["_".join(column) if j in data else "" for j, column in enumerate(zip(*lines, strict=True))]
    if len(distinct) == 1 and not any(cells[0] for cells in lines):
        header = lines[distinct[0]]
    elif distinct or len({header[j] for j in data}) < len(data):
        return None
    has_name_of_the_index = only_a_name[n_lines : n_lines + 1] == [True]
    if has_name_of_the_index:
        header[0] = first[n_lines][0]
    rows = list(range(n_lines + has_name_of_the_index, len(records.texts)))
    return Layout(header, rows, width=shape.width, names=0, labels=[i for i in range(n_lines) if i not in distinct])


def _first_of_table(records: Records, shape: Shape) -> tuple[list[int], int]:
    """Below any titles: the records that annotate the columns from above, and the header or else the first row."""

    def wide(i: int) -> bool:
        cells = records.filled(i)
        spans = len(cells) >= shape.width - 1 and sum(map(bool, cells)) > 1
        return spans or (records.widths[i] >= shape.raw_width and shape.kinds(cells)[0] > len(shape.numeric) / 2)

    def all_text(i: int) -> bool:
        numbers, texts = shape.kinds(records.filled(i))
        return wide(i) and texts > len(shape.numeric) / 2 and texts > numbers

    at = next((i for i in range(len(records.texts)) if wide(i)), 0)
    if shape.width == 2 and 0 not in shape.numeric and at and not all_text(at):
        at -= records.numbers[at - 1] == records.numbers[at] - 1  # the name of a lone sample is no title
    above: list[int] = []
    while at + 1 < len(records.texts) and all_text(at + 1):
        apart = records.numbers[at + 1] > records.numbers[at] + 1
        if not apart and len(records.filled(at)) <= shape.width:
            first, second = (_could_be_header(records.cells(i), shape) for i in (at, at + 1))
            if first and not second and records.cells(at + 1)[0]:
                break
            if first or not records.cells(at)[0]:
                raise _two_headers(records, at)
            above.append(at)
        at += 1
    if above and not _could_be_header(records.cells(at), shape):
        raise _two_headers(records, at - 1)
    return above, at


def _two_headers(records: Records, at: int) -> ValueError:
    return ValueError(
        f"lines {records.numbers[at]} and {records.numbers[at + 1]} both look like headers. Give the header's line "
        "number (header=N, --header N), and list any such line below it in skip (--skip)."
    )


def _could_be_header(cells: list[str], shape: Shape) -> bool:
    mine = [cells[j] for j in shape.numeric if j < len(cells)]
    return len(set(mine)) == len(mine) and not is_design(cells[0]) and not is_covariate(cells[0])


def _annotation_rows(records: Records, rows: list[int], shape: Shape, options: ReadOptions) -> list[int]:
    """The first rows, for as long as they hold text or are named for a property of the samples.

    Codes under any name count too, if such a row follows them.
    """
    found = list[int]()
    waiting = list[int]()
    sure = False
    for i in rows:
        cells = records.filled(i)
        numbers, texts = shape.kinds(cells)
        named = 0 not in shape.numeric and cells[0] and cells[0] not in options.keep
        numeric_cells = list(filter(is_number, cells))
        repeats = len({cell for cell in cells[1:] if is_number(cell)}) < numbers
        codes = repeats or all(map(is_whole, numeric_cells))
        # A row of "<LOD" or "n.d." is a feature that was not detected.
        labels = texts > numbers and not any(_UNDETECTED.fullmatch(cell) for cell in cells[1:])
        certain = labels or (is_design(cells[0]) and codes)
        if named and (certain or is_covariate(cells[0])):
            found += [*waiting, i]
            waiting = []
            sure = sure or certain
        elif named and repeats and all(map(is_whole, numeric_cells)) and len(waiting) < _MOST_CODE_ROWS:
            waiting.append(i)
        else:
            break
    return found if sure else []  # a covariate alone may be a measurement


def _is_header(records: Records, at: int, shape: Shape) -> bool:
    """From the plainest sign to the faintest. Where the line could be either, it raises."""
    cells = records.filled(at)
    line = records.numbers[at]
    if _has_headings_of_text(cells, shape):
        return True
    _check_no_text_among_numbers(cells, line, shape)

    # From here on, the line has only numbers where the rows have them.
    labels = [cells[j] for j in shape.numeric if j < len(cells)]
    lacks_the_names_cell = records.widths[at] == shape.raw_width - 1 and all(map(is_number, cells))  # as R writes it
    rows_are_numbered = all(is_whole(row[0]) for row in shape.rows if row[0])
    has_an_empty_corner = not cells[0] and rows_are_numbered and len(set(labels)) == len(labels)  # as pandas does
    if lacks_the_names_cell or has_an_empty_corner or _numbers_the_columns(labels, line, shape):
        return True
    _check_no_header_above(records, at, shape)
    return False


def _has_headings_of_text(cells: list[str], shape: Shape) -> bool:
    numbers, texts = shape.kinds(cells)
    has_no_name = not cells[0] and 0 not in shape.numeric
    is_a_lone_name = shape.width == 2 and len(cells) == 1 and not is_number(cells[0])  # as R writes one sample
    return has_no_name or is_a_lone_name or names_rows(cells[0]) or texts >= max(numbers, 1)


def _check_no_text_among_numbers(cells: list[str], line: int, shape: Shape) -> None:
    for j in shape.numeric:
        if j < len(cells) and shape.style.is_text(cells[j]):
            raise ValueError(
                f"line {line}, column {j + 1} holds {cells[j]!r} among numbers, so the line is neither "
                f"clearly a header nor clearly data. {_HEADER_REMEDY}"
            )


def _numbers_the_columns(labels: list[str], line: int, shape: Shape) -> bool:
    """Whether the line runs 0, 1, 2 … or 1, 2, 3 … above fractions. With only a part of those signs, it raises."""
    if len(labels) <= 2 or not all(map(is_whole, labels)):
        return False
    counts_up = (np.diff([int(label.replace("−", "-")) for label in labels]) == 1).all()
    later = [row[j] for row in shape.rows[1:] for j in shape.numeric if j < len(row) and is_number(row[j])]
    stands_out = sum(map(is_whole, later)) < len(later) / 2
    if counts_up and labels[0] in ("0", "1") and stands_out:
        return True
    if counts_up or (stands_out and len(set(labels)) == len(labels)):
        raise ValueError(f"line {line} could be data, or a header of numbers. {_HEADER_REMEDY}")
    return False


def _check_no_header_above(records: Records, at: int, shape: Shape) -> None:
    """A title has one cell. A line with more, just above the data, is a header of the wrong width."""
    if any(sum(map(bool, records.cells(i))) > 1 for i in range(at)):
        raise ValueError(
            f"line {records.numbers[at - 1]} has {len(records.filled(at - 1))} cells, but the rows below it have "
            f"{shape.width}. Make the header match the rows, or check the delimiter (sep, --sep). {_HEADER_REMEDY}"
        )


def _header_in_comment(records: Records, at: int, shape: Shape, notes: list[str]) -> list[str] | None:
    first = records.numbers[at]
    for number, text in [line for line in records.comments if line[0] < first][-1:]:
        cells = split_cells(text.rstrip(records.sep), records.sep)
        if len(cells) == shape.width or (len(cells) == shape.width - 1 and 0 not in shape.numeric):
            notes.append(f"The comment on line {number} was read as the header. If it is none, give header=False.")
            return cells
    notes.append(f"Line {first} was read as data, and the columns numbered. If it is a header, give header={first}.")
    return None


def _one_cell_short(header: list[str], shape: Shape) -> bool:
    """R writes no heading above the row names."""
    heads_names = not header[0] or (names_rows(header[0]) and 1 in shape.numeric)
    return len(header) == shape.width - 1 and not heads_names


def _without_footer(
    records: Records, rows: list[int], shape: Shape, options: ReadOptions, notes: list[str]
) -> list[int]:
    def is_footer(i: int) -> bool:
        cells = records.filled(i)
        apart = i > 0 and records.numbers[i] > records.numbers[i - 1] + 1
        remark = len(cells) == 1 and shape.width > 1 and not is_number(cells[0]) and (apart or " " in cells[0])
        remark &= options.blank is None or records.widths[i] < shape.width
        prose = records.sep == " " and shape.kinds(cells)[1] > len(shape.numeric) / 2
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


def _check_comments(records: Records, first: int, shape: Shape) -> None:
    for number, text in records.comments:
        cells = split_cells(text, records.sep)
        numbers, texts = shape.kinds(cells)
        if number >= first - 1 and len(cells) >= shape.width and numbers and not texts:
            raise ValueError(
                f"line {number} starts with '#' but looks like a row of data. Give comment='#' (--comment '#') "
                "to skip such lines, or comment='' to read them."
            )
