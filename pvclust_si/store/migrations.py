"""Each released format → the next. A setting that a file lacks has its default, and needs no migration."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._names import numbered

FORMAT = 5
Meta = dict[str, Any]
Arrays = dict[str, Any]


def _result_1(meta: Meta, arrays: Arrays) -> None:
    arrays["counters/n_valid"] = arrays.pop("n_valid")
    for name in ("counts", "culprits"):
        arrays[f"counters/{name}"] = arrays.pop(name).T
    meta["digest"] = None
    # The input's width was not kept, so that of the prepared matrix stands for it.
    meta["n_columns"] = len(meta["feature_names" if meta["settings"]["cluster"] == "rows" else "names"])


def _checkpoint_1(meta: Meta, arrays: Arrays) -> None:
    p = len(arrays["linkage"]) + 1
    for number, sums in enumerate(arrays.pop("sums")):
        counters = {"counts": sums[:, : -p - 1], "n_valid": sums[:, -p - 1], "culprits": sums[:, -p:]}
        arrays |= {f"{number}/{name}": counter for name, counter in counters.items()}
    # Its digest was of the prepared values, whose last bit depends on pandas' version. The stored tree vouches for
    # the data and its preparation instead.
    meta["unknown"] = ["data", "log2", "top", "center", "standardize", "genes"]


def _result_2(meta: Meta, arrays: Arrays) -> None:
    meta["thinned_as_given"] = meta["settings"].get("normalize") == "thin"
    meta["made_up_names"] = False
    meta["categories"] = []
    grouping = meta.get("grouping")
    if not grouping or not grouping["n_units"]:
        return
    if "members/group" in arrays:
        grouping["units"] = np.bincount(arrays["members/group"]).tolist()
    else:  # saved without its data: each group is taken to have as many of the donors as it can
        grouping["units"] = [min(size, grouping["n_units"]) for size in grouping["sizes"]]


def _checkpoint_2(meta: Meta, arrays: Arrays) -> None:
    meta["thinned_as_given"] = meta["identity"].get("normalize") == "thin"


def _nothing_to_do(meta: Meta, arrays: Arrays) -> None:
    """The next format only added what a run may lack."""


def _result_4(meta: Meta, arrays: Arrays) -> None:
    """One record of the whole preparation becomes a list of steps.

    Formats 1 to 3 had no such record, so they get steps only if those learnt nothing from the data.
    """
    settings = meta["settings"]
    old = meta.pop("recipe", None)
    learnt = any(settings.get(name) for name in ("normalize", "center", "standardize"))
    if "values" not in arrays or meta.get("grouping") or (old is None and learnt):
        return
    old = dict(old or {})
    for name in [name for name in arrays if name.startswith("recipe/")]:
        old[name.removeprefix("recipe/")] = arrays.pop(name)

    # That format named only the features that the preparation still needed.
    of_the_tree = numbered(list(meta["feature_names"]))
    features = numbered(list(old["genes"])) if old.get("genes") and not old["of_genes"] else of_the_tree
    place = {name: position for position, name in enumerate(features)}
    used = np.array([place[name] for name in of_the_tree])

    steps = []
    for number, (kind, fields) in enumerate(_steps_of_format_4(old, settings, used)):
        of_arrays = {name: value for name, value in fields.items() if isinstance(value, np.ndarray)}
        arrays |= {f"steps/{number}/{name}": array for name, array in of_arrays.items()}
        steps.append([kind, {name: value for name, value in fields.items() if name not in of_arrays}])
    arrays["recipe/used"] = used
    width = meta["n_columns"] if settings["cluster"] == "rows" and meta["digest"] else None
    meta["recipe"] = {"steps": steps, "features": features, "of_genes": bool(old.get("of_genes")), "width": width}


def _steps_of_format_4(old: Meta, settings: Meta, used: Any) -> Iterator[tuple[str, Meta]]:
    normalize = settings.get("normalize")
    if old.get("zero_is_missing"):
        yield "MarkMissing", {"numbers": [0]}
    if normalize:
        yield "CheckCounts", {}
    if normalize == "proportions":
        yield "Proportions", {}
    elif normalize:
        reference = old["reference"]
        log_total = float(np.log(reference.sum())) if old["by_totals"] else None
        depth = {"log_means": np.log(reference), "log_total": log_total}
        yield "Round", {}
        if normalize == "thin":  # the reference is that of the thinned libraries
            yield "Thin", depth | {"order": np.arange(len(reference)), "target": 1.0}
        yield "Stabilise", depth | {"trend": old["trend"]}
    if settings.get("log2"):
        yield "ClipStrays", {}
        yield "Log2", {}
    yield "Top", {"kept": used}
    if old.get("of_genes") and (settings["center"] or settings["standardize"]):  # each new gene is centred by itself
        yield "Centre", {"means": np.empty(0), "varies": np.empty(0, bool)}
    elif old.get("means") is not None:
        varies = np.isfinite(old["scales"])
        spreads = np.where(varies, old["scales"], 1) if settings["standardize"] else None
        yield "Centre", {"means": old["means"], "varies": varies, "spreads": spreads}


_STEPS = {  # from the formats 1, 2, 3 and 4
    "result": (_result_1, _result_2, _nothing_to_do, _result_4),
    "checkpoint": (_checkpoint_1, _checkpoint_2, _nothing_to_do, _nothing_to_do),
}


def migrated(meta: Meta, arrays: Arrays) -> tuple[Meta, Arrays]:
    for number in range(meta["format"], FORMAT):
        _STEPS[meta["kind"]][number - 1](meta, arrays)
    return meta, arrays
