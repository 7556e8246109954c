"""What makes a matrix unfit for clustering."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._names import numbered
from .._types import Bools, Floats
from ..errors import check_integer, listing
from ..settings import Settings
from .orientation import Orientation, along

_SMALLEST = 1e-30


def check_shape(
    shape: tuple[int, int], orientation: Orientation, settings: Settings, subsample: int | None = None
) -> None:
    """Of the table as the preparation will leave it."""
    p = along(orientation.objects, shape)
    n = along(orientation.features, shape)
    if subsample is not None:
        p = min(p, check_integer("subsample", subsample, minimum=6))
    if settings.top is not None and orientation.genes_are_objects:
        p = min(p, settings.top)
    elif settings.top is not None:
        n = min(n, settings.top)
    if p < 3:
        raise ValueError(
            f"Clustering needs at least 3 objects, but the data has {p} {settings.cluster} (n_samples = {p}): "
            "check which way it is clustered."
        )
    if p > settings.max_objects:
        layout, other = ("genes × samples", "columns") if settings.cluster == "rows" else ("samples × genes", "rows")
        hint = f'A {layout} table probably wants cluster="{other}" (--cluster {other}).'
        raise ValueError(
            f"Refusing to cluster {p:,} {settings.cluster}: the limit is {settings.max_objects:,}. {hint} "
            "Otherwise cluster a sample of them (subsample, --subsample), or raise max_objects (--max-objects)."
        )
    if n < 2:
        raise ValueError(
            f"The data has {n} feature(s) (shape={shape}) while a minimum of 2 is required. "
            f"The features are the {settings.resampled}: check which way the data is clustered."
        )


def usable_features(frame: pd.DataFrame, settings: Settings, notes: list[str]) -> Bools:
    missing = frame.isna().to_numpy()
    if missing.all(axis=1).any():
        raise ValueError(f"Every cell is missing in {listing(frame.index[missing.all(axis=1)])}: remove such objects.")
    incomplete = missing.any(axis=0)
    if incomplete.any() and settings.missing == "raise":
        i, j = np.argwhere(missing)[0]
        raise ValueError(
            f"{missing.sum():,} cells are missing, the first for object {frame.index[i]!r}, feature "
            f"{frame.columns[j]!r}: fill them in, or use missing='pairwise' or 'complete'."
        )
    if incomplete.any() and (settings.missing == "complete" or settings.definition.drops_incomplete_features):
        rule = "missing='complete'" if settings.missing == "complete" else f"The {settings.metric_name} distance"
        if (~incomplete).sum() < 2:
            raise ValueError(
                f"{rule} uses complete features only, and the data has {(~incomplete).sum()}: "
                "use missing='pairwise' with a metric such as correlation."
            )
        notes.append(
            f"{rule} leaves out the {incomplete.sum():,} of {len(incomplete):,} features that have missing cells."
        )
    return ~incomplete if settings.missing == "complete" else np.ones_like(incomplete)


def unique_names(names: list[str], notes: list[str]) -> tuple[str, ...]:
    repeated = [name for name, times in Counter(names).items() if times > 1]
    if repeated:
        notes.append(f"Repeated object names were numbered, as in {repeated[0] + '.1'!r}: {listing(repeated)}.")
    return tuple(numbered(names))


def check_objects(values: Floats, names: Sequence[str], settings: Settings) -> None:
    highest = np.nanmax(values, axis=1)
    lowest = np.nanmin(values, axis=1)
    largest = max(highest.max(), -lowest.min())
    if 0 < largest < _SMALLEST:
        raise ValueError(f"The largest value is {largest:g}, too small to tell distances from 0: rescale the data.")
    constant = highest == lowest
    if constant.any() and settings.definition.needs_variance:
        raise ValueError(
            f"A constant object has no correlation: remove {listing(np.array(names)[constant])}, "
            "or use a metric such as 'euclidean'."
        )
