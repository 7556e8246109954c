"""The values behind a heatmap."""

from dataclasses import dataclass

import numpy as np
from scipy.cluster.hierarchy import leaves_list, linkage

from .._types import Floats, Ints
from ..errors import check_integer
from .result import Result


@dataclass(frozen=True)
class Heat:
    """``values`` is (the most variable features, the objects in leaf order), each gene less its mean."""

    features: Ints
    values: Floats
    limit: float
    rows_title: str
    values_title: str

    @classmethod
    def of(cls, result: Result, max_features: int) -> "Heat":
        matrix = result.run.matrix
        data = np.ma.masked_invalid(matrix.data("the heatmap")[result.tree.order].T, copy=False)
        # Failing the user's word, a sample sheet that fits only the shorter side shows where the samples are.
        annotated = matrix.feature_annotations and not matrix.object_annotations and data.shape[0] < data.shape[1]
        of_genes = bool(annotated) if matrix.objects_are_genes is None else matrix.objects_are_genes
        data -= data.mean(axis=0 if of_genes else 1, keepdims=True)
        variance = data.var(axis=1).filled(-1)
        rows = np.sort(np.argsort(-variance, kind="stable")[: check_integer("max_features", max_features, 2)])
        rows = rows[leaves_list(linkage(data[rows].filled(0), "ward"))]
        rows_title = f"{len(data):,} {'samples' if of_genes else 'features'}"
        if len(rows) < len(data):
            rows_title = f"the {len(rows):,} most variable of {rows_title}"
        return cls(
            features=rows,
            values=data[rows].filled(np.nan),
            limit=float(np.quantile(np.abs(data[rows].compressed()), 0.98)) or 1,
            rows_title=rows_title,
            values_title=f"value − {'gene' if of_genes else 'feature'}'s mean",
        )
