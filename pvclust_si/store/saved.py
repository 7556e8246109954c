"""Saved results."""

from dataclasses import asdict
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
from scipy.cluster.hierarchy import is_valid_linkage

from .._types import Floats, PathLike
from ..bootstrap.scales import checked_scales, replicate_sizes
from ..data.annotations import Categories
from ..data.matrix import AllFeatures, Grouping, Matrix, Rest
from ..data.preparation import STEPS, Recipe
from ..data.removal import Removal
from ..distances.profiles import Members
from ..result.run import Advice, Run, check_counters
from ..settings import Settings
from ..trees.tree import Tree
from .archive import damage_named, from_folder, in_folder, read_archive, write_archive
from .migrations import Arrays, Meta

SAVED = "result.pvclust"  # its name in an output folder
_OF_THE_INPUT = ("n_columns", "digest", "source", "made_up_names", "symbols")
_PLAIN = (*_OF_THE_INPUT, "n_missing", "objects_are_genes", "thinned_as_given")
_OPTIONAL = ("positions", "blocks", "categorical")
_TEXTS = ("names", "feature_names", "reading", "preparation")
_ANNOTATIONS = {"object_groups": "object_annotations", "feature_groups": "feature_annotations"}  # in a file: here


class UnsavedMetric:
    """Stands for a user's function, since a file holds no code."""

    is_unsaved = True

    def __init__(self, name: str) -> None:
        self.__name__ = name

    def __repr__(self) -> str:
        return f"<function {self.__name__}, not saved>"

    def __call__(self, values: Floats) -> NoReturn:
        raise ValueError(f"The metric {self.__name__} was a function, which is not saved: fit again with it.")


def encoded(run: Run, *, data: bool) -> tuple[Meta, Arrays]:
    settings = run.settings
    matrix = run.matrix
    annotations = matrix.object_annotations | matrix.feature_annotations
    is_function = callable(run.settings.metric)
    meta: Meta = {
        "version": run.version,
        "settings": settings.as_params() | {"metric": settings.metric_name if is_function else settings.metric},
        "metric_is_function": is_function,
        "seed": run.seed,
        "n_boot": run.n_boot,
        "hypotheses": run.hypotheses,
        "notes": run.advice.notes,
        "odd": None if matrix.odd is None else list(matrix.odd.items()),
        "grouping": matrix.grouping and asdict(matrix.grouping),
        "categories": [title for title, labels in annotations.items() if isinstance(labels, Categories)],
        **{name: getattr(matrix, name) for name in (*_PLAIN, *_TEXTS)},
        **{key: getattr(matrix, name) for key, name in _ANNOTATIONS.items()},
    }
    arrays = {"linkage": run.tree.linkage, "sizes": run.sizes, **in_folder("counters", run.counters)}
    arrays |= {name: getattr(matrix, name) for name in _OPTIONAL} | {"depths": run.advice.depths}
    if matrix.rest is not None:  # its names and annotations stay, even without the data
        meta["rest"] = _plain_part(vars(matrix.rest) | ({} if data else {"values": None}), "rest", arrays)
    if matrix.all_features is not None and data:
        meta["all_features"] = _plain_part(vars(matrix.all_features), "all_features", arrays)
    if matrix.removal is not None:
        meta["removal"] = _plain_part(vars(matrix.removal), "removal", arrays)
    if matrix.recipe is not None and data:
        meta["recipe"] = _encoded_recipe(matrix.recipe, arrays)
    if data:
        arrays["values"] = matrix.values
        if matrix.members is not None:
            arrays |= in_folder("members", vars(matrix.members))
    return meta, {name: array for name, array in arrays.items() if array is not None}


def _plain_part(fields: dict[str, Any], folder: str, arrays: Arrays) -> Meta:
    """The fields of a record that are no arrays. The others are added to ``arrays``, in this folder."""
    of_arrays = {name: value for name, value in fields.items() if isinstance(value, np.ndarray)}
    arrays |= in_folder(folder, of_arrays)
    return {name: value for name, value in fields.items() if name not in of_arrays}


