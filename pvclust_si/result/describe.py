"""What a cluster is made of, and what sets it apart."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._types import Floats, Ints
from ..data.annotations import Labels, kind_of, numbers_of
from .result import Result

_COMPOSITION = ["id", "annotation", "label", "count", "size", "in_all", "summary"]


class _Spread(NamedTuple):
    """Of each feature in some objects: how many have it, their mean, and their squares about it."""

    n: Floats
    mean: Floats
    squares: Floats

    @classmethod
    def of(cls, rows: Floats) -> "_Spread":
        n = (~np.isnan(rows)).sum(axis=0).astype(float)
        mean = np.nansum(rows, axis=0) / np.maximum(n, 1)
        return cls(n, mean, np.nansum((rows - mean) ** 2, axis=0))

    def joined(self, other: "_Spread") -> "_Spread":
        """The squares of a union are those of its parts, plus n₁n₂/n times the squared gap of their means."""
        n = self.n + other.n
        gap = other.mean - self.mean
        share = other.n / np.maximum(n, 1)
        return _Spread(n, self.mean + share * gap, self.squares + other.squares + self.n * share * gap**2)


def _contrast(inside: _Spread, sibling: _Spread) -> dict[str, Floats]:
    means = [np.where(side.n > 0, side.mean, np.nan) for side in (inside, sibling)]
    spread = np.sqrt((inside.squares + sibling.squares) / np.maximum(inside.n + sibling.n - 2, 1))
    # Among few objects some spreads are tiny by chance, so each is averaged with that of all features.
    score = (means[0] - means[1]) / ((spread + (spread.mean() or 1)) / 2)
    return {"mean": means[0], "mean_sibling": means[1], "difference": means[0] - means[1], "score": score}


def _ranked(result: Result, columns: dict[str, Floats], count: int | None = None) -> pd.DataFrame:
    """The features by the size of their score, or only the first ``count``."""
    matrix = result.run.matrix
    if matrix.categorical is not None:  # codes have no mean
        columns = {name: np.where(matrix.categorical, np.nan, column) for name, column in columns.items()}
    key = -np.nan_to_num(np.abs(columns["score"]), nan=-1)
    best = np.arange(len(key))
    if count is not None and count < len(key):  # spares sorting them all, for every cluster
        best = np.sort(key.argpartition(count)[:count])
    best = best[key[best].argsort(kind="stable")]
    names = pd.Index([matrix.feature_names[i] for i in best], name="feature")
    table = pd.DataFrame({name: column[best] for name, column in columns.items()}, index=names)
    return table.assign(symbol=[matrix.symbols[i] for i in best.tolist()]) if matrix.symbols else table


def raised_first(markers: pd.DataFrame) -> pd.DataFrame:
    return markers.sort_values("score", key=lambda score: ~(score > 0), kind="stable")


def shown_names(markers: pd.DataFrame) -> list[str]:
    return list(markers.get("symbol", markers.index))


def searched(result: Result, *, all_features: bool) -> Result:
    if not all_features:
        return result
    result.run.matrix.check_all_features()
    return result.with_all_features


def markers_between(result: Result, inside: Ints, others: Ints, count: int | None = None) -> pd.DataFrame:
    values = result.run.matrix.data("markers")
    return _ranked(result, _contrast(_Spread.of(values[inside]), _Spread.of(values[others])), count)


def markers(result: Result, id: int) -> pd.DataFrame:
    if isinstance(id, str):
        raise ValueError(f"markers takes a cluster's id, from 1 to {len(result.table)}, not {id!r}.")
    tree = result.tree
    node = tree.node(result.row_of(id))
    return markers_between(result, inside=tree.below(node), others=tree.below(tree.sibling(node)))


def top_markers(result: Result, count: int) -> Iterator[tuple[int, pd.DataFrame]]:
    """The first rows of every cluster's markers, in one pass up the tree."""
    tree = result.tree
    values = result.run.matrix.data("markers")
    open_nodes = dict[int, _Spread]()
    p = tree.n_objects
    for parent, nodes in enumerate(tree.children.tolist(), p):
        sides = [open_nodes.pop(node) if node >= p else _Spread.of(values[[node]]) for node in nodes]
        for node, inside, sibling in zip(nodes, sides, sides[::-1], strict=True):
            if node >= p:
                yield node - p + 1, _ranked(result, _contrast(inside, sibling), count)
        open_nodes[parent] = sides[0].joined(sides[1])


def check_annotated(result: Result) -> None:
    if not result.run.matrix.object_annotations:
        raise ValueError("composition needs annotations of the objects: pass groups to fit.")


def composition(result: Result) -> pd.DataFrame:
    return make_up(result, {id: result.tree.members(id) for id in result.tree.ids})


def make_up(result: Result, sets: Mapping[Any, Ints]) -> pd.DataFrame:
    """Of any named sets of objects, by every annotation that is no column of ids."""
    rows: list[tuple[object, ...]] = []
    for title, labels in result.run.matrix.object_annotations.items():
        kind = kind_of(labels)
        if kind == "numbers":
            rows += _by_numbers(title, numbers_of(labels), sets)
        elif kind == "categories":
            rows += _by_categories(title, labels, sets)
    return pd.DataFrame(rows, columns=_COMPOSITION).set_index("id").sort_index(kind="stable")


def _by_numbers(title: str, numbers: Floats, sets: Mapping[Any, Ints]) -> Iterator[tuple[object, ...]]:
    is_known = ~np.isnan(numbers)
    for id, members in sets.items():
        known = numbers[members[is_known[members]]]
        if len(known):
            text = f"median {np.median(known):.3g} ({known.min():.3g} to {known.max():.3g})"
            yield id, title, None, len(known), len(members), is_known.sum(), text


def _by_categories(title: str, labels: Labels, sets: Mapping[Any, Ints]) -> Iterator[tuple[object, ...]]:
    codes, levels = pd.factorize(pd.Series(labels, dtype=object))

    def tally(some: Ints) -> Ints:
        return np.bincount(some[some >= 0], minlength=len(levels))  # −1 is no label

    in_all = tally(codes)
    for id, members in sets.items():
        found = tally(codes[members])
        commonest_first = np.argsort(-found, kind="stable")
        for i in commonest_first[: np.count_nonzero(found)]:
            yield id, title, levels[i], found[i], len(members), in_all[i], f"{found[i]} of {len(members)} {levels[i]}"
