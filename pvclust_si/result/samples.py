"""One row for each object, with all that is known of it."""

from typing import Any

import numpy as np
import pandas as pd

from .._names import numbered
from ..data.annotations import Annotations, kind_of, numbers_of
from ..data.matrix import Rest
from . import wandering
from .design import Design
from .division import Division
from .populations import Found
from .result import Result


def sample_table(result: Result, found: Found | None, design: Design | None) -> pd.DataFrame:
    """In the order of the input."""
    matrix = result.run.matrix
    columns = _of_the_populations(found, design) if found else {}
    columns |= _of_the_tree(result)
    if found:
        columns |= {"map_1": found.map.places[:, 0], "map_2": found.map.places[:, 1]}
    table = pd.DataFrame(columns, index=pd.Index(result.names, name="name"))
    annotations = matrix.object_annotations
    rest = matrix.rest
    if rest is not None:
        placed = found.placed if found and found.placed is not None else pd.DataFrame(index=list(rest.names))
        placed = placed.assign(**_oddness(rest), in_tree=False)
        table = pd.concat([table.assign(in_tree=True), placed]).rename_axis("name")
        table["leaf_order"] = table["leaf_order"].astype("Int64")
        unknown = [None] * len(rest.names)
        annotations = {
            title: type(own)((*own, *rest.annotations.get(title, unknown))) for title, own in annotations.items()
        }
    table = _with_annotations(table, annotations)
    if rest is None:
        return table
    places = np.concatenate([np.setdiff1d(np.arange(len(table)), rest.places), rest.places])
    return table.iloc[places.argsort()]


def _oddness(rest: Rest) -> dict[str, Any]:
    if rest.odd is None:
        return {"odd": pd.array([None] * len(rest.names), dtype="boolean")}
    why = np.array(list(map(rest.odd.get, rest.names)), object)
    return {"odd": pd.notna(why)} | ({"why_odd": why} if rest.odd else {})


def _of_the_populations(found: Found, design: Design | None) -> dict[str, Any]:
    names = found.result.names
    mismatches = design.mismatches() if design else {}
    return {
        "major": found.major.by_object().astype(object).to_numpy(),
        "label": found.division.by_object().astype(object).to_numpy(),
        "mismatch": list(map(mismatches.get, range(len(names)))),
        "twin": found.twin_of_each,
    }


def _of_the_tree(result: Result) -> dict[str, Any]:
    run = result.run
    objects = range(len(result.names))
    odd = run.matrix.odd_ones
    columns: dict[str, Any] = {
        "odd": [i in odd for i in objects],
        "why_odd": list(map(odd.get, objects)),
        "cluster_id": Division.of_clusters(result, result.boxed()).by_object().astype("Int64").array,
        "leaf_order": result.tree.first[objects],
    }
    if run.knows_who_moved:
        columns["instability"] = wandering.instability(result).to_numpy()
    if run.advice.depths is not None:
        columns["library_size"] = run.advice.depths
    if run.matrix.n_missing and run.matrix.values is not None:
        columns["share_missing"] = np.isnan(run.matrix.values).mean(axis=1)
    return columns


def _with_annotations(table: pd.DataFrame, annotations: Annotations) -> pd.DataFrame:
    """One that is called as a column of ours gets a number."""
    titles = numbered(["name", *table.columns, *annotations])[1 + table.shape[1] :]
    for title, labels in zip(titles, annotations.values(), strict=True):
        table[title] = numbers_of(labels) if kind_of(labels) == "numbers" else list(labels)
    return table
