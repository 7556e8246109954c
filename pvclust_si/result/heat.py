"""The values behind a heatmap."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import leaves_list, linkage

from .._types import Floats, Ints
from ..data.matrix import Matrix
from ..errors import check_integer, listing, several, suggestion
from .division import Division
from .populations import Found
from .result import Result

MARKERS = "markers"
USUAL_MARKERS = 40
_CANDIDATES = 3 * USUAL_MARKERS


class Centred:
    """``values`` is (features, the objects in leaf order), each gene less its mean, and masked where it is missing.

    ``shown`` is the same, or with ``zscore`` over each gene's standard deviation.
    """

    def __init__(self, result: Result, *, zscore: bool = False) -> None:
        matrix = result.run.matrix
        values = np.ma.masked_invalid(matrix.data("the heatmap")[result.tree.order].T, copy=False)
        n_features, n_objects = values.shape
        # Failing the user's word, a sample sheet that fits only the shorter side shows where the samples are.
        annotated = matrix.feature_annotations and not matrix.object_annotations and n_features < n_objects
        self.of_genes = bool(annotated) if matrix.objects_are_genes is None else matrix.objects_are_genes
        values -= values.mean(axis=0 if self.of_genes else 1, keepdims=True)
        self.values = values
        self.shown = values
        if zscore:
            spreads = values.std(axis=0 if self.of_genes else 1, ddof=1, keepdims=True).filled(0)
            self.shown = values / np.where(spreads > 0, spreads, 1)

    def most_variable(self, count: int) -> Ints:
        """Of rows that tie for the last places, as those of presence and absence do, each pattern gets its turn."""
        variance = self.values.var(axis=1).filled(-1)
        last = np.sort(variance)[::-1][:count][-1]
        is_tied = np.isclose(variance, last, rtol=1e-9, atol=0)
        tied = pd.Series([row.tobytes() for row in self.values[is_tied].filled(np.nan).round(9)])
        in_turns = np.flatnonzero(is_tied)[tied.groupby(tied).cumcount().argsort(kind="stable")]
        return np.sort(np.concatenate([np.flatnonzero((variance > last) & ~is_tied), in_turns])[:count])


@dataclass(frozen=True, kw_only=True)
class Heat:
    """``values`` has the rows of ``features``. ``tree`` is their linkage, if it gave their order."""

    features: Ints
    names: list[str]
    values: Floats
    tree: Floats | None
    limit: float
    rows_title: str
    values_title: str

    @classmethod
    def of(
        cls,
        result: Result,
        max_features: int,
        *,
        features: Any = None,
        clustered: bool = False,
        populations: Found | None = None,
        feature: str = "feature",
        zscore: bool = False,
    ) -> "Heat":
        """Features that were asked for keep their order, unless they are to be ``clustered``.

        ``feature`` is what one is called.
        """
        own = result
        result = own if features is None else own.with_all_features
        centred = Centred(result, zscore=zscore)
        max_features = check_integer("max_features", max_features, 2)
        title = f"{len(centred.values):,} {'sample' if centred.of_genes else feature}s"
        if features is None:
            rows = centred.most_variable(max_features)
            if len(rows) < len(centred.values):
                title = f"the {len(rows):,} most variable of {title}"
        elif isinstance(features, str) and features == MARKERS:
            rows = rows_named(result.run.matrix, _markers(own, populations, max_features))
            title = f"{len(rows):,} markers"
        else:
            rows = rows_named(result.run.matrix, several(features))
            title = ""
        tree = None
        if (features is None or clustered) and len(rows) > 1:
            tree = linkage(centred.shown[rows].filled(0), "ward")
            rows = rows[leaves_list(tree)]
        values = centred.shown[rows]
        centring = f"value − {'gene' if centred.of_genes else feature}'s mean"
        return cls(
            features=rows,
            names=[result.run.matrix.shown_features[i] for i in rows],
            values=values.filled(np.nan),
            tree=tree,
            limit=float(np.quantile(np.abs(values.compressed()), 0.98)) or 1,
            rows_title=title,
            values_title="z-score" if zscore or result.settings.standardize else centring,
        )


def rows_named(matrix: Matrix, names: Any) -> Ints:
    known = matrix.feature_names
    row_of = {name: row for names in (matrix.shown_features, known) for row, name in enumerate(names)}
    wanted = list(dict.fromkeys(map(str, names)))
    unknown = [name for name in wanted if name not in row_of]
    if unknown:
        cause = " The preparation, such as top, may have left it out." if matrix.preparation else ""
        raise ValueError(f"No feature is named {listing(unknown)}.{suggestion(unknown[0], known)}{cause}")
    if not wanted:
        raise ValueError("The list of features is empty: name at least one, or give 'markers'.")
    return np.array([row_of[name] for name in wanted])


def has_markers(result: Result, populations: Found | None) -> bool:
    return bool(result.boxed() or (populations and len(populations.major.parts) > 1))


def _telling_picks(result: Result) -> list[int]:
    """A pick of all but the odd objects gives way to those inside it, since its markers would only show the odd."""
    odd = set(result.run.matrix.odd_ones)
    passing = result.pick(outermost=False) if odd else []
    inner = [id for id in passing if len(odd.union(result.tree.members(id))) < len(result.names)]
    return result.tree.outermost(inner) or result.boxed()


def _markers(result: Result, populations: Found | None, most: int) -> list[str]:
    """An equal share for each population, or failing those for each pick, from left to right."""
    tables = (
        [part.best_markers(result, _CANDIDATES) for part in populations.told if len(part.rivals)] if populations else []
    )
    if not tables:
        tables = list(Division.of_clusters(result, _telling_picks(result)).markers(_CANDIDATES).values())
    if not tables:
        raise ValueError("No cluster is picked, so there are no markers to draw: name the features, or leave them out.")
    share = max(1, min(most, USUAL_MARKERS) // len(tables))
    names: list[str] = []
    for table in tables:
        # Those that are higher in the group come first, so that two siblings do not claim the same ones.
        best = table.drop(names, errors="ignore").dropna(subset="score").head(2 * share)
        names += best.sort_values("score", key=lambda score: score <= 0, kind="stable").index[:share].tolist()
    return names[:most]
