"""Real experiments with their sample sheets: what the answer tells, and how often it is wrong on made-up sheets.

A folder holds each table as NAME.csv.gz (samples × genes), and its sheet as NAME.classes.csv, with the condition first.
"""

import warnings
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pvclust_si import PvClust, PvClustWarning, auto
from pvclust_si.analysis.design import find_design

from . import populations as simulated
from .common import Row, all_rows, markdown, quietly, rate, summary
from .labelled import names_in

LEVEL = 0.05
_TRIES = 40  # of a made-up sheet, in each study
_MOST_SWAPS = 30  # in each study
_TOKEN: dict[str, Any] = {"n_boot": 1, "scales": [0.1, 0.2, 0.3], "models": "poly.1"}  # where no support is used


def _read(folder: Path, name: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    table = pd.read_csv(folder / f"{name}.csv.gz", index_col=0)
    sheet = pd.read_csv(folder / f"{name}.classes.csv", index_col=0, keep_default_na=False, na_values=["", "NA"])
    return table, sheet.loc[table.index]


def _fitted(table: pd.DataFrame, sheet: pd.DataFrame, **params: Any) -> PvClust:
    warnings.simplefilter("ignore", PvClustWarning)
    return auto(table, groups=sheet, verbose=False, **params)


def _under(model: PvClust, sheet: pd.DataFrame) -> Any:
    """The design of the same fit, under another sheet."""
    return find_design(model._result.with_annotations(sheet))


def _planted_swaps(model: PvClust, sheet: pd.DataFrame) -> str:
    """Two samples of different conditions trade their whole lines."""
    condition = sheet.iloc[:, 0].to_numpy()
    pairs = [(i, j) for i, j in combinations(range(len(sheet)), 2) if condition[i] != condition[j]]
    chosen = np.random.default_rng(0).permutation(pairs)[:_MOST_SWAPS]
    n_named = 0
    for i, j in chosen:
        order = np.arange(len(sheet))
        order[[i, j]] = j, i
        n_named += _under(model, sheet.iloc[order].set_axis(sheet.index)).mismatches().keys() == {i, j}
    return f"{n_named} of {len(chosen)}"


def _told(folder: Path, name: str) -> list[Row]:
    """As given, and again with the column removed that the answer names."""
    table, sheet = _read(folder, name)
    rows = []
    removed = None
    while True:
        model = _fitted(table, sheet, **{"remove": removed} if removed else {})
        design = find_design(model._result)
        condition = model.design().iloc[0]
        rows.append(
            {
                "study": name,
                "samples": len(table),
                "removed": removed or "",
                "share (by chance), %": f"{100 * condition['share']:.0f} ({100 * condition['chance']:.0f})",
                "p (least)": f"{condition['p']:.2g} ({max(condition['least_p'], 0.001):.2g})",
                "stable levels": f"{condition['branches']} of {condition['levels']}",
                "called swapped": len(design.mismatches()),
                "planted swaps named": _planted_swaps(model, sheet),
            }
        )
        if removed or not design.hidden:
            return rows
        removed = design.hidden[1].column.title


def told(folder: Path, n_jobs: int = -1) -> str:
    return markdown(all_rows(_told, [(folder, name) for name in names_in(folder)], n_jobs))


def _halves(rng: np.random.Generator, count: int) -> Any:
    return np.array(["a", "b"])[rng.permutation(count) % 2]


def _made_up(folder: Path, name: str) -> list[Row]:
    table, sheet = _read(folder, name)
    model = _fitted(table, sheet, **_TOKEN)
    prepared = model.prepared_
    n_samples = len(table)
    rng = np.random.default_rng([41, *name.encode()])
    rows = []

    def note(kind: str, design: Any) -> None:
        p = design.table().loc["made_up", "p"]
        rows.append({"labels": kind, "passes": p <= LEVEL, "swapped": bool(design.mismatches())})

    for _ in range(_TRIES):
        note("at random", _under(model, pd.DataFrame({"made_up": _halves(rng, n_samples)}, table.index)))

        # Each sample becomes an animal, with three lanes that differ by a third of the genes' spread.
        animal = np.arange(n_samples).repeat(3)
        lanes = prepared.to_numpy()[animal]
        lanes = lanes + rng.normal(size=lanes.shape) * lanes.std(axis=0) / 3
        of_lanes = pd.DataFrame({"made_up": _halves(rng, n_samples)[animal], "origin": [f"o{i}" for i in animal]})
        note("with three lanes of each", find_design(quietly(PvClust(**_TOKEN), lanes, groups=of_lanes)._result))

        paired = prepared.iloc[rng.permutation(n_samples)[: n_samples // 2 * 2]]
        of_pairs = pd.DataFrame({"made_up": ["a", "b"] * (n_samples // 2)}, paired.index)
        of_pairs["pair"] = [f"p{i // 2}" for i in range(len(paired))]
        without = quietly(PvClust(genes="columns", center=True, **_TOKEN), paired, groups=of_pairs, remove="pair")
        note("in pairs, which are removed", find_design(without._result))
    return rows


def made_up(folder: Path, n_jobs: int = -1) -> str:
    runs = all_rows(_made_up, [(folder, name) for name in names_in(folder)], n_jobs)
    return summary(
        runs,
        ["labels"],
        lambda some: {"sheets": len(some), "pass, %": rate(some["passes"]), "a swap named, %": rate(some["swapped"])},
    )


def _split_after_removal(n_samples: int, size: int, metric: str, number: int) -> list[Row]:
    rng = np.random.default_rng([43, n_samples, size, number])
    batch = np.arange(n_samples) // size
    values = simulated.normal(rng, p=n_samples).values
    values = values + rng.normal(size=(batch.max() + 1, values.shape[1]))[batch]
    method = "ward" if metric == "euclidean" else "average"
    model = PvClust(metric, method, genes="columns", center=True, random_state=number, **_TOKEN)
    quietly(model, values, groups=[f"b{each}" for each in batch], remove="group")
    with warnings.catch_warnings(action="ignore", category=PvClustWarning):
        is_split = model.populations().major.nunique() > 1
    return [{"samples": n_samples, "a batch": size, "distance": metric, "split": is_split}]


def populations_after_removal(n_jobs: int = -1, n_data_sets: int = 200) -> str:
    """One normal population, in batches that shift every gene."""
    designs = [(8, 4), (12, 4), (12, 6), (40, 4), (40, 10)]
    tasks = [
        (*each, metric, i) for each in designs for metric in ("correlation", "euclidean") for i in range(n_data_sets)
    ]
    runs = all_rows(_split_after_removal, tasks, n_jobs)
    return summary(runs, ["samples", "a batch", "distance"], lambda some: {"split, %": rate(some["split"])})
