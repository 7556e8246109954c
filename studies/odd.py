"""How often some sample of an ordinary data set is called odd."""

from itertools import product

import numpy as np
import pandas as pd

from pvclust_si.data.odd import odd_samples

from .common import Row, in_parallel, markdown
from .populations import FACTORS

SAMPLES = (5, 6, 12, 40, 200)
FEATURES = (2, 10, 60, 1000)


def _has_an_odd_one(rng: np.random.Generator, n_samples: int, n_features: int, *, in_groups: bool) -> bool:
    scores = FACTORS * rng.standard_normal((n_samples, 3))
    values = scores @ rng.standard_normal((3, n_features)) + rng.standard_normal((n_samples, n_features))
    if in_groups:  # the smallest group that counts as one
        values[:3] += 2 * rng.standard_normal(n_features)
    return bool(odd_samples(values, own_units=False))


def _row(n_features: int, in_groups: bool, datasets: int) -> Row:
    rng = np.random.default_rng([41, n_features, in_groups])
    row: Row = {"features": n_features, "three stand apart": "yes" if in_groups else "no"}
    for n_samples in SAMPLES:
        flags = [_has_an_odd_one(rng, n_samples, n_features, in_groups=in_groups) for _ in range(datasets)]
        row[f"{n_samples} samples"] = f"{100 * np.mean(flags):.1f}"
    return row


def false_alarms(datasets: int = 1000, n_jobs: int = -1) -> str:
    return markdown(pd.DataFrame(in_parallel(_row, list(product(FEATURES, (False, True), [datasets])), n_jobs)))
