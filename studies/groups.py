"""Trees of groups: resampling the genes of the means, against resampling the members."""

import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from pvclust_si import PvClust

from .common import Floats, clusters_of, in_parallel, markdown, quietly, rate
from .picks import judged, verdicts

METRICS = ("correlation", "euclidean")
RANDOM = {
    "8 random groups of 30 cells": [30] * 8,
    "8 random groups of 8 to 150 cells": [8, 12, 20, 30, 50, 70, 100, 150],
}
TYPES = "the 10 cell types, 30 cells each"
_GROUPS = 8
_GENES = 200
_CELLS = 20
_FENCE_GENES = 50


@cache
def blood() -> tuple[Floats, Any]:
    """scanpy's 700 blood cells × 765 genes, log-normalised, and their types."""
    with warnings.catch_warnings(action="ignore"):
        import scanpy

        cells = scanpy.datasets.pbmc68k_reduced()
    return cells.raw.X.toarray(), cells.obs["bulk_labels"].cat.codes.to_numpy()


def _one_of_cells(design: str, number: int, n_boot: int) -> list[dict[str, Any]]:
    (values, types), rng, rows = blood(), np.random.default_rng([13, len(design), number]), []
    if design == TYPES:  # all cells are the population
        cells = np.concatenate([rng.choice(np.flatnonzero(types == each), 30) for each in range(10)])
        labels = types[cells]
    else:
        labels = np.repeat(range(8), RANDOM[design])
        cells = rng.permutation(len(values))[: len(labels)]
    for metric in METRICS:
        truth = [frozenset[int]()] * 6
        if design == TYPES:
            truth = clusters_of(quietly(PvClust(metric, n_boot=1), values, groupby=types).linkage_)
        for resample in ("features", "members"):
            model = quietly(
                PvClust(metric, n_boot=n_boot, resample=resample, random_state=rng), values[cells], groupby=labels
            )
            rows.append({"groups": design, "distance": metric, "resampled": resample} | judged(model, truth))
    return rows


def _summary(results: list[list[dict[str, Any]]], keys: list[str]) -> str:
    runs = pd.DataFrame([row for rows in results for row in rows])
    rows = [dict(zip(keys, key, strict=True)) | verdicts(some) for key, some in runs.groupby(keys, sort=False)]
    return markdown(pd.DataFrame(rows))


