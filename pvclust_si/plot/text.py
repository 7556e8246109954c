"""Text in figures: its colours, its size, and users' names kept as plain text in any script."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from typing import Any

from matplotlib import font_manager, rcParams
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.textpath import text_to_path

from ..errors import listing, warn

# Okabe and Ito's colours, which stay apart under every common kind of colour blindness.
COLORS = {"si": "#0072B2", "au": "#D55E00", "bp": "#00785A", "id": "#333333"}
MUTED = "#A0A0A0"
PALETTE = ("#E69F00", "#56B4E9", "#009E73", "#CC79A7", "#0072B2", "#D55E00", "#F0E442", "#000000")


def printable(text: object) -> str:
    return "".join(char if char.isprintable() else " " for char in str(text))


@cache
def _characters(path: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(path).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()


def plain_text(texts: Iterable[str]) -> dict[str, Any]:
    """Properties under which these texts are drawn as written, with installed fonts for other scripts."""
    families = list(rcParams["font.family"])
    lacking = {ord(char) for text in texts for char in text} - _characters(font_manager.findfont(FontProperties()))
    for font in sorted(font_manager.fontManager.ttflist, key=lambda font: ("Sans" not in font.name, font.name)):
        regular = font.style == "normal" and font.weight == 400 and "Last Resort" not in font.name
        if lacking and regular and lacking & _characters(font.fname):
            families.append(font.name)
            lacking -= _characters(font.fname)
    if lacking:
        warn(
            f"No installed font has {listing(map(chr, sorted(lacking)), 5)}, which PNG and PDF figures show as boxes: "
            "install a font for that script, or use the SVG or the report."
        )
    return {"parse_math": False, "usetex": False, "fontfamily": families}


@contextmanager
def quiet_about_glyphs() -> Iterator[None]:
    """``plain_text`` has warned once; matplotlib would for every character."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


@lru_cache(maxsize=4096)
def _unit_width(text: str, families: tuple[str, ...]) -> float:
    with quiet_about_glyphs():
        font = FontProperties(family=list(families), size=100)
        return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] / 100


def width(text: str, size: float, style: dict[str, Any] | None = None) -> float:
    """In points."""
    return size * _unit_width(text, tuple(style["fontfamily"] if style else rcParams["font.family"]))
