"""The ``pvclust-si`` command."""

import gc
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from .._signals import interrupts_deferred, termination_as_interrupt
from ..errors import PvClustWarning

_RARELY = 200_000  # new objects between collections


def _say(kind: str, message: object) -> None:
    print(f"{kind}: {' '.join(str(message).splitlines())}", file=sys.stderr)


def _explained(error: Exception) -> object:
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror or error
    if isinstance(error, MemoryError):
        return "out of memory: use fewer workers (--jobs), or fewer rows (--top)."
    if isinstance(error, ValueError | ImportError | RuntimeError):
        return error
    return f"unexpected {type(error).__name__}: {error}. For a report, `python -X dev -m pvclust_si` shows where."


def main(argv: Sequence[str] | None = None) -> int:
    said: set[str] = set()
    args = None

    def show(message: Warning | str, *where: object, **more: object) -> None:
        if str(message) not in said:
            said.add(str(message))
            _say("warning", message)

    try:
        with termination_as_interrupt():
            with interrupts_deferred():
                from ..presentation.console import command_text
                from . import commands
                from .arguments import parser
            if hasattr(sys.stdout, "reconfigure"):  # a console that lacks a character must not end the run
                sys.stdout.reconfigure(errors="backslashreplace")
            words = list(sys.argv[1:] if argv is None else argv)
            args = parser().parse_args(words)
            args.command_line = f"pvclust-si {command_text(words)}"
            if args.command == "auto":
                args.words = words[1:]
            with warnings.catch_warnings(action="always", category=PvClustWarning):
                warnings.showwarning = show
                getattr(commands, args.command)(args)
    except KeyboardInterrupt:
        resumable = getattr(args, "checkpoint", None)
        _say("interrupted", "the same command resumes the run." if resumable else "--checkpoint makes a run resumable.")
        return 130
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        _say("error", _explained(error))
        return 1
    return 0


def run() -> NoReturn:
    """``main`` as a process of its own.

    The libraries' modules are hundreds of thousands of objects that live to the end. Python's collector would search
    them again and again while they load, and once more at exit, which is a sixth of a small run.
    """
    gc.set_threshold(_RARELY)
    status = main()
    gc.freeze()
    raise SystemExit(status)
