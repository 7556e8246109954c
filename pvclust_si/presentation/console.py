"""Text for a console, which may lack some of our characters."""

import sys

_PLAIN = {"≥": ">=", "≤": "<=", "×": "x", "−": "-", "…": "...", "′": "'", "σ": "sigma", "²": "^2"}


def printable_here(text: str) -> str:
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    lacking = {ord(sign): plain for sign, plain in _PLAIN.items() if not sign.encode(encoding, "ignore")}
    return text.translate(lacking).encode(encoding, "backslashreplace").decode(encoding)


def say(text: str) -> None:
    print(printable_here(text), flush=True)
