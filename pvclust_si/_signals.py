"""Requests to stop."""

import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

TERMINATION = tuple(getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name))


@contextmanager
def handled(signals: Iterable[int], handler: Any) -> Iterator[None]:
    """Handle those of these signals that the program has neither ignored nor taken for itself."""
    usual = (signal.SIG_DFL, signal.default_int_handler)
    in_main = threading.current_thread() is threading.main_thread()
    before = {}
    for number in signals:
        if in_main and signal.getsignal(number) in usual:
            before[number] = signal.signal(number, handler)
    try:
        yield
    finally:
        for number, old in before.items():
            signal.signal(number, old)


def termination_as_interrupt() -> Any:
    """A process that simply dies saves no checkpoint, and leaves its workers and their shared memory behind."""
    return handled(TERMINATION, signal.default_int_handler)


@contextmanager
def interrupts_deferred() -> Iterator[None]:
    """For imports: compiled modules turn an interrupt into an ImportError, or lose it."""
    seen: list[int] = []
    with handled([signal.SIGINT, *TERMINATION], lambda number, frame: seen.append(number)):
        yield
    if seen:
        raise KeyboardInterrupt
