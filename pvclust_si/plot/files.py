"""Figures as files."""

import io
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from .._types import PathLike
from ..errors import check_choice
from ..store.atomic import replacing

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORMATS = ("png", "pdf", "svg", "eps", "tiff", "tif")
_MAX_SIDE_PIXELS = 20_000


def save_figure(figure: "Figure | Axes", path: PathLike, dpi: float = 300) -> None:
    """Write a figure, or the figure of an Axes, as PNG or TIFF, or as PDF, SVG or EPS with editable text.

    The path's ending gives the format. ``dpi`` is lowered where a side would pass 20,000 pixels.

    Examples
    --------
    >>> from pvclust_si import PvClust, load_lung, save_figure
    >>> save_figure(PvClust(n_boot=20).fit(load_lung()[:10]).plot(), "tree.pdf")
    """
    import matplotlib

    from .text import quiet_about_glyphs

    kind = Path(path).suffix.lower()
    check_choice("figure ending", kind, [f".{each}" for each in FORMATS])
    whole = figure.get_figure(root=True)
    assert whole is not None
    dpi = min(dpi, _MAX_SIDE_PIXELS / whole.get_size_inches().max())
    text_stays_text = matplotlib.rc_context({"svg.fonttype": "none", "pdf.fonttype": 42, "ps.fonttype": 42})
    with text_stays_text, quiet_about_glyphs(), replacing(path) as file:
        if kind in (".tif", ".tiff"):
            _write_tiff(whole, file, dpi)
        else:
            whole.savefig(file, format=kind[1:], dpi=dpi)


def _write_tiff(figure: "Figure", file: BinaryIO, dpi: float) -> None:
    """As journals ask: compressed without loss, and with no alpha channel, which matplotlib would write."""
    from PIL import Image, TiffImagePlugin

    raw = io.BytesIO()
    figure.savefig(raw, format="tiff", dpi=dpi)
    raw.seek(0)
    drawn = TiffImagePlugin.TiffImageFile(raw)
    flat = Image.new("RGB", drawn.size, "white")
    flat.paste(drawn, mask=drawn)
    flat.save(file, format="tiff", compression="tiff_lzw", dpi=(dpi, dpi))
