"""Tables of one value a line."""

import re
from itertools import combinations

from ..errors import listing
from .cells import NumberStyle, is_number
from .headings import is_of_cycles
from .layout import Layout
from .records import Records, join_cells

_OF_TARGETS = re.compile(r"(target|detector|gene|assay|primer)([ _.]?(name|id))?", re.IGNORECASE)
_OF_WELLS = re.compile("well|pos", re.IGNORECASE)
_OF_SAMPLES = re.compile(r"sample([ _.]?(name|id))?", re.IGNORECASE)
_BYTES_A_CELL = 64  # of the wide table, while it is read
_WIDEST = 12  # columns: a long table has its two names, a value or two, and a few annotations
_LEAST_LINES = 12  # fewer may cross by chance
_LEAST_NAMES = 3  # on each side. Two are more likely a label, such as sex
_LEAST_FILLED = 2 / 3  # of the crossings. Two columns of unrelated names fill hardly any
_MOST_REPEATS = 3  # lines for a crossing, as of technical replicates. With more, the columns are labels


def pivoted(
    records: Records, long: tuple[str, ...], style: NumberStyle, max_bytes: int, notes: list[str]
) -> tuple[Records, Layout]:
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
    are_wells = is_of_cycles(long[2]) and any(map(_OF_WELLS.match, headings))  # whose repeats are meant
    found: dict[str, dict[str, list[str]]] = {}
    for number, cells in zip(records.numbers[at + 1 :], below, strict=True):
        if len(cells) < len(headings) or any(cells[len(headings) :]):
            raise ValueError(
                f"line {number} has {len(cells)} cells, but the table has {len(headings)} columns. It may be cut "
                "short, or have a decimal comma without quotes. Mend the line, or list it in skip (--skip)."
            )
        row, column, value = (cells[j] for j in places)
        if are_wells and not (row and column):  # an empty well
            continue
        if column in found.setdefault(row, {}) and not are_wells:
            raise ValueError(f"line {number} is a second value of {row!r} and {column!r}. Average or rename repeats.")
        if not row or not column or style.is_text(value):
            raise ValueError(
                f"line {number} lacks a name, or its {value!r} is no number. Mend it, or use skip (--skip)."
            )
        found[row].setdefault(column, []).append(value)
    header = [long[0], *dict.fromkeys(column for cells in found.values() for column in cells)]
    if _BYTES_A_CELL * (len(found) * len(header) - len(below)) > max_bytes:
        raise ValueError(
            f"its {len(below):,} lines would spread into {len(found):,} × {len(header) - 1:,} cells, nearly all empty. "
            "Check that long names the rows, the columns and the values; or raise max_bytes (--max-bytes)."
        )
    if any(len(values) > 1 for cells in found.values() for values in cells.values()):
        notes.append(f"The wells of each {long[0]!r} and {long[1]!r} were averaged, without the undetermined ones.")
    wide_lines = ([row, *(_mean(cells.get(name, [""])) for name in header[1:])] for row, cells in found.items())
    texts = [join_cells(line, records.sep) for line in wide_lines]
    numbers = list(range(1, len(texts) + 1))
    wide = Records(sep=records.sep, numbers=numbers, texts=texts, widths=[len(header)] * len(texts))
    return wide, Layout(header=header, rows=list(range(len(texts))), width=len(header), annotations=1, names=0)


def _mean(cells: list[str]) -> str:
    """With the cells' own decimal mark."""
    numbers = [float(cell.replace(",", ".")) for cell in cells if is_number(cell)] if len(cells) > 1 else []
    if not numbers:
        return cells[0]
    mean = f"{sum(numbers) / len(numbers):.6f}"
    return mean.replace(".", ",") if any("," in cell for cell in cells) else mean


def _refuse_wells(headings: list[str]) -> None:
    """An export of a qPCR has many more columns than its target, its sample and its cycle."""
    found = [
        next(filter(test, headings), None) for test in (_OF_TARGETS.fullmatch, _OF_SAMPLES.fullmatch, is_of_cycles)
    ]
    long = tuple(filter(None, found))
    if len(long) == 3:
        words = ",".join(long)
        option = f'"{words}"' if " " in words else words
        raise ValueError(f"this is a qPCR's export, with one well a line: give long={long} (--long {option}).")


def long_hint(records: Records, layout: Layout) -> list[str]:
    notes = _where_names_cross(records, layout)
    _refuse_wells(layout.header or [])
    return notes


def _where_names_cross(records: Records, layout: Layout) -> list[str]:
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