def cells(trees: int = 100, n_boot: int = 1000, n_jobs: int = -1) -> str:
    tasks = [
        (design, i, n_boot) for design in (*RANDOM, TYPES) for i in range(trees if design in RANDOM else trees // 2)
    ]
    return _summary(in_parallel(_one_of_cells, tasks, n_jobs), ["groups", "distance", "resampled"])


def simulate_donors(rng: np.random.Generator, donors: int, aligned: bool) -> tuple[Floats, Any, Any]:
    """Eight types, of which only 0 and 1 are a cluster: the rest are exactly equally far apart, the hardest case.

    Each donor shifts all of its cells, and each of its types by as much again. ``aligned`` effects are half as large,
    but move a type towards or away from the other types, and not in any of the genes' directions.
    """
    axes = np.linalg.qr(np.column_stack([np.ones(_GENES), rng.standard_normal((_GENES, _GROUPS + 2))]))[0].T[1:]
    means = 2 * axes[-1] + axes[:_GROUPS]
    means[:2] = 2 * axes[-1] + np.sqrt(0.5) * (axes[:2] + axes[-2])
    effects = 0.3 * (rng.standard_normal((donors, 1, _GENES)) + rng.standard_normal((donors, _GROUPS, _GENES)))
    if aligned:
        effects = effects @ axes[:_GROUPS].T @ axes[:_GROUPS] * np.sqrt(_GENES / _GROUPS) / 2
    donor, group = (each.ravel().repeat(_CELLS) for each in np.indices((donors, _GROUPS)))
    return 6 * means[group] + effects[donor, group] + rng.standard_normal((len(group), _GENES)), group, donor


def _one_of_donors(aligned: bool, donors: int, number: int, n_boot: int) -> list[dict[str, Any]]:
    rng, rows = np.random.default_rng([17, donors, number]), []
    values, group, donor = simulate_donors(rng, donors, aligned)
    for metric in METRICS[: 1 if aligned else 2]:
        for drawn, blocks in (("cells", None), ("donors (`blocks`)", donor)):
            model = PvClust(metric, n_boot=n_boot, random_state=rng)
            found = judged(quietly(model, values, groupby=group, blocks=blocks), [frozenset([0, 1])] * (_GROUPS - 2))
            case = {"donor effects": "aligned" if aligned else "scattered", "donors": donors, "distance": metric}
            rows.append(case | {"resampled": drawn} | found)
    return rows


def donors(trees: int = 60, n_boot: int = 1000, n_jobs: int = -1, kinds: tuple[bool, ...] = (False, True)) -> str:
    tasks = [(aligned, count, i, n_boot) for aligned in kinds for count in (3, 5, 10, 20) for i in range(trees)]
    return _summary(in_parallel(_one_of_donors, tasks, n_jobs), ["donor effects", "donors", "distance", "resampled"])


# For three types in a row, of which the middle one is on the fence: how many of B donors or members each has.
FENCES: dict[str, tuple[bool, Callable[[int], tuple[int, int, int]]]] = {
    "donors": (True, lambda b: (b, b, b)),
    "donors, the middle type in that many of 20": (True, lambda b: (20, b, 20)),
    "donors, an outer type in that many of 20": (True, lambda b: (b, 20, 20)),
    "members": (False, lambda b: (b, b, b)),
    "members, the outer types with 100": (False, lambda b: (100, b, 100)),
    "members, two types with 100": (False, lambda b: (b, 100, 100)),
    "members, a fifth of the cells missing": (False, lambda b: (b, b, b)),
}
_UNITS = (3, 4, 6, 10, 20)


def _one_on_the_fence(design: str, count: int, number: int, n_boot: int, lean: float = 0) -> bool:
    """Whether three types in a row give a pick. Any cluster is false, unless the middle type has a ``lean``."""
    rng = np.random.default_rng([23, *design.encode(), count, number])
    has_donors, units_of = FENCES[design]
    units = units_of(count)
    group = np.repeat(np.arange(3), units)
    unit = np.concatenate([np.arange(each) for each in units])
    places = np.array([-1, lean, 1])
    values = np.outer(places[group], rng.standard_normal(_FENCE_GENES))
    values += 0.4 * rng.standard_normal(values.shape)
    if has_donors:  # who also shift all their types alike
        values += 0.4 * rng.standard_normal((max(units), _FENCE_GENES))[unit]
    if "missing" in design:
        values[rng.random(values.shape) < 0.2] = np.nan
    model = PvClust("euclidean", n_boot=n_boot, random_state=rng)
    return not quietly(model, values, groupby=group, blocks=unit if has_donors else None).pick().empty


def fence(trees: int = 250, n_boot: int = 1000, n_jobs: int = -1) -> str:
    rows = []
    for design in FENCES:
        row = {"drawn": design}
        for count in _UNITS:
            tasks = [(design, count, number, n_boot) for number in range(trees)]
            row[str(count)] = rate(pd.Series(in_parallel(_one_on_the_fence, tasks, n_jobs)))
        rows.append(row)
    return markdown(pd.DataFrame(rows))


def off_the_fence(trees: int = 50, n_boot: int = 1000, n_jobs: int = -1) -> str:
    """How often a true cluster is found, as the middle type moves towards a neighbour."""
    rows = []
    for lean in (0.1, 0.2, 0.4):
        row = {"share of the way to its neighbour": str(lean)}
        for count in (3, 4, 6, 10):
            tasks = [("donors", count, number, n_boot, lean) for number in range(trees)]
            row[str(count)] = rate(pd.Series(in_parallel(_one_on_the_fence, tasks, n_jobs)), digits=0)
        rows.append(row)
    return markdown(pd.DataFrame(rows))
