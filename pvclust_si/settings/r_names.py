"""The defaults of R's pvclust, and its arguments, which people type from habit."""

import re

R_DEFAULTS = {"cluster": "columns", "scales": "narrow", "fitting": "wls", "ties": "first", "convention": "r"}
_OURS = {
    "nboot": "n_boot",
    "methoddist": "metric",
    "methodhclust": "method",
    "usecor": "missing",
    "r": "scales",
    "parallel": "n_jobs",
    "cl": "n_jobs",
    "iseed": "random_state",
    "initrand": "random_state",
    "seed": "random_state",
    "quiet": "verbose",
    "alpha": "threshold",
    "pv": "by",
}
_FLAGS = {"n_jobs": "jobs", "random_state": "seed", "verbose": "quiet"}
_NOT_NEEDED = {"store": "replicate_trees() draws the trees again", "weight": "replicates are always weights"}


def in_place_of(name: str, *, as_flag: bool = False) -> str:
    """A sentence to follow an error, or nothing if this is none of R's names."""
    key = re.sub(r"[-._]", "", name.lower())
    if key in _NOT_NEEDED:
        return f" R's {name} is not needed: {_NOT_NEEDED[key]}."
    if key in ("group", "annotations", "labels") and not as_flag:
        return " Did you mean groups? That is an argument of fit, and of auto."
    if key not in _OURS:
        return ""
    ours = _OURS[key]
    if as_flag:
        ours = "--" + _FLAGS.get(ours, ours).replace("_", "-")
    return f" R's {name} is {ours} here, with the values 1/r." if key == "r" else f" R's {name} is {ours} here."
