"""Timings of us, of R, and of the floor."""

import json
import os
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable
from pathlib import Path
from typing import Any

import fastcluster
import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import pdist
from threadpoolctl import threadpool_limits

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def _output(*command: object) -> str:
    return subprocess.check_output([str(word) for word in command], env=os.environ | _ONE_THREAD, text=True)


def ours(data: str, **params: Any) -> dict[str, float]:
    return json.loads(
        _output(sys.executable, "-W", "ignore", "-m", "benchmarks.one_fit", json.dumps({"data": data} | params))
    )


def r_each(values: NDArray[np.float64], metric: str, n_boot: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        values.tofile(path := Path(folder, "values"))
        return float(_output("Rscript", Path(__file__).with_name("r_pvclust.R"), path, len(values), metric, n_boot))


def best(call: Callable[[], object], repeat: int = 5) -> float:
    return min(timeit.repeat(call, number=1, repeat=repeat))


def floor_each(values: NDArray[np.float64], metric: str) -> float:
    """The bare float64 product over all features, in its faster form, plus the bare linkage call."""
    (p, n), rng, complete = values.shape, np.random.default_rng(0), np.nan_to_num(values)
    pairs = p * (p - 1) // 2
    # A part of the terms stands for all of them: the product's time is linear in their number.
    weights, terms = rng.random((256, min(n, 2000))), rng.random((min(n, 2000), min(pairs, 5000)))
    trees = [pdist(complete[:, rng.integers(n, size=n)], "correlation") for _ in range(10)]
    with threadpool_limits(1):
        product = best(lambda: weights @ terms) / 256 * n * pairs / terms.size
        if metric != "manhattan":
            product = min(product, best(lambda: complete @ complete.T))
        return product + best(lambda: [fastcluster.linkage(tree, "average") for tree in trees]) / len(trees)
