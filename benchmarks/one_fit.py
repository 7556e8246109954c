"""One whole ``fit`` in a process of its own, so that its peak memory is its own."""

import json
import re
import sys
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pvclust_si import PvClust, fit_counts, load_lung


def matrix(name: str, missing: float = 0) -> NDArray[np.float64]:
    """The lung data, or Gaussian noise of a shape such as "100x20000"."""
    if name == "lung":
        return load_lung().to_numpy()
    rng = np.random.default_rng(0)
    values = rng.standard_normal([int(side) for side in name.split("x")])
    if missing:
        values.flat[rng.choice(values.size, round(missing * values.size), replace=False, shuffle=False)] = np.nan
    return values


def main() -> None:
    params = json.loads(sys.argv[1])
    if params.pop("scipy_only", False):
        sys.modules["fastcluster"] = None  # type: ignore[assignment]
    data = matrix(params.pop("data"), params.pop("gaps", 0))
    began = time.perf_counter()
    model = PvClust(random_state=0, **params).fit(data)
    fitted = time.perf_counter()
    fit_counts(model.counts_, model.n_valid_, model.scales_, model.models)
    curves = time.perf_counter() - fitted
    peak = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    seconds, each = fitted - began, (fitted - began) / model.n_valid_.sum()
    print(json.dumps({"seconds": seconds, "each": each, "curves": curves, "megabytes": int(peak) * 1024 / 1e6}))


if __name__ == "__main__":
    main()
