"""The kernel against the route through NumPy and SciPy, in the same run."""

import os
from statistics import geometric_mean, median
from typing import Any

from pvclust_si import PvClust

from .everyday import UNDER_WARD
from .measure import Rows, ours, shape_text
from .one_fit import matrix

_CASES: list[tuple[str, dict[str, Any]]] = [
    ("lung", {"n_boot": 2000}),
    ("leukaemia", {}),
    ("500x12", {"n_boot": 300}),
    ("60x200 binary", {"metric": "binary", "ties": "first", "n_boot": 2000}),
    ("60x500 alike", {"n_boot": 2000}),
    ("60x500", {"metric": "manhattan", "n_boot": 2000}),
    ("100x20000", {"n_boot": 100}),
    ("1000x100", {"n_boot": 30}),
]
_ROUNDS = 3


def _both(data: str, rounds: int = 1, **params: Any) -> tuple[float, float, float]:
    """The kernel's milliseconds a replicate, its speed, and its peak memory, both over the other route's."""
    runs = [(ours(data, kernel=False, **params), ours(data, **params)) for _ in range(rounds)]
    without, fast = runs[0]
    ratio = median(without["each"] / fast["each"] for without, fast in runs)
    return 1e3 * fast["each"], ratio, fast["megabytes"] / without["megabytes"]


def routes() -> Rows:
    yield "data", "options", "ms a replicate", "times as fast", "times the memory"
    for data, params in _CASES:
        each, speed, memory = _both(data, _ROUNDS, **params)
        options = ", ".join(f"{name}={value}" for name, value in params.items() if name != "n_boot")
        yield shape_text(data), options, f"{each:.3g}", f"{speed:.1f}", f"{memory:.2f}"
    for r_compatible in (False, True):
        common: dict[str, Any] = {"method": "ward.D2", "r_compatible": r_compatible}
        found = [_both(data, metric=metric, n_boot=n_boot, **common) for data, metric, _, n_boot in UNDER_WARD]
        _, speeds, memories = zip(*found, strict=True)
        speed_text = f"{geometric_mean(speeds):.1f} (least {min(speeds):.1f})"
        yield "the everyday tables", "`r_compatible`" * r_compatible, "", speed_text, f"at most {max(memories):.2f}"


def agreement() -> Rows:
    """A replicate whose tree differed would change a sum of moves, at the least."""
    yield "data", "replicates", "cells of the counters that differ"
    for data, n_boot in (("lung", 50_000), ("leukaemia", 27_000)):
        found = []
        for switch in "01":
            os.environ["PVCLUST_SI_KERNEL"] = switch
            found.append(PvClust(n_boot=n_boot, n_jobs=-1, random_state=0).fit(matrix(data))._result.run.counters)
        without, fast = found
        yield data, f"{13 * n_boot:,}", sum(int((without[name] != fast[name]).sum()) for name in without)
