"""Warnings about a tree of groups."""

from collections.abc import Iterator

import numpy as np

from ..data.matrix import Matrix
from ..errors import listing
from ..result.run import FEW_MEMBERS
from ..settings import Settings

_UNEQUAL = 3  # times the members, from which the noise of two means differs by a factor of √3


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
    small = np.bincount(matrix.members.group) < FEW_MEMBERS
    if small.any():
        remedy = "add more, or merge small groups"
        if grouping.in_blocks:
            remedy = "add more; or leave blocks out, and claim the result for these donors only"
        yield (
            f"There are only 2 {grouping.unit}s in {listing(np.array(matrix.names)[small])}, too few to show how a "
            f"mean varies. A cluster that rests on them has the status 'few', and is not picked: {remedy}."
        )
    if not settings.definition.allows_for_noisy_means and max(grouping.sizes) > _UNEQUAL * min(grouping.sizes):
        yield (
            f"The groups have from {min(grouping.sizes):,} to {max(grouping.sizes):,} members, and under the "
            f"{settings.metric_name} distance large groups look alike for having less noise: use correlation, cosine "
            "or euclidean, which are corrected for that, or sample the groups down to one size."
        )
