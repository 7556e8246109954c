"""Text → records: the lines that are neither blank nor comments, with their numbers and their delimiter."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from .cells import MISSING, NumberStyle, is_number
from .options import ReadOptions

Line = tuple[int, str]

DELIMITERS = ("\t", ";", ",", "|", " ")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|REF!|VALUE!|NUM!|DIV/0!)")
_MAX_CELL_LINES = 50  # a quoted cell that runs on for longer is a stray quote
_SOME_ROWS = 0.2  # of the sample: more than the titles, in which any mark may stand between numbers
_NEARLY_AS_MANY = 0.6  # of the best delimiter's rows. The order then decides, since a comma may be the decimal mark


def numbered_lines(text: str, skip: Sequence[int]) -> list[Line]:
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    skipped = set(skip)
    return [line for line in enumerate(text.split("\n"), 1) if line[0] not in skipped]


def join_cells(cells: Sequence[object], sep: str) -> str:
    out = io.StringIO()
    csv.writer(out, delimiter=sep, lineterminator="\r\n").writerow(cells)
    return out.getvalue()[:-2]


def split_cells(text: str, sep: str) -> list[str]:
    cells = next(csv.reader([text], delimiter=sep, skipinitialspace=True)) if '"' in text else text.split(sep)
    return [cell.strip() for cell in cells]


def spread(count: int, size: int) -> list[int]:
    """The first positions, some evenly spaced ones, and the last."""
    return sorted({*range(min(size, count)), *range(0, count, max(1, count // size)), *range(max(0, count - 5), count)})


def _single_spaced(text: str) -> str:
    text = text.strip()
    if "  " not in text and "\t" not in text:
        return text
    return " ".join(re.findall(r'"(?:[^"]|"")*"(?!\S)|\S+', text) if '"' in text else text.split())


def _guess_delimiter(lines: list[Line]) -> str:
    """The first delimiter that sets numbers apart in most of the rows in which any does."""
    sample = [lines[i][1][:5000] for i in spread(len(lines), 25)]
    sample = [text for text in sample if not text.startswith("#")] or sample

    def numbers(text: str, sep: str) -> int:
        cells = split_cells(_single_spaced(text) if sep == " " else text, sep)
        if len(cells) == 1:
            return 0
        plain = (cell for cell in cells if cell and (" " not in cell or sep != ","))
        return sum(is_number(cell) or cell.lower() in MISSING for cell in plain)

    found = {sep: [numbers(text, sep) for text in sample] for sep in DELIMITERS}
    for needed in (2, 1):
        rows = {sep: sum(count >= needed for count in counts) for sep, counts in found.items()}
        if max(rows.values()) > _SOME_ROWS * len(sample):
            return next(sep for sep in DELIMITERS if rows[sep] >= _NEARLY_AS_MANY * max(rows.values()))
    return max(DELIMITERS[:-1], key=lambda sep: sum(sep in text for text in sample))


@dataclass
class Records:
    """Parallel lists, one entry a record. ``comments`` are the comment lines, without their mark."""

    sep: str
    numbers: list[int] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)
    widths: list[int] = field(default_factory=list)
    comments: list[Line] = field(default_factory=list)

    @classmethod
    def of(cls, lines: list[Line], options: ReadOptions) -> "Records":
        filled = [line for line in lines if line[1] and not line[1].isspace()]
        if not filled:
            raise ValueError("it is empty.")
        hint = re.fullmatch(r'"?sep=(.)"?[,;\t]*', filled[0][1])  # Excel's way to name the delimiter
        records = cls(options.sep or (hint[1] if hint else _guess_delimiter(filled)))
        rest = iter([line for line in lines if not hint or line[0] != filled[0][0]])
        mark = "#" if options.comment is None else options.comment
        for number, text in rest:
            if records.sep == " ":
                text = _single_spaced(text)
            bare = text.lstrip(' "')
            if mark and bare.startswith(mark) and number != options.header and not _SPREADSHEET_ERROR.match(bare):
                quoted_name = text.startswith('"') and any(map(is_number, split_cells(text, records.sep)))
                if not quoted_name:
                    records.comments.append((number, text.replace(mark, "", 1).lstrip(" ")))
                    continue
            if bare.lstrip(records.sep + ' \t"\u00a0-'):  # a row of dashes is as empty as a blank one
                records._add(number, text, rest)
        if not records.texts:
            raise ValueError("it holds no table, only comments or empty rows.")
        records._drop_margin()
        return records

    def _drop_margin(self) -> None:
        """Remove the empty columns to the left of a table, whatever titles stand in them."""
        while all(text.startswith(self.sep) or self.sep not in text.rstrip(self.sep) for text in self.texts):
            indented = [i for i, text in enumerate(self.texts) if text.startswith(self.sep)]
            if not indented:
                return
            for i in indented:
                self.texts[i] = self.texts[i][1:]
                self.widths[i] = self.widths[i] - 1

    def _add(self, number: int, text: str, rest: Iterator[Line]) -> None:
        outside = text  # what lies outside quotes, where the delimiters count
        if '"' in text:
            parts = text.split('"')
            outside = '"'.join(parts[::2])
            opened = outside.count(self.sep + '"') + outside.startswith('"')
            if len(parts) % 2 == 0 or opened != len(parts) // 2:
                cells = self._irregular(number, text, rest)
                text = join_cells(cells, self.sep)
                outside = self.sep * (len(cells) - 1)
        self.numbers.append(number)
        self.texts.append(text)
        self.widths.append(outside.count(self.sep) + 1)

    def _irregular(self, number: int, text: str, rest: Iterator[Line]) -> list[str]:
        """The cells of a record with quotes inside its cells, or with a cell that runs over several lines."""
        unclosed = ValueError(f"line {number} opens a quote that is not closed. Close it or remove it.")

        def lines() -> Iterator[str]:
            # R's write.table escapes a quote with a backslash.
            yield (text.replace('\\"', '""') if (text.count('"') - text.count('\\"')) % 2 == 0 else text) + "\n"
            for _, (_, more) in zip(range(_MAX_CELL_LINES), rest, strict=False):
                yield more + "\n"
            raise unclosed

        cells = next(csv.reader(lines(), delimiter=self.sep, skipinitialspace=True))
        for cell in cells:
            parts = cell.replace("\n", self.sep).split(self.sep) if "\n" in cell else []
            if sum(is_number(part.strip()) for part in parts) > 2:
                raise unclosed  # a later quote closed it, with rows of data in between
        return cells

    def cells(self, record: int) -> list[str]:
        return split_cells(self.texts[record], self.sep)

    def filled(self, record: int) -> list[str]:
        """The cells up to the last that is not empty."""
        cells = self.cells(record)
        while cells and not cells[-1]:
            cells.pop()
        return cells


class Shape:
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
