"""Trees of groups: resampling the genes of the means, against resampling the members."""

import warnings
from collections.abc import Callable
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from pvclust_si import PvClust

from .common import Floats, Row, all_rows, clusters_of, in_parallel, markdown, quietly, rate, summary
from .picks import judged, verdicts

METRICS = ("correlation", "euclidean")
RANDOM = {
    "8 random groups of 30 cells": [30] * 8,
    "8 random groups of 8 to 150 cells": [8, 12, 20, 30, 50, 70, 100, 150],
}
TYPES = "the 10 cell types, 30 cells each"
_GROUPS = 8
_GENES = 200
_CELLS = 20  # of each type from each donor
_FENCE_GENES = 50


@cache
def blood() -> tuple[Floats, Any]:
    """scanpy's 700 blood cells × 765 genes, log-normalised, and their types."""
    with warnings.catch_warnings(action="ignore"):
        import scanpy

        cells = scanpy.datasets.pbmc68k_reduced()
    return cells.raw.X.toarray(), cells.obs["bulk_labels"].cat.codes.to_numpy()


def _truth(true_clusters: list[frozenset[int]]) -> list[frozenset[int]]:
    """Padded to the length of a tree of eight groups, from which ``judged`` reads their number."""
    padding = [frozenset[int]()] * (_GROUPS - 2 - len(true_clusters))
    return true_clusters + padding


def _one_of_cells(design: str, number: int, n_boot: int) -> list[Row]:
    rng = np.random.default_rng([13, len(design), number])
    values, types = blood()
    if design == TYPES:  # all cells are the population
        cells = np.concatenate([rng.choice(np.flatnonzero(types == each), 30) for each in range(10)])
        labels = types[cells]
    else:
        labels = np.repeat(range(_GROUPS), RANDOM[design])
        cells = rng.permutation(len(values))[: len(labels)]

    rows = []
    for metric in METRICS:
        if design == TYPES:
            of_all_cells = quietly(PvClust(metric, n_boot=1), values, groupby=types)
            truth = clusters_of(of_all_cells.linkage_)
        else:
            truth = _truth([])
        for resample in ("features", "members"):
            model = PvClust(metric, n_boot=n_boot, resample=resample, random_state=rng)
            quietly(model, values[cells], groupby=labels)
            case = {"groups": design, "distance": metric, "resampled": resample}
            rows.append(case | judged(model, truth))
    return rows


def cells(trees: int = 100, n_boot: int = 1000, n_jobs: int = -1) -> str:
    tasks = [(design, number, n_boot) for design, number in product(RANDOM, range(trees))]
    tasks += [(TYPES, number, n_boot) for number in range(trees // 2)]
    return summary(all_rows(_one_of_cells, tasks, n_jobs), ["groups", "distance", "resampled"], verdicts)


def simulate_donors(rng: np.random.Generator, donors: int, aligned: bool) -> tuple[Floats, Any, Any]:
    """Eight types, of which only 0 and 1 are a cluster: the rest are exactly equally far apart, the hardest case.

    Each donor shifts all of its cells, and each of its types by as much again. ``aligned`` effects are half as large,
    but move a type towards or away from the other types, and not in any of the genes' directions.
    """
    # Orthonormal directions, which are also orthogonal to a constant, so that correlation sees the same geometry.
    with_a_constant = np.column_stack([np.ones(_GENES), rng.standard_normal((_GENES, _GROUPS + 2))])
    directions = np.linalg.qr(with_a_constant).Q.T[1:]
    of_each_type = directions[:_GROUPS]
    of_the_cluster, of_all = directions[_GROUPS:]
    means = 2 * of_all + of_each_type
    means[:2] = 2 * of_all + np.sqrt(0.5) * (of_each_type[:2] + of_the_cluster)

    on_all_cells = rng.standard_normal((donors, 1, _GENES))
    on_each_type = rng.standard_normal((donors, _GROUPS, _GENES))
    effects = 0.3 * (on_all_cells + on_each_type)
    if aligned:
        projected = effects @ of_each_type.T @ of_each_type
        effects = projected * np.sqrt(_GENES / _GROUPS) / 2  # the root restores the length that was projected away

    donor = np.repeat(range(donors), _GROUPS * _CELLS)
    group = np.tile(np.repeat(range(_GROUPS), _CELLS), donors)
    noise = rng.standard_normal((len(group), _GENES))
    return 6 * means[group] + effects[donor, group] + noise, group, donor


def _one_of_donors(aligned: bool, donors: int, number: int, n_boot: int) -> list[Row]:
    rng = np.random.default_rng([17, donors, number])
    values, group, donor = simulate_donors(rng, donors, aligned)
    truth = _truth([frozenset([0, 1])])
    rows = []
    for metric in ["correlation"] if aligned else METRICS:
        for drawn, blocks in (("cells", None), ("donors (`blocks`)", donor)):
            model = quietly(PvClust(metric, n_boot=n_boot, random_state=rng), values, groupby=group, blocks=blocks)
            case = {
                "donor effects": "aligned" if aligned else "scattered",
                "donors": donors,
                "distance": metric,
                "resampled": drawn,
            }
            rows.append(case | judged(model, truth))
    return rows


def donors(trees: int = 60, n_boot: int = 1000, n_jobs: int = -1) -> str:
    cases = product((False, True), (3, 5, 10, 20), range(trees))
    tasks = [(aligned, n_donors, number, n_boot) for aligned, n_donors, number in cases]
    keys = ["donor effects", "donors", "distance", "resampled"]
    return summary(all_rows(_one_of_donors, tasks, n_jobs), keys, verdicts)


# For three types in a row, of which the middle one is on the fence: whether there are donors, and how many donors or
# members each type has, for the table's column b.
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
