"""One whole ``fit`` in a process of its own, so that its peak memory is its own."""

import json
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

from pvclust_si import PvClust, load_lung
from pvclust_si.trees.matching import Matcher

GENES, TYPES = 2000, 30


def matrix(name: str, missing: float = 0) -> NDArray[np.float64]:
    """The lung data, or noise of a shape such as "100x20000": Gaussian, unless " binary" or " five-point" follows."""
    if name == "lung":
        return load_lung().to_numpy()
    rng = np.random.default_rng(0)
    shape, _, kind = name.partition(" ")
    values = rng.standard_normal([int(side) for side in shape.split("x")])
    if kind == "binary":
        values = (values > 0.5).astype(float)
    elif kind == "five-point":
        values = np.clip(np.round(3 + 1.2 * values), 1, 5)
    if missing:
        values.flat[rng.choice(values.size, round(missing * values.size), replace=False, shuffle=False)] = np.nan
    return values


def atlas(cells: int) -> tuple[Any, Any]:
    """Cells × genes with one gene of every ten filled, and the cells' types."""
    rng, filled = np.random.default_rng(0), GENES // 10
    columns = rng.integers(10, size=(cells, filled), dtype=np.int32)
    columns += np.arange(0, GENES, 10, dtype=np.int32)
    starts = np.arange(0, columns.size + 1, filled, dtype=np.int32)
    values = sparse.csr_array((rng.random(columns.size, np.float32), columns.ravel(), starts), shape=(cells, GENES))
    return values, rng.integers(TYPES, size=cells)


def _timed(function: Callable[..., Any], spent: list[float]) -> Callable[..., Any]:
    def timed(*arguments: Any) -> Any:
        began, result = time.perf_counter(), function(*arguments)
        spent.append(time.perf_counter() - began)
        return result

    return timed


def peak_megabytes() -> float:
    """Of this process, or of any child that has ended."""
    own = int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
    return max(own, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss) * 1024 / 1e6


def main() -> None:
    params = json.loads(sys.argv[1])
    matching: list[float] = []
    if params.pop("scipy_only", False):
        sys.modules["fastcluster"] = None  # type: ignore[assignment]
    for name in ("moves", "moves_and_moved"):
        setattr(Matcher, name, _timed(getattr(Matcher, name), matching))
    name = params.pop("data")
    gaps = params.pop("gaps", 0)
    make = PvClust.r_compatible if params.pop("r_compatible", False) else PvClust
    data, groupby = atlas(name) if isinstance(name, int) else (matrix(name, gaps), None)
    began = time.perf_counter()
    model = make(cluster="rows", random_state=0, **params).fit(data, groupby=groupby)
    seconds = time.perf_counter() - began
    if "n_jobs" in params:
        get_reusable_executor(reuse=True).shutdown()  # a worker's peak is known once it has ended
    found = {"seconds": seconds, "each": seconds / model.n_valid_.sum(), "matching": sum(matching) / seconds}
    print(json.dumps(found | {"megabytes": peak_megabytes()}))


if __name__ == "__main__":
    main()
