"""Members with missing cells → complete ones with the same means and the same noise.

For each feature, a group's mean and its units' pulls are taken over the members that have it, as in
``distances/profiles.py``. Sums that give exactly those means and pulls then stand in for the real ones, so that nothing
after this step needs to know of the gaps.
"""

from dataclasses import replace

import numpy as np

from .._types import Floats
from ..distances.profiles import Members


def without_gaps(members: Members, present: Floats) -> tuple[Members, Floats]:
    """The stand-ins, and the groups' means, which are NaN where no member has the feature.

    ``members.sums`` has 0 for a missing cell, and ``present`` (units, features) counts the members behind each sum.
    """
    sums = np.empty_like(members.sums)
    means = np.empty((len(members.factors), sums.shape[1]))
    for group, factor in enumerate(members.factors):
        units = members.group == group
        n_members = present[units].sum(axis=0)
        mean = members.sums[units].sum(axis=0) / np.maximum(n_members, 1)
        pulls = (members.sums[units] - present[units] * mean) / np.maximum(n_members, 1)
        pulls *= _corrections(n_units=np.count_nonzero(present[units], axis=0).astype(float))
        sums[units] = members.counts[units, None] * mean + pulls / factor
        means[group] = np.where(n_members > 0, mean, np.nan)
    return replace(members, sums=sums), means


def _corrections(n_units: Floats) -> Floats:
    """Each feature's √(B / (B − 1)), for the B units that have it.

    A feature in a single unit shows no spread, though its mean is the noisiest. The other features carry its share:
    the variance of a mean goes as 1/B.
    """
    shows_spread = n_units > 1
    shown = np.sum(1 / n_units[shows_spread]) or 1
    hidden = np.sum(n_units == 1)
    return np.sqrt(n_units / np.maximum(n_units - 1, 1) * (shown + hidden) / shown)
