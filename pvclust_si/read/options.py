"""The overrides of the reader's guesses."""

import math
import numbers
from dataclasses import dataclass, fields

from ..errors import check_choice, check_integer

MAX_BYTES = 2**30


@dataclass(frozen=True)
class ReadOptions:
    """See ``read_matrix``. None means that the reader decides."""

    sep: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: int | bool | None = None
    skip: tuple[int, ...] = ()
    comment: str | None = None
    names: str | int | bool | None = None
    drop: tuple[str | int, ...] = ()
    keep: tuple[str | int, ...] = ()
    na_values: tuple[str, ...] = ()
    sheet: str | int | None = None
    layer: str | None = None
    max_bytes: int = MAX_BYTES
    samples: tuple[str, ...] = ()
    blank: float | None = None
    long: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        if self.sep is not None and (not isinstance(self.sep, str) or len(self.sep) != 1 or self.sep in '"\r\n'):
            raise ValueError(f"sep must be one character, such as ',', '\\t' or ' ', not {self.sep!r}.")
        if self.decimal is not None:
            check_choice("decimal", self.decimal, (".", ","))
        if not isinstance(self.header, bool | None):
            check_integer("header, a line number,", self.header)
        for line in self.skip:
            check_integer("Each line in skip", line)
        if self.blank is not None and not (isinstance(self.blank, numbers.Real) and math.isfinite(self.blank)):
            raise ValueError(f"blank must be the number that an empty cell stands for, such as 0, not {self.blank!r}.")
        if self.long is not None and len(set(self.long)) != 3:
            raise ValueError(f"long must be three headings, of the rows, the columns and the values, not {self.long}.")
        check_integer("max_bytes", self.max_bytes)


READING = tuple(field.name for field in fields(ReadOptions))
