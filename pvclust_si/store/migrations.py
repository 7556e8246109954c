"""Each released format → the next. A setting that a file lacks has its default, and needs no migration."""

from typing import Any

import numpy as np

FORMAT = 4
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
    """Format 4 added odd samples, the recipe, symbols and the rest of a subsample, all of which a run may lack."""


_STEPS = {  # from the formats 1, 2 and 3
    "result": (_result_1, _result_2, _nothing_to_do),
    "checkpoint": (_checkpoint_1, _checkpoint_2, _nothing_to_do),
}


def migrated(meta: Meta, arrays: Arrays) -> tuple[Meta, Arrays]:
    for number in range(meta["format"], FORMAT):
        _STEPS[meta["kind"]][number - 1](meta, arrays)
    return meta, arrays
