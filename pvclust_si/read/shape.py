"""What some of the records show of a table's shape."""

from collections import Counter

from .cells import NumberStyle, is_number
from .records import Records, spread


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
