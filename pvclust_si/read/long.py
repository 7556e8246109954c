"""Tables of one value a line."""

from itertools import combinations

from ..errors import listing
from .cells import NumberStyle, is_number
from .layout import Layout
from .records import Records, join_cells

_BYTES_A_CELL = 64  # of the wide table, while it is read
_WIDEST = 12  # columns: a long table has its two names, a value or two, and a few annotations
_LEAST_LINES = 12  # fewer may cross by chance
_LEAST_NAMES = 3  # on each side. Two are more likely a label, such as sex
_LEAST_FILLED = 2 / 3  # of the crossings. Two columns of unrelated names fill hardly any
_MOST_REPEATS = 3  # lines for a crossing, as of technical replicates. With more, the columns are labels


def pivoted(records: Records, long: tuple[str, ...], style: NumberStyle, max_bytes: int) -> tuple[Records, Layout]:
    """The wide table, with its rows and columns in the order of their first lines."""
    lines = [records.cells(i) for i in range(len(records.texts))]
    at = next((i for i, cells in enumerate(lines) if set(long) <= set(cells)), None)
    if at is None:
        headings = max(lines[:20], key=len)
        raise ValueError(f"long names {listing(long)}, but the headings are {listing(headings, 20)}.")
    headings = records.filled(at)
    below = lines[at + 1 :]
    if all(len(cells) == len(lines[at]) + 1 for cells in below) and len({cells[0] for cells in below}) == len(below):
        headings = ["", *headings]  # R writes none above its rows' names
    places = [headings.index(heading) for heading in long]
    found: dict[str, dict[str, str]] = {}
    for number, cells in zip(records.numbers[at + 1 :], below, strict=True):
        if len(cells) < len(headings) or any(cells[len(headings) :]):
            raise ValueError(
                f"line {number} has {len(cells)} cells, but the table has {len(headings)} columns. It may be cut "
                "short, or have a decimal comma without quotes. Mend the line, or list it in skip (--skip)."
            )
        row, column, value = (cells[j] for j in places)
        if column in found.setdefault(row, {}):
            raise ValueError(f"line {number} is a second value of {row!r} and {column!r}. Average or rename repeats.")
        if not row or not column or style.is_text(value):
            raise ValueError(
                f"line {number} lacks a name, or its {value!r} is no number. Mend it, or use skip (--skip)."
            )
        found[row][column] = value
    header = [long[0], *dict.fromkeys(column for cells in found.values() for column in cells)]
    if _BYTES_A_CELL * (len(found) * len(header) - len(below)) > max_bytes:
        raise ValueError(
            f"its {len(below):,} lines would spread into {len(found):,} × {len(header) - 1:,} cells, nearly all empty. "
            "Check that long names the rows, the columns and the values; or raise max_bytes (--max-bytes)."
        )
    wide_lines = ([row, *(cells.get(name, "") for name in header[1:])] for row, cells in found.items())
    texts = [join_cells(line, records.sep) for line in wide_lines]
    numbers = list(range(1, len(texts) + 1))
    wide = Records(sep=records.sep, numbers=numbers, texts=texts, widths=[len(header)] * len(texts))
    return wide, Layout(header=header, rows=list(range(len(texts))), width=len(header), annotations=1, names=0)


def long_hint(records: Records, layout: Layout) -> list[str]:
    """A note, if two columns of names cross, beside two columns of numbers. Beside only one, it is an error."""
    if layout.header is None or layout.width > _WIDEST or len(layout.rows) < _LEAST_LINES:
        return []
    columns = list(zip(*(records.cells(i) for i in layout.rows[:2000]), strict=False))
    numeric = [j for j, cells in enumerate(columns) if sum(map(is_number, cells)) > len(cells) / 2]
    for first, second in combinations([j for j in range(len(columns)) if j not in numeric], 2):
        n_cells = len(set(columns[first])) * len(set(columns[second]))
        n_filled = len(set(zip(columns[first], columns[second], strict=True)))
        n_names = min(len(set(columns[first])), len(set(columns[second])))
        both_repeat = n_names >= _LEAST_NAMES and n_filled > _LEAST_FILLED * n_cells
        if both_repeat and _MOST_REPEATS * n_filled >= len(columns[first]) and 1 <= len(numeric) <= 2:
            long = tuple(layout.header[j] for j in (first, second, numeric[-1]))
            hint = f"table is long, with one value a line: give long={long} (--long {','.join(long)})."
            if len(numeric) == 1:
                raise ValueError(f"this {hint}")
            return [f"This {hint}"]
    return []
