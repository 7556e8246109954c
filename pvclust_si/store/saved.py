"""Saved results."""

from dataclasses import asdict
from pathlib import Path
from typing import Any, NoReturn

from scipy.cluster.hierarchy import is_valid_linkage

from .._types import Floats, PathLike
from ..data.matrix import Grouping, Matrix
from ..distances.profiles import Members
from ..result.run import Run, check_counters
from ..settings import Settings
from ..trees.tree import Tree
from .archive import damage_named, from_folder, in_folder, read_archive, write_archive
from .migrations import Arrays, Meta

SAVED = "result.pvclust"  # its name in an output folder
_PLAIN = ("n_missing", "n_columns", "digest", "source", "objects_are_genes")
_OPTIONAL = ("positions", "blocks", "categorical", "depths")
_TEXTS = ("names", "feature_names", "reading", "preparation", "notes")
_GROUPS = ("object_groups", "feature_groups")


class UnsavedMetric:
    """Stands for a user's function, since a file holds no code."""

    def __init__(self, name: str) -> None:
        self.__name__ = name

    def __repr__(self) -> str:
        return f"<function {self.__name__}, not saved>"

    def __call__(self, values: Floats) -> NoReturn:
        raise ValueError(f"The metric {self.__name__} was a function, which is not saved: fit again with it.")


def encoded(run: Run, *, data: bool) -> tuple[Meta, Arrays]:
    settings, matrix, is_function = run.settings, run.matrix, callable(run.settings.metric)
    meta = {
        "version": run.version,
        "settings": settings.as_params() | {"metric": settings.metric_name if is_function else settings.metric},
        "metric_is_function": is_function,
        "seed": run.seed,
        "n_boot": run.n_boot,
        "hypotheses": run.hypotheses,
        "grouping": matrix.grouping and asdict(matrix.grouping),
        **{name: getattr(matrix, name) for name in (*_PLAIN, *_TEXTS, *_GROUPS)},
    }
    arrays = {"linkage": run.tree.linkage, "sizes": run.sizes, **in_folder("counters", run.counters)}
    if data and matrix.values is not None:
        arrays["values"] = matrix.values
    arrays |= {name: array for name in _OPTIONAL if (array := getattr(matrix, name)) is not None}
    if data and matrix.members is not None:
        arrays |= in_folder("members", {name: each for name, each in vars(matrix.members).items() if each is not None})
    return meta, arrays


def decoded(meta: Meta, arrays: Arrays) -> Run:
    params = meta["settings"]
    if meta["metric_is_function"]:
        params["metric"] = UnsavedMetric(params["metric"])
    fields: dict[str, Any] = {name: meta.get(name) for name in _PLAIN} | {name: tuple(meta[name]) for name in _TEXTS}
    fields |= {name: {title: tuple(labels) for title, labels in meta[name].items()} for name in _GROUPS}
    fields |= {name: arrays.get(name) for name in ("values", *_OPTIONAL)}
    if meta.get("grouping"):
        members = from_folder("members", arrays)
        fields |= {"grouping": Grouping(**meta["grouping"]), "members": Members(**members) if members else None}
    matrix = Matrix(**fields)
    if len(arrays["linkage"]) != len(matrix.names) - 1 or not is_valid_linkage(arrays["linkage"]):
        raise ValueError("its tree and names do not fit together")
    run = Run(
        Settings(**params),
        matrix,
        Tree.of(arrays["linkage"]),
        {name: tuple(members) for name, members in meta["hypotheses"].items()},
        meta["seed"],
        arrays["sizes"],
        meta["n_boot"],
        from_folder("counters", arrays),
        meta["version"],
    )
    check_counters(run.counters, run)
    return run


def write_run(path: PathLike, run: Run, *, data: bool) -> None:
    write_archive(path, "result", *encoded(run, data=data))


def read_run(path: PathLike) -> Run:
    if (inside := Path(path).expanduser() / SAVED).is_file():
        path = inside
    content = read_archive(path, "result")
    with damage_named(path, "result"):
        return decoded(*content)