def _encoded_recipe(recipe: Recipe, arrays: Arrays) -> Meta:
    steps = [
        [type(step).__name__, _plain_part(vars(step), f"steps/{number}", arrays)]
        for number, step in enumerate(recipe.steps)
    ]
    return _plain_part(vars(recipe) | {"steps": steps}, "recipe", arrays)


def decoded_recipe(meta: Meta, arrays: Arrays) -> Recipe:
    steps = [
        STEPS[kind](**fields | from_folder(f"steps/{number}", arrays))
        for number, (kind, fields) in enumerate(meta["recipe"]["steps"])
    ]
    return Recipe(**meta["recipe"] | from_folder("recipe", arrays) | {"steps": steps})


def _decoded_matrix(meta: Meta, arrays: Arrays) -> Matrix:
    fields: dict[str, Any] = {name: meta.get(name) for name in _PLAIN}
    fields |= {name: tuple(meta[name]) for name in _TEXTS}
    fields |= {name: arrays.get(name) for name in ("values", *_OPTIONAL)}
    for key, name in _ANNOTATIONS.items():
        fields[name] = {
            title: Categories(labels) if title in meta["categories"] else tuple(labels)
            for title, labels in meta[key].items()
        }
    fields["odd"] = None if meta.get("odd") is None else dict(meta["odd"])
    for name, kind in {"rest": Rest, "removal": Removal, "all_features": AllFeatures}.items():
        if name in meta:
            fields[name] = kind(**meta[name] | from_folder(name, arrays))
    if "recipe" in meta:
        fields["recipe"] = decoded_recipe(meta, arrays)
    if meta.get("grouping"):
        members = from_folder("members", arrays)
        fields["grouping"] = Grouping(**meta["grouping"])
        fields["members"] = Members(**members) if members else None
    return Matrix(**fields)


def decoded(meta: Meta, arrays: Arrays) -> Run:
    params = meta["settings"]
    if meta["metric_is_function"]:
        params["metric"] = UnsavedMetric(params["metric"])
    matrix = _decoded_matrix(meta, arrays)
    if len(arrays["linkage"]) != len(matrix.names) - 1 or not is_valid_linkage(arrays["linkage"]):
        raise ValueError("its tree and names do not fit together")
    run = Run(
        settings=Settings(**params),
        matrix=matrix,
        advice=Advice(notes=tuple(meta["notes"]), depths=arrays.get("depths")),
        tree=Tree.of(arrays["linkage"]),
        hypotheses={name: tuple(members) for name, members in meta["hypotheses"].items()},
        seed=meta["seed"],
        sizes=arrays["sizes"],
        n_boot=meta["n_boot"],
        counters=from_folder("counters", arrays),
        version=meta["version"],
    )
    check_counters(run.counters, run)
    _check_whole(run)
    return run


def _check_whole(run: Run) -> None:
    """Whatever the settings imply must be there, or the run would go on as one of another kind."""
    matrix = run.matrix
    if matrix.draws_members and (matrix.values is None) != (matrix.members is None):
        raise ValueError("it has only a part of its groups' data")
    n = matrix.scale_base(run.settings.effective_features)
    sizes, _ = replicate_sizes(n, checked_scales(run.settings.scales))
    if sizes.tolist() != run.sizes.tolist():
        raise ValueError("its scales do not fit its features or blocks")
    if len({"near", "moves", "moved"} & run.counters.keys()) not in (0, 3):
        raise ValueError("it has only a part of its near matches")


def write_run(path: PathLike, run: Run, *, data: bool) -> None:
    write_archive(path, "result", *encoded(run, data=data))


def read_run(path: PathLike) -> Run:
    inside = Path(path).expanduser() / SAVED
    if inside.is_file():
        path = inside
    content = read_archive(path, "result")
    with damage_named(path, "result"):
        return decoded(*content)
