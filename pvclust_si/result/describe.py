"""What a cluster is made of, and what sets it apart."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._types import Floats
from ..data.annotations import kind_of, numbers_of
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
        n, gap = self.n + other.n, other.mean - self.mean
        share = other.n / np.maximum(n, 1)
        return _Spread(n, self.mean + share * gap, self.squares + other.squares + self.n * share * gap**2)


def _contrast(inside: _Spread, sibling: _Spread) -> dict[str, Floats]:
    means = [np.where(side.n > 0, side.mean, np.nan) for side in (inside, sibling)]
    spread = np.sqrt((inside.squares + sibling.squares) / np.maximum(inside.n + sibling.n - 2, 1))
    # Among few objects some spreads are tiny by chance, so each is averaged with that of all features.
    score = (means[0] - means[1]) / ((spread + (spread.mean() or 1)) / 2)
    return {"mean": means[0], "mean_sibling": means[1], "difference": means[0] - means[1], "score": score}


def _ranked(result: Result, columns: dict[str, Floats], count: int | None) -> pd.DataFrame:
    if (categorical := result.run.matrix.categorical) is not None:  # codes have no mean
        columns = {name: np.where(categorical, np.nan, column) for name, column in columns.items()}
    key = -np.nan_to_num(np.abs(columns["score"]), nan=-1)
    best = np.arange(len(key)) if count is None or count >= len(key) else np.sort(key.argpartition(count)[:count])
    best = best[key[best].argsort(kind="stable")]
    names = pd.Index([result.run.matrix.feature_names[i] for i in best], name="feature")
    return pd.DataFrame({name: column[best] for name, column in columns.items()}, names)


def markers(result: Result, id: int) -> pd.DataFrame:
    if isinstance(id, str):
        raise ValueError(f"markers takes a cluster's id, from 1 to {len(result.table)}, not {id!r}.")
    tree, values = result.tree, result.run.matrix.data("markers")
    node = tree.node(result.row_of(id))
    return _ranked(
        result, _contrast(*(_Spread.of(values[tree.below(each)]) for each in (node, tree.sibling(node)))), None
    )


def top_markers(result: Result, count: int) -> Iterator[tuple[int, pd.DataFrame]]:
    """The first rows of every cluster's markers, in one pass up the tree."""
    tree, values, open_nodes = result.tree, result.run.matrix.data("markers"), dict[int, _Spread]()
    p = tree.n_objects
    for parent, nodes in enumerate(tree.children.tolist(), p):
        sides = [open_nodes.pop(node) if node >= p else _Spread.of(values[[node]]) for node in nodes]
        for node, inside, sibling in zip(nodes, sides, sides[::-1], strict=True):
            if node >= p:
                yield node - p + 1, _ranked(result, _contrast(inside, sibling), count)
        open_nodes[parent] = sides[0].joined(sides[1])


def composition(result: Result) -> pd.DataFrame:
    tree, rows = result.tree, list[tuple[object, ...]]()
    for title, labels in result.run.matrix.object_groups.items():
        kind, numbers = kind_of(labels), numbers_of(labels)
        codes, levels = pd.factorize(pd.Series(labels, dtype=object))
        in_all = np.bincount(codes[codes >= 0], minlength=len(levels))
        for id in tree.ids if kind != "ids" else ():
            size, known = len(members := tree.members(id)), members[codes[members] >= 0]
            if kind == "numbers" and len(known):
                text = "median {:.3g} ({:.3g} to {:.3g})".format(*np.quantile(numbers[known], [0.5, 0, 1]))
                rows.append((id, title, None, len(known), size, in_all.sum(), text))
            elif kind == "categories":
                found = np.bincount(codes[known], minlength=len(levels))
                rows += [
                    (id, title, levels[i], found[i], size, in_all[i], f"{found[i]} of {size} {levels[i]}")
                    for i in np.argsort(-found, kind="stable")[: np.count_nonzero(found)]
                ]
    return pd.DataFrame(rows, columns=_COMPOSITION).set_index("id").sort_index(kind="stable")
