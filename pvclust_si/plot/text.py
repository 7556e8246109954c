"""Text in figures: its colours, its size, and users' names kept as plain text in any script."""

import textwrap
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, lru_cache
from typing import Any

import numpy as np
from matplotlib import font_manager, rcParams
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb, to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.textpath import text_to_path

from ..errors import listing, warn
from ..presentation.colors import SUPPORT_COLORS
from ..presentation.shortening import shortened

COLORS = SUPPORT_COLORS | {"id": "#333333"}
MUTED = "#A0A0A0"
LIGHT_THEME = COLORS | {"ink": "black", "paper": "white", "muted": MUTED}
SMALLEST_TEXT = 5.0
HINTING = 1.07  # by which drawn text can exceed its measured width


def theme(ax: Axes) -> dict[str, Any]:
    """The colours for this Axes' background: those of ``COLORS``, and "ink", "paper" and "muted"."""
    paper = next((color for color in (ax.get_facecolor(), ax.figure.get_facecolor()) if to_rgba(color)[3]), "white")
    if np.mean(to_rgb(paper)) > 0.45:
        return LIGHT_THEME | {"paper": paper}
    lighter = {"si": "#56B4E9", "au": "#FF9440", "bp": "#3DD6A3", "id": "#DDDDDD"}
    return lighter | {"ink": "white", "paper": paper, "muted": "#808080"}


def ink_on(color: Any) -> str:
    return "black" if np.dot(to_rgb(color), (0.3, 0.59, 0.11)) > 0.55 else "white"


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


def fitted(texts: Sequence[str], room: float, size: float, style: dict[str, Any], limit: int = 60) -> list[str]:
    """Shortened until the longest fits."""
    while True:
        short = shortened(texts, limit) if texts else []
        if limit <= 6 or max((width(text, size, style) for text in short), default=0) <= room:
            return short
        limit = min(limit, max(map(len, short))) - 2


def wrapped(text: str, room: float, size: float, style: dict[str, Any]) -> list[str]:
    lines = [text]
    while max(width(line, size, style) for line in lines) > room:
        longest = max(map(len, lines))
        if longest == 1:
            break
        lines = textwrap.wrap(text, longest - 1)
    return lines
