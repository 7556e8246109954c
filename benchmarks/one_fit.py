"""One whole ``fit`` in a process of its own, so that its peak memory is its own."""

import json
import os
import re
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from joblib.externals.loky import get_reusable_executor
from numpy.typing import NDArray
from scipy import sparse

from pvclust_si import PvClust, load_leukaemia, load_lung
from pvclust_si.kernel import trees

GENES, TYPES = 2000, 30


def matrix(name: str, missing: float = 0) -> NDArray[np.float64]:
    """Lung, leukaemia, or noise of a shape such as "100x20000": Gaussian, unless a word such as " binary" follows."""
    if name == "lung":
        return load_lung().to_numpy()
    if name == "leukaemia":
        return PvClust(n_boot=1, genes="columns", top=500, center=True).fit(load_leukaemia()[0]).prepared_.to_numpy()
    rng = np.random.default_rng(0)
    shape, _, kind = name.partition(" ")
    values = rng.standard_normal([int(side) for side in shape.split("x")])
    if kind == "binary":
        values = (values > 0.5).astype(float)
    elif kind == "five-point":
        values = np.clip(np.round(3 + 1.2 * values), 1, 5)
    elif kind == "alike":  # all correlations are above 0.99
        values += 15 * rng.standard_normal(values.shape[1])
    if missing:
        cells = rng.choice(values.size, round(missing * values.size), replace=False, shuffle=False)
        values.flat[cells] = np.nan
    return values


def atlas(cells: int) -> tuple[Any, Any]:
    """Cells × genes with one gene of every ten filled, and the cells' types."""
    rng = np.random.default_rng(0)
    filled = GENES // 10
    # Each cell gets one gene at random from every ten, so its columns are distinct and in order, as CSR needs them.
    columns = rng.integers(10, size=(cells, filled), dtype=np.int32)
    columns += np.arange(0, GENES, 10, dtype=np.int32)
    starts = np.arange(0, columns.size + 1, filled, dtype=np.int32)
    stored = rng.random(columns.size, np.float32)
    values = sparse.csr_array((stored, columns.ravel(), starts), shape=(cells, GENES))
    return values, rng.integers(TYPES, size=cells)


def _timed(function: Callable[..., Any], spent: list[float]) -> Callable[..., Any]:
    def timed(*arguments: Any, **named: Any) -> Any:
        began = time.perf_counter()
        result = function(*arguments, **named)
        spent.append(time.perf_counter() - began)
        return result

    return timed


def peak_megabytes() -> float:
    """Of this process, or of any child that has ended."""
    own = int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
    of_children = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    return max(own, of_children) * 1024 / 1e6  # both are in KiB


def main() -> None:
    params = json.loads(sys.argv[1])
    matching: list[float] = []
    os.environ["PVCLUST_SI_KERNEL"] = "1" if params.pop("kernel", True) else "0"
    trees.match = _timed(trees.match, matching)
    name = params.pop("data")
    gaps = params.pop("gaps", 0)
    make = PvClust.r_compatible if params.pop("r_compatible", False) else PvClust
    data, groupby = atlas(name) if isinstance(name, int) else (matrix(name, gaps), None)
    began = time.perf_counter()
    model = make(cluster="rows", random_state=0, **params).fit(data, groupby=groupby)
    seconds = time.perf_counter() - began
    if "n_jobs" in params:
        get_reusable_executor(reuse=True).shutdown()  # a worker's peak is known once it has ended
    found = {
        "seconds": seconds,
        "each": seconds / model.n_valid_.sum(),  # for one replicate
        "matching": sum(matching) / seconds,
        "megabytes": peak_megabytes(),
    }
    print(json.dumps(found))


if __name__ == "__main__":
    main()
