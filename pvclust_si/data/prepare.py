"""The usual preparation of an expression table, done once, on the rows as given, before resampling."""

import numpy as np
import pandas as pd

from .._types import Floats, Ints
from ..errors import listing
from ..settings import Settings


def prepare(frame: pd.DataFrame, settings: Settings) -> tuple[pd.DataFrame, Ints, list[str], list[str]]:
    """The prepared table, the positions of the rows kept, the steps in words, and any warnings."""
    steps, notes, kept = [], [], np.arange(len(frame))
    if settings.log2:
        negative = np.argwhere(frame.to_numpy() < 0)
        if len(negative):
            i, j = negative[0]
            raise ValueError(
                f"log2 needs counts or intensities, but row {frame.index[i]!r}, column {frame.columns[j]!r} "
                f"is {frame.iat[i, j]:g}. The data may be on a log scale already: leave log2 out."
            )
        frame = np.log2(frame + 1)
        steps.append("values were transformed to log2(x + 1)")
    if settings.top is not None and settings.top < len(frame):
        steps.append(f"the {settings.top:,} most variable of {len(frame):,} rows were kept")
        frame = frame.iloc[kept := np.sort(np.argsort(-_variances(frame), kind="stable")[: settings.top])]
    if settings.center or settings.standardize:
        variances = _variances(frame)
        frame = frame.sub(frame.mean(axis=1), axis=0).mul(variances > 0, axis=0)
        if settings.standardize:
            frame = frame.div(np.sqrt(np.where(variances > 0, variances, 1)), axis=0)
            if (variances == 0).any():
                notes.append(
                    f"Constant rows cannot be standardised and were set to 0: {listing(frame.index[variances == 0])}."
                )
        steps.append("each row was centred" + (" and scaled to unit variance" if settings.standardize else ""))
    return frame, kept, steps, notes


def _variances(frame: pd.DataFrame) -> Floats:
    """Exactly 0 for a constant row, whatever the rounding of its mean."""
    return np.where(frame.max(axis=1) > frame.min(axis=1), frame.var(axis=1), 0)
