"""What a figure had no room for. It is told to the user, and never written into the picture."""

import logging
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..errors import listing, plural


class Omission(NamedTuple):
    caption: str
    remedy: str


Tell = Callable[[Sequence[Omission]], None]


def of_names(count: int) -> Omission:
    return Omission(f"The names of the {count:,} leaves are not shown.", "a larger figure has room for the names")


def of_rows(count: int) -> Omission:
    return Omission(f"The names of the {count:,} rows are not shown.", "fewer features have room for their names")


def of_values(count: int) -> Omission:
    values = f"The values of {count:,} {plural('cluster', count)}"
    return Omission(f"{values} are not shown; the best supported were labelled first.", "the table has every value")


def of_keys(titles: Sequence[str]) -> Omission:
    return Omission(f"The key omits the colours of {listing(titles)}.", "legend='bottom' or a larger figure has room")


def caption(omissions: Sequence[Omission]) -> str:
    return " ".join(each.caption for each in omissions)


def note(omissions: Sequence[Omission]) -> str:
    return f'For the caption: "{caption(omissions)}" ({"; ".join(each.remedy for each in omissions)})'


def log(omissions: Sequence[Omission]) -> None:
    """Not as a warning, since the figure is as it should be. Unless logging is set up, this goes to standard error."""
    if omissions:
        logging.getLogger("pvclust_si").warning(note(omissions))
