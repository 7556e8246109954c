"""Work for the idle core. Matplotlib holds the GIL, so it takes a process, and only a fork starts soon enough."""

import multiprocessing
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

T = TypeVar("T")


@contextmanager
def meanwhile(work: Callable[[], T], *, may_fork: bool) -> Iterator[Callable[[], T]]:
    """Gives a function that returns the work's outcome, with its warnings and errors as if it were done only then."""
    if (
        not may_fork or sys.platform != "linux" or multiprocessing.current_process().daemon
    ):  # elsewhere a fork is unsafe
        yield work
        return
    context = multiprocessing.get_context("fork")
    receiving, sending = context.Pipe(duplex=False)
    process = context.Process(target=_report, args=(work, sending), daemon=True)

    def outcome() -> T:
        try:
            found, caught = receiving.recv()
        except EOFError:  # it failed or was killed. Doing it here either works, or raises the real error
            return work()
        for message, category in caught:
            warnings.warn(message, category, stacklevel=1)
        return found

    try:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of the BLAS's idle threads
            process.start()
    except OSError:  # no memory for a second process
        yield work
        return
    sending.close()
    try:
        yield outcome
    finally:
        process.terminate()
        process.join()
        receiving.close()


def _report(work: Callable[[], object], sending: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent takes Ctrl-C, and then ends this process
    try:
        with warnings.catch_warnings(record=True) as caught:
            found = work()
        sending.send((found, [(str(each.message), each.category) for each in caught]))
    except BaseException:  # the parent does the work again, and tells the user
        sending.close()
