"""A progress bar that suits where it goes."""

import sys
import time
from typing import Any

from tqdm import tqdm

_LINE_SECONDS = 5


def _can_redraw() -> bool:
    in_a_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return in_a_notebook or sys.stderr.isatty()


class _Lines:
    """For a log, which would keep every redraw of a bar: a whole line now and then."""

    def __init__(self, total: int | None, done: int, unit: str) -> None:
        self.total = total
        self.done = self.done_at_start = done
        self.unit = unit
        self.began = self.said_at = time.monotonic()

    def update(self, count: int) -> None:
        self.done += count
        now = time.monotonic()
        if now - self.said_at >= _LINE_SECONDS:
            self.said_at = now
            rate = (self.done - self.done_at_start) / (now - self.began)
            print(self._line(rate), file=sys.stderr, flush=True)

    def _line(self, rate: float) -> str:
        if self.total is None:
            return f"{self.done:,} {self.unit}"
        left = tqdm.format_interval((self.total - self.done) / rate)
        return f"{self.done:,} of {self.total:,} {self.unit}, {left} left"

    def __enter__(self) -> "_Lines":
        return self

    def __exit__(self, *details: object) -> None:
        pass


def progress(unit: str, *, shown: bool, total: int | None = None, done: int = 0, only_if_long: bool = False) -> Any:
    """A context with ``update(count)``."""
    shown = shown and sys.stderr is not None  # a program without a console has none
    if shown and not _can_redraw():
        return _Lines(total, done, unit)
    delay = _LINE_SECONDS if only_if_long else 0
    return tqdm(total=total, initial=done, unit=f" {unit}", disable=not shown, smoothing=0.1, delay=delay)
