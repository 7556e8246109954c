"""Warnings about a tree of groups."""

from collections.abc import Iterator

import numpy as np

from ..data.matrix import Matrix
from ..distances.profiles import CORRECTED
from ..errors import listing
from ..settings import Settings

_VERY_FEW = 5
_UNEQUAL = 3


def about_the_groups(matrix: Matrix, settings: Settings) -> Iterator[str]:
    grouping = matrix.grouping
    if grouping is None:
        return
    if matrix.members is None:
        yield (
            "resample='features' takes the groups' means as exact, and ignores which members were sampled: even random "
            "groups then get supported clusters. Leave resample out unless you need the usual pvclust answer."
        )
        return
    small = np.bincount(matrix.members.group) < _VERY_FEW
    if small.any():
        yield (
            f"There are under {_VERY_FEW} {grouping.unit}s in {listing(np.array(matrix.names)[small])}, so the "
            "supports of their clusters are too optimistic: treat them as rough, or merge small groups."
        )
    if settings.distance not in CORRECTED and max(grouping.sizes) > _UNEQUAL * min(grouping.sizes):
        yield (
            f"The groups have from {min(grouping.sizes):,} to {max(grouping.sizes):,} members, and under the "
            f"{settings.metric_name} distance large groups look alike for having less noise: use correlation, cosine "
            "or euclidean, which are corrected for that, or sample the groups down to one size."
        )
