"""The tree and its supports, written into an AnnData where scanpy looks for a dendrogram."""

import json
from typing import Any

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import dendrogram

from ..data.annotations import label_text
from ..data.frames import from_library
from ..errors import listing
from ..result.result import Result


def annotate(result: Result, adata: Any) -> None:
    if not from_library(adata, "anndata") or not hasattr(adata, "uns"):
        raise ValueError(f"annotate takes an AnnData, not {type(adata).__name__}.")
    table, grouping = adata.obs if result.settings.cluster == "rows" else adata.var, result.run.matrix.grouping
    supports = result.table.assign(members=result.table["members"].map(json.dumps))
    supports["picked"] = supports.index.isin(result.pick())
    supports = supports.set_axis(pd.Index(list(map(str, supports.index)), object, name="id"))
    supports = supports.astype(dict.fromkeys(("members", "model", "status"), object))
    if grouping is None:
        _check_names(list(map(str, table.index)), result)
        labels = pd.Series(result.labels(), result.names).loc[list(map(str, table.index))].to_numpy()
        table["pvclust"] = pd.Categorical.from_codes(labels, list(map(str, result.pick())))
        adata.uns["pvclust"] = {
            "linkage": result.tree.linkage.copy(),
            "names": list(result.names),
            "supports": supports,
        }
        return
    if grouping.title not in table:
        raise ValueError("annotate needs the column of the groups: fit with groupby naming a column of this AnnData.")
    # scanpy's plots want a leaf for every category, and number the leaves by them.
    column = table[grouping.title].astype("category")
    used = column.cat.remove_unused_categories()
    _check_names(names := [str(label_text(name)) for name in used.cat.categories], result)
    if len(colors := adata.uns.get(key := f"{grouping.title}_colors", ())) == len(column.cat.categories):
        adata.uns[key] = np.asarray(colors)[column.cat.categories.isin(used.cat.categories)]
    table[grouping.title] = used
    place = np.array([*map(names.index, result.names), *range(len(names), 2 * len(names) - 1)])
    linkage = np.column_stack([place[result.tree.children], result.tree.linkage[:, 2:]])
    drawing = dendrogram(linkage, labels=names, no_plot=True)
    entry = {
        "linkage": linkage,
        "groupby": [grouping.title],
        "use_rep": grouping.use_rep or "X",
        "cor_method": "pearson" if result.settings.distance == "correlation" else result.settings.metric_name,
        "linkage_method": result.settings.method_name,
        "categories_ordered": drawing["ivl"],
        "categories_idx_ordered": drawing["leaves"],
        "dendrogram_info": drawing,
        "supports": supports,
    }
    if (values := result.run.matrix.values) is not None:
        means = pd.DataFrame(values.T, columns=result.names)[names]
        entry["correlation_matrix"] = means.corr(
            "spearman" if entry["cor_method"] == "spearman" else "pearson"
        ).to_numpy()
    adata.uns[f"dendrogram_{grouping.title}"] = entry


def _check_names(names: list[str], result: Result) -> None:
    if sorted(names) != sorted(result.names):
        odd = sorted(set(names) ^ set(result.names)) or names
        raise ValueError(
            f"This AnnData and the fitted data differ in {listing(odd, 4)}: annotate the one that was fitted."
        )
