"""R's saved result → a run without data. Its values are fitted again from its counts."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .._names import numbered
from .._types import Floats, PathLike
from .._version import __version__
from ..data.matrix import NOMINAL_IN_R, Matrix
from ..distances.definitions import full_name
from ..errors import listing
from ..read.options import MAX_BYTES
from ..read.source import TooLarge, read_content
from ..result.run import Advice, Run, check_counters, fit_curves
from ..scaling.values import SUPPORTS
from ..settings import Settings
from ..settings.parameters import R_DEFAULTS
from ..store.saved import UnsavedMetric
from .layout import OUR_SETTINGS, OURS, tree_of
from .parsing import Value, objects_in

_ALONE = 'In R, save the result alone: saveRDS(result, "result.rds").'
_SAME_VALUE = 1e-4
# Whatever a parser may stumble over in a file that is cut short, or is something else.
_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, AssertionError, EOFError, RuntimeError, OverflowError)


def read_r_run(path: PathLike) -> Run:
    result = _the_result(path)
    try:
        fields = result.fields()
        run = _run_of(fields, Path(path).name)
        notes = (*run.advice.notes, *_differences(run, fields["edges"].fields()))
    except _DAMAGE as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else error
        raise ValueError(f"{path} holds a pvclust result that cannot be used: {cause}. Run pvclust again.") from None
    return replace(run, advice=Advice(notes))


def _the_result(path: PathLike) -> Value:
    try:
        objects = objects_in(read_content(path, MAX_BYTES), MAX_BYTES)
        classes = {name: each.classes for name, each in objects.items()}
    except (TooLarge, MemoryError):
        raise ValueError(f"{path} unpacks to more than the limit of {MAX_BYTES:,} bytes. {_ALONE}") from None
    except _DAMAGE as error:
        raise ValueError(f"{path} is damaged, or is no file of R's that we can read ({error}). {_ALONE}") from None
    results = [name for name in objects if "pvclust" in classes[name]]
    if len(results) > 1:
        raise ValueError(f"{path} holds several pvclust results: {listing(results)}. {_ALONE}")
    if not results:
        found = listing(dict.fromkeys(name for each in classes.values() for name in each))
        held = f"what R calls {found}" if found else "nothing"
        raise ValueError(f"{path} holds {held}, and no object of the class 'pvclust'. {_ALONE}")
    return objects[results[0]]


def _run_of(fields: dict[str, Value], source: str) -> Run:
    hclust = fields["hclust"].fields()
    tree = tree_of(hclust["merge"].numbers().astype(int).reshape(2, -1).T, hclust["height"].numbers())
    p = tree.n_objects

    # Two values of r can come to the same size, and are then one scale.
    all_sizes = np.rint(NOMINAL_IN_R * fields["r"].numbers()).astype(np.int64)
    sizes = np.array(list(dict.fromkeys(all_sizes.tolist())))
    if len(sizes) < 3 or p < 3:
        raise ValueError("AU and SI need three objects, and three values of r")
    pooling = np.equal.outer(sizes, all_sizes).astype(np.int64)
    n_valid = pooling @ np.broadcast_to(fields["nboot"].numbers(), all_sizes.shape).astype(np.int64)
    counts = pooling @ fields["count"].numbers().reshape(len(all_sizes), p - 1)[:, :-1].astype(np.int64)

    notes: list[str] = []
    params = _settings_of(fields, hclust, notes) | {"scales": tuple(NOMINAL_IN_R / sizes), "n_boot": int(n_valid.min())}
    labels = hclust["labels"].texts() if "labels" in hclust else []
    if len(labels) not in (0, p):
        raise ValueError("its tree and names do not fit together")
    names = numbered(labels or [str(number) for number in range(1, p + 1)])
    if labels and names != labels:
        notes.append("Some names were repeated, and got a number: a, a.1, a.2.")
    matrix = Matrix(
        values=None,
        names=tuple(names),
        feature_names=(),
        n_missing=0,
        object_annotations={},
        feature_annotations={},
        source=source,
        digest=None,
        n_columns=p,
        reading=(),
        preparation=(),
    )
    run = Run(
        settings=Settings(**params),
        matrix=matrix,
        advice=Advice(tuple(notes)),
        tree=tree,
        hypotheses={},
        seed=0,
        sizes=sizes,
        n_boot=int(n_valid.min()),
        counters={"counts": counts, "n_valid": n_valid, "culprits": np.zeros((len(sizes), p), np.int64)}
        | _of_our_fit(fields),
        version=__version__,
    )
    check_counters(run.counters, run)
    return run


def _settings_of(fields: dict[str, Value], hclust: dict[str, Value], notes: list[str]) -> dict[str, Any]:
    metric = "".join(hclust["dist.method"].texts()[:1]) if "dist.method" in hclust else ""
    params: dict[str, Any] = R_DEFAULTS | {"method": hclust["method"].texts()[0], "metric": _metric(metric)}
    if OURS in fields:
        ours = json.loads(fields[OURS].texts()[0])
        params |= {name: ours[name] for name in OUR_SETTINGS}
        slack = params.pop("slack")
        if slack:
            notes.append(f"These counts were made with slack={slack}, which the R object cannot show or change.")
    return params


def _of_our_fit(fields: dict[str, Value]) -> dict[str, Any]:
    """Version 0.3.0 wrote the flags, but not the degrees of freedom."""
    if OURS not in fields:
        return {}
    ours = json.loads(fields[OURS].texts()[0])
    stated = {name: np.array(ours[name]) for name in ("degrees_of_freedom", "is_normal") if name in ours}
    return stated | {"few": np.array(fields["status"].texts()[:-1]) == "few"}


def _metric(name: str) -> str | UnsavedMetric:
    try:
        return full_name(name)
    except ValueError:
        return UnsavedMetric(name or "custom")


def _differences(run: Run, edges: dict[str, Value]) -> Iterator[str]:
    """Results of pvclust before 2.2 have no SI to compare."""
    table = fit_curves(run).table()
    gaps: list[Floats] = [table[name].to_numpy() - edges[name].numbers()[:-1] for name in SUPPORTS if name in edges]
    largest = np.nanmax(np.abs(gaps))
    if largest > _SAME_VALUE:
        yield (
            f"The values were fitted again from the counts in {run.matrix.source}, and differ from those in the file "
            f"by up to {largest:.2g}. If scaleboot made those, use refit(fitting='ml') (--fitting ml)."
        )
