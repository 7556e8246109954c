"""Warnings about data that can be clustered, but was probably not meant to be, or not in this way."""

from unicodedata import normalize

import numpy as np
import pandas as pd

from .._types import Floats
from ..distances.names import NOT_RESAMPLED, PRESENCE_ONLY
from ..errors import listing
from ..settings import Settings

UNEQUAL_DEPTH = 1.5
THIN = "normalize='thin' (--normalize thin)"
_LARGEST_CODE = 10  # whole numbers up to here are ratings, genotypes or codes


def is_distance_matrix(values: Floats) -> bool:
    if values.shape[0] != values.shape[1] or len(values) < 3:
        return False
    for part in (values[:20, :20], values):  # a corner settles it for most data
        above, below = (each[np.triu_indices(len(part), 1)] for each in (part, part.T))
        halved = np.isnan(above).all() or np.isnan(below).all()
        if not halved and not np.allclose(above, below, rtol=1e-4, atol=1e-9 * np.nanmax(np.abs(part)), equal_nan=True):
            return False
    return True


def about_input(frame: pd.DataFrame) -> list[str]:
    if not is_distance_matrix(frame.to_numpy()):
        return []
    return [f"The matrix is symmetric, so the supports will mean nothing. {NOT_RESAMPLED}"]


def depths(values: Floats) -> Floats | None:
    """The rows' totals, if the table is one of counts."""
    for part in (values[:20, :200], values):
        if not (((part >= 0) & (part == part.round())) | np.isnan(part)).all():
            return None
    totals = np.nansum(values, axis=1)
    return totals if np.nanmax(values) > _LARGEST_CODE else None


def about_depth(totals: Floats | None, settings: Settings) -> list[str]:
    if totals is None or settings.normalize or totals.max() <= UNEQUAL_DEPTH * totals.min():
        return []
    return [
        f"These look like counts, with totals from {totals.min():,.0f} to {totals.max():,.0f}, and samples of like "
        f"depth will cluster whatever their biology. For sequencing counts use {THIN}, and for abundances "
        "normalize='proportions'."
    ]


def about_genes(shape: tuple[int, int], kept: int, genes: str, stated: bool, settings: Settings) -> list[str]:
    """Whether the preparation acted on the wrong side of the table."""
    given, other = shape[genes == "columns"], "columns" if genes == "rows" else "rows"
    remedy = f"If the genes are the {other}, give genes={other!r} (--genes {other})"
    if settings.top is not None and settings.top >= given:
        return [f"top={settings.top} has no effect, since there are only {given:,} {genes}. {remedy}."]
    if stated or genes != settings.cluster or (kept == given and not settings.normalize):
        return []
    effect = f"kept {kept:,} of the {given:,}" if kept < given else "took for genes the"
    return [f"The preparation {effect} {genes} that are clustered. {remedy}; if not, genes={genes!r} confirms it."]


def about_metric(values: Floats, settings: Settings) -> list[str]:
    if settings.distance not in PRESENCE_ONLY or ((values == 0) | (values == 1) | np.isnan(values)).all():
        return []
    return [
        f"The {settings.metric_name} distance counts only presence, and ignores these abundances"
        f"{': with no zero in the data, all distances are 0' * bool(values.all())}. "
        "Use 'ruzicka' (the quantitative Jaccard) or 'braycurtis', or pass zeros and ones."
    ]


def about_heights(heights: Floats) -> list[str]:
    if np.ptp(heights) > 1e-12 * heights.max():
        return []
    return [
        f"All merges of the tree are at the height {heights[0]:g}, so its shape is arbitrary: "
        "use a metric that tells these objects apart."
    ]


def about_labels(title: str, labels: tuple[str | None, ...]) -> list[str]:
    spellings: dict[str, list[str]] = {}
    for label in filter(None, dict.fromkeys(labels)):
        spellings.setdefault("".join(normalize("NFKC", label).casefold().split()).rstrip("."), []).append(label)
    alike = [label for same in spellings.values() if len(same) > 1 for label in same]
    return [
        f"In {title!r}, the labels {listing(alike)} differ only in case or spaces, and were kept apart: "
        "spell them alike if they mean the same."
    ] * bool(alike)
