"""The ``pvclust-si`` command."""

import sys
import warnings
from collections.abc import Sequence

from ..errors import PvClustWarning


def _say(kind: str, message: object) -> None:
    print(f"{kind}: {' '.join(str(message).splitlines())}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    from . import commands
    from .arguments import parser

    if hasattr(sys.stdout, "reconfigure"):  # a console that lacks a character must not end the run
        sys.stdout.reconfigure(errors="backslashreplace")
    args = parser().parse_args(argv)
    said: set[str] = set()

    def show(message: Warning | str, *where: object, **more: object) -> None:
        if str(message) not in said:
            said.add(str(message))
            _say("warning", message)

    with warnings.catch_warnings(action="always", category=PvClustWarning):
        warnings.showwarning = show
        try:
            getattr(commands, args.command)(args)
        except KeyboardInterrupt:
            resumable = getattr(args, "checkpoint", None)
            _say(
                "interrupted",
                "the same command resumes the run." if resumable else "--checkpoint makes a run resumable.",
            )
            return 130
        except OSError as error:
            _say("error", f"{error.filename}: {error.strerror}" if error.filename else error.strerror or error)
            return 1
        except MemoryError:
            _say("error", "out of memory: use fewer workers (--jobs), or fewer rows (--top).")
            return 1
        except (ValueError, ImportError, RuntimeError) as error:
            _say("error", error)
            return 1
    return 0
