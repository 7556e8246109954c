"""A pickled model is its parameters and its result in the saved format, so it names no private class."""

import io
import sys
from dataclasses import replace
from types import ModuleType, SimpleNamespace
from typing import Any

from ..result import populations  # noqa: F401 - it must be loaded before it gets a stand-in
from ..result.run import Run
from ..settings import Settings
from .archive import pack, unpack
from .migrations import migrated
from .saved import UnsavedMetric, decoded, encoded


def state_of(attributes: dict[str, Any]) -> dict[str, Any]:
    state = dict(attributes)
    state.pop("_found", None)  # the populations follow from the result
    if "_result" in state:
        run = state.pop("_result").run
        file = io.BytesIO()
        pack(file, "result", *encoded(run, data=True))
        metric = None if isinstance(run.settings.metric, UnsavedMetric) else run.settings.metric
        state["_saved"] = (file.getvalue(), metric)
    if isinstance(state["metric"], UnsavedMetric):
        del state["metric"]
    return state


def read_state(state: dict[str, Any]) -> tuple[dict[str, Any], Run | None]:
    attributes = dict(state)
    if "_result" in attributes:
        old = attributes.pop("_result").run
        run = _run_of_release_1(old)
        metric = old.settings.metric
    elif "_saved" in attributes:
        content, metric = attributes.pop("_saved")
        run = decoded(*unpack(io.BytesIO(content), "The pickle", "result"))
    else:
        return attributes, None
    if metric is not None:  # unlike a file, a pickle carries a function
        run = replace(run, settings=run.settings.changed(metric=metric))
    return {"metric": run.settings.metric} | attributes, run


def _run_of_release_1(old: Any) -> Run:
    """Version 0.1.0 pickled its private objects, whose attributes are those of format 1."""
    run = vars(old)
    matrix = vars(old.matrix)
    settings = vars(old.settings) | {"metric": "correlation"}
    meta = run | matrix | {"format": 1, "kind": "result", "settings": settings, "metric_is_function": False}
    return decoded(*migrated(meta, run | {"linkage": old.tree.linkage, "values": matrix["values"]}))


def _stand_in_for_moved_classes() -> None:
    """An old pickle asks for classes that have moved. Any plain class can take their attributes."""
    moved: dict[str, dict[str, type]] = {"matrix": {"Matrix": SimpleNamespace}, "tree": {"Tree": SimpleNamespace}}
    moved |= {"result": {"Result": SimpleNamespace, "Run": SimpleNamespace}}
    moved |= {"result.populations": {"Populations": SimpleNamespace}, "settings.checked": {"Settings": Settings}}
    moved |= {"result.outliers": {"Outliers": SimpleNamespace}, "io": {}, "io.saved": {"_UnsavedMetric": UnsavedMetric}}
    for name, classes in moved.items():
        vars(sys.modules.setdefault(f"pvclust_si.{name}", ModuleType(name))).update(classes)


_stand_in_for_moved_classes()
