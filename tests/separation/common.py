"""What the tests of populations share."""

import numpy as np
import pandas as pd
from numpy.testing import assert_array_equal

from pvclust_si import PvClust

# Three plain groups of eight, with positive values, so that every distance takes them.
THREE = np.repeat(np.arange(3), 8)
_RNG = np.random.default_rng(0)
GROUPS = np.exp(0.5 * _RNG.normal(size=(3, 60)))[THREE] * np.exp(0.15 * _RNG.normal(size=(24, 60)))


def tree(data, *args, given=None, **params):
    """Populations need only the tree, so this draws hardly any replicates."""
    least = {"n_boot": 1, "scales": [0.1, 0.2, 0.3], "models": "poly.1", "random_state": 0}
    return PvClust(*args, **least | params).fit(data, **given or {})


def assert_same_groups(labels, truth):
    assert_array_equal(pd.factorize(np.asarray(labels))[0], pd.factorize(np.asarray(truth))[0])
