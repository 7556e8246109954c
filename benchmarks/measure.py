"""Timings of us and of R."""

import json
import os
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Rows = Iterator[tuple[object, ...]]  # the first is the header
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_FORCED_KERNEL = ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")  # the BLAS is to pick its own


def _output(*command: object) -> str:
    environment = {name: value for name, value in os.environ.items() if name not in _FORCED_KERNEL} | _ONE_THREAD
    return subprocess.check_output([str(word) for word in command], env=environment, text=True)


def in_a_process(module: str, argument: object) -> dict[str, float]:
    printed = _output(sys.executable, "-W", "ignore", "-m", f"benchmarks.{module}", json.dumps(argument))
    return json.loads(printed)


def ours(data: str | int, **params: Any) -> dict[str, float]:
    """``data`` names a matrix, or is the number of cells in an atlas."""
    return in_a_process("one_fit", {"data": data} | params)


def r_each(
    values: NDArray[np.float64], metric: str, n_boot: int, method: str = "average", scales: str = "wide"
) -> float:
    """R's seconds for one replicate."""
    script = Path(__file__).with_name("r_pvclust.R")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "values")
        values.tofile(path)
        return float(_output("Rscript", script, path, len(values), metric, method, n_boot, scales))


def best(call: Callable[[], object], repeat: int = 5) -> float:
    return min(timeit.repeat(call, number=1, repeat=repeat))


def in_turns(*calls: Callable[[], object], rounds: int = 5) -> list[float]:
    """Each call's median seconds. They take turns, so that a slow spell of the machine hits all of them."""
    seconds = [[best(call, repeat=1) for call in calls] for _ in range(rounds)]
    return np.median(seconds, axis=0).tolist()


def kernel() -> str:
    code = "import numpy, threadpoolctl; print(*(each.get('architecture') for each in threadpoolctl.threadpool_info()))"
    return _output(sys.executable, "-c", code).strip()


def shape_text(data: str) -> str:
    """Such as "60 × 2,000 binary"."""
    shape, space, kind = data.partition(" ")
    sides = (f"{int(side):,}" if side.isdigit() else side for side in shape.split("x"))
    return " × ".join(sides) + space + kind
