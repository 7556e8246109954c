"""A pickled model is its parameters and its result in the saved format, so it names no private class.

Nor do pickled populations. Those of earlier releases did, and are read here too.
"""

import io
from dataclasses import fields, replace
from typing import Any

import numpy as np

from ..data.matrix import Matrix
from ..data.preparation import Recipe
from ..result.populations import Found
from ..result.result import Result
from ..result.run import Advice, Run, fit_curves
from ..separation.search import Verdict
from ..separation.space import Map, Space
from .archive import pack, unpack
from .migrations import migrated
from .saved import UnsavedMetric, decoded, decoded_recipe, encoded

State = dict[str, Any]


def _packed(run: Run) -> tuple[bytes, Any]:
    """With its metric: unlike a file, a pickle carries a function."""
    file = io.BytesIO()
    pack(file, "result", *encoded(run, data=True))
    return file.getvalue(), None if isinstance(run.settings.metric, UnsavedMetric) else run.settings.metric


def _unpacked(content: bytes, metric: Any) -> Run:
    return _with_metric(decoded(*unpack(io.BytesIO(content), "The pickle", "result")), metric)


def _with_metric(run: Run, metric: Any) -> Run:
    return run if metric is None else replace(run, settings=run.settings.changed(metric=metric))


def state_of(attributes: State) -> State:
    state = dict(attributes)
    state.pop("_found", None)  # the populations and the design follow from the result
    state.pop("_known_design", None)
    if "_result" in state:
        state["_saved"] = _packed(state.pop("_result").run)
    if isinstance(state["metric"], UnsavedMetric):
        del state["metric"]
    return state


def read_state(state: State) -> tuple[State, Run | None]:
    attributes = dict(state)
    if "_result" in attributes:
        old = attributes.pop("_result").run
        run = _with_metric(_run_of_release_1(old), old.settings.metric)
    elif "_saved" in attributes:
        run = _unpacked(*attributes.pop("_saved"))
    else:
        return attributes, None
    return {"metric": run.settings.metric} | attributes, run


def _run_of_release_1(old: Any) -> Run:
    """Version 0.1.0 pickled its private objects, whose attributes are those of format 1."""
    run = vars(old)
    matrix = vars(old.matrix)
    settings = vars(old.settings) | {"metric": "correlation"}
    meta = run | matrix | {"format": 1, "kind": "result", "settings": settings, "metric_is_function": False}
    return decoded(*migrated(meta, run | {"linkage": old.tree.linkage, "values": matrix["values"]}))


def state_of_populations(attributes: State) -> State:
    state = dict(attributes)
    found = state.pop("_found")
    state["_saved"] = _packed(found.result.run)
    state["_tested"] = {
        "space": vars(found.space),
        "map": tuple(found.map),
        "verdicts": [vars(each) for each in found.verdicts],
        "alpha": found.alpha,
        "placed": found.placed,
    }
    return state


def read_populations(state: State, test: type[Found]) -> State:
    attributes = dict(state)
    if "_saved" in attributes:
        run = _unpacked(*attributes.pop("_saved"))
        tested = attributes.pop("_tested")
    else:
        old = attributes.pop("_found", None) or attributes.pop("_populations")
        run = _run_of_release_3_or_4(old.result.run)
        tested = _tested_by_release_3_or_4(old)
    found = test(
        result=Result.of(run, fit_curves(run)),
        space=Space(**tested["space"]),
        map=Map(*tested["map"]),
        verdicts=tuple(Verdict(**each) for each in tested["verdicts"]),
        alpha=tested["alpha"],
        placed=tested["placed"],
    )
    return attributes | {"_found": found}


def _tested_by_release_3_or_4(old: Any) -> State:
    """The first of those had no map, and divided a set only in two."""
    return {
        "space": vars(old.space),
        "map": vars(old).get("map") or old.space.map(),
        "verdicts": [{"groups": np.where(each.inside, 0, 1)} | vars(each) for each in old.verdicts],
        "alpha": old.alpha,
        "placed": vars(old).get("placed"),
    }


def _run_of_release_3_or_4(old: Any) -> Run:
    """Its objects have today's classes, and the attributes of their own time."""
    matrix = vars(old.matrix)
    known = {each.name: matrix[each.name] for each in fields(Matrix) if each.name in matrix}
    known["recipe"] = _recipe_of_release_3_or_4(old)
    advice = vars(old).get("advice") or Advice(notes=matrix["notes"], depths=matrix["depths"])
    others = {each.name: getattr(old, each.name) for each in fields(Run) if each.name not in ("matrix", "advice")}
    return Run(matrix=Matrix(**known), advice=advice, **others)


def _recipe_of_release_3_or_4(old: Any) -> Recipe | None:
    """By the migration of a saved result, of which this is the part that it reads."""
    matrix = vars(old.matrix)
    meta = {
        "format": 4,
        "kind": "result",
        "settings": vars(old.settings),
        **{name: matrix[name] for name in ("feature_names", "n_columns", "digest")},
        "recipe": vars(matrix["recipe"]) if matrix.get("recipe") else None,
    }
    meta, arrays = migrated(meta, {"values": matrix["values"]})
    return decoded_recipe(meta, arrays) if "recipe" in meta else None
