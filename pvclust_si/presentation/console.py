"""Text for a console, which may lack some of our characters."""

import re
import shlex
import sys
from collections.abc import Iterable

_PLAIN = {"≥": ">=", "≤": "<=", "×": "x", "−": "-", "…": "...", "′": "'", "σ": "sigma", "²": "^2"}


def printable_here(text: str) -> str:
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    lacking = {ord(sign): plain for sign, plain in _PLAIN.items() if not sign.encode(encoding, "ignore")}
    return text.translate(lacking).encode(encoding, "backslashreplace").decode(encoding)


def say(text: str) -> None:
    print(printable_here(text), flush=True)


def quoted(word: str) -> str:
    """As one word for this system's shell. Windows' prompt knows only double quotes, and PowerShell takes them too."""
    if sys.platform != "win32":
        return shlex.quote(word)
    if re.fullmatch(r"[\w+=:./\\-]+", word):
        return word
    # Backslashes are doubled where they stand before a quote, the closing one included.
    escaped = re.sub(r'(\\*)("|$)', lambda found: 2 * found[1] + 2 * found[2], word)
    return f'"{escaped}"'


def command_text(words: Iterable[str]) -> str:
    return " ".join(map(quoted, words))


def as_option(flag: str, value: str) -> str:
    return f"{flag}={quoted(value)}" if value.startswith("-") else f"{flag} {quoted(value)}"
