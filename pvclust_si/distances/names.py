"""The spellings of metrics: R's, vegan's and SciPy's, in any case, whole or abbreviated."""

import re

import numpy as np
from scipy.spatial.distance import pdist

from ..errors import listing, suggestion
from .definitions import DEFINITIONS
from .direct import Metric

_SYNONYMS = {synonym: name for name, each in DEFINITIONS.items() for synonym in each.synonyms}
_WHOLE = (*DEFINITIONS, *_SYNONYMS, "mahalanobis")  # the last is known only to be refused for the right reason
_SPELLINGS = {
    spelling: name
    for each in DEFINITIONS.values()
    for name, spellings in {each.name: each.spellings, **each.synonyms}.items()
    for spelling in spellings.split()
}

NOT_RESAMPLED = (
    "A distance or correlation matrix cannot be resampled, only the features behind it: pass the objects × features "
    "table, with the metric's name or a function that computes the distances."
)


def full_name(metric: object) -> str:
    if isinstance(metric, str):
        folded = re.sub(r"[-_. ]", "", metric.lower().removeprefix("test_"))
        if folded == "precomputed":
            raise ValueError(f"There is no metric {metric!r}. {NOT_RESAMPLED}")
        begun = [name for name in _WHOLE if name.startswith(folded)]
        if folded in _SPELLINGS:
            return _SPELLINGS[folded]
        if len(begun) == 1 and len(folded) >= 3:
            return begun[0]
        if _scipy_knows(folded):
            return folded
    raise ValueError(
        f"Unknown metric {metric!r}: choose one of {listing(DEFINITIONS, 30)}, another metric of SciPy's pdist, "
        f"or a function from the matrix to distances.{suggestion(metric, _WHOLE)}"
    )


def canonical_metric(metric: object) -> str | Metric:
    """Our own name for a metric; a callable as it is."""
    if callable(metric):
        return metric
    name = full_name(metric)
    return _SYNONYMS.get(name, name)


def _scipy_knows(name: str) -> bool:
    try:
        pdist(np.array([[1.0, 2.0], [2.0, 1.0], [4.0, 4.0]]), name)
    except ValueError:
        return False
    return True
