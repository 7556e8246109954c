"""Saved results."""

from typing import Any, NoReturn

from scipy.cluster.hierarchy import is_valid_linkage

from .._types import Floats, PathLike
from ..data.matrix import Matrix
from ..result.result import Run
from ..settings import Settings
from ..trees.tree import Tree
from .archive import Arrays, damage_named, read_archive, write_archive

_TEXTS = ("names", "feature_names", "reading", "preparation", "notes")
_GROUPS = ("object_groups", "feature_groups")
_COUNTED = ("sizes", "counts", "n_valid", "culprits")


class _UnsavedMetric:
    """Stands for a user's function, since a file holds no code."""

    def __init__(self, name: str) -> None:
        self.__name__ = name

    def __repr__(self) -> str:
        return f"<function {self.__name__}, not saved>"

    def __call__(self, values: Floats) -> NoReturn:
        raise ValueError(f"The metric {self.__name__} was a function, which is not saved: fit again with it.")


def write_run(path: PathLike, run: Run, *, data: bool) -> None:
    settings, matrix = run.settings, run.matrix
    meta = {
        "version": run.version,
        "settings": settings.as_params() | {"metric": settings.metric_name},
        "metric_is_function": callable(settings.metric),
        "seed": run.seed,
        "n_boot": run.n_boot,
        "hypotheses": run.hypotheses,
        **{name: getattr(matrix, name) for name in ("n_missing", *_TEXTS, *_GROUPS)},
    }
    arrays: Arrays = {"linkage": run.tree.linkage, **{name: getattr(run, name) for name in _COUNTED}}
    if data and matrix.values is not None:
        arrays["values"] = matrix.values
    write_archive(path, "result", meta, arrays)


def read_run(path: PathLike) -> Run:
    meta, arrays = read_archive(path, "result")
    with damage_named(path, "result"):
        params = meta["settings"]
        if meta["metric_is_function"]:
            params["metric"] = _UnsavedMetric(params["metric"])
        fields: dict[str, Any] = {name: tuple(meta[name]) for name in _TEXTS}
        fields |= {name: {title: tuple(labels) for title, labels in meta[name].items()} for name in _GROUPS}
        matrix = Matrix(values=arrays.get("values"), n_missing=meta["n_missing"], **fields)
        hypotheses = {name: tuple(members) for name, members in meta["hypotheses"].items()}
        sizes, counts, n_valid, culprits = (arrays[name] for name in _COUNTED)
        p, linkage = len(matrix.names), arrays["linkage"]
        consistent = len(linkage) == p - 1 and counts.shape == (p - 2 + len(hypotheses), len(sizes))
        if not (consistent and is_valid_linkage(linkage) and ((counts >= 0) & (counts <= n_valid)).all()):
            raise ValueError("its tree, names and counts do not fit together")
        return Run(
            Settings.of(params),
            matrix,
            Tree.of(linkage),
            hypotheses,
            meta["seed"],
            sizes,
            meta["n_boot"],
            counts,
            n_valid,
            culprits,
            meta["version"],
        )
