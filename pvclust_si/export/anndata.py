"""The tree and its supports, written into an AnnData where scanpy looks for a dendrogram."""

import json
import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import dendrogram

from .._names import numbered
from ..data.annotations import label_text
from ..data.frames import from_library
from ..data.matrix import Grouping
from ..errors import listing
from ..presentation.colors import population_colors
from ..result.division import Division
from ..result.populations import Found
from ..result.result import Result
from ..result.samples import sample_table

_COLUMNS = ("pvclust", "pvclust_inner", "pvclust_major", "pvclust_label", "pvclust_odd")


def annotate(result: Result, adata: Any, found: Found | None) -> None:
    if not from_library(adata, "anndata") or not hasattr(adata, "uns"):
        raise ValueError(f"annotate takes an AnnData, not {type(adata).__name__}.")
    # A view of an AnnData becomes a copy at its first change, and what was fetched from it before is then stale.
    # So the changes are made in copies, and put back whole.
    side = "obs" if result.settings.cluster == "rows" else "var"
    table = pd.DataFrame(getattr(adata, side)).copy()
    uns = dict(adata.uns)
    grouping = result.run.matrix.grouping
    if grouping is None:
        table = table.drop(columns=list(_COLUMNS), errors="ignore")  # those of an earlier tree
        uns = {key: value for key, value in uns.items() if key.removesuffix("_colors") not in _COLUMNS}
        _annotate_objects(result, table, uns)
        if found is not None:
            _annotate_populations(found, table, uns)
    else:
        _annotate_groups(result, grouping, table, uns)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*names are not unique")
        setattr(adata, side, table)
    adata.uns = uns


def _supports(result: Result) -> pd.DataFrame:
    """The table in the types that an h5ad file can hold."""
    supports = result.exported.assign(members=result.table["members"].map(json.dumps))
    supports["position"] = result.tree.positions[result.tree.n_objects : -1] + 0.5  # scanpy's rows are at ½, 1½ …
    supports = supports.set_axis(pd.Index(list(map(str, supports.index)), object, name="id"))
    return supports.astype(dict.fromkeys(("members", "model", "status"), object))


def _annotate_objects(result: Result, table: pd.DataFrame, uns: Any) -> None:
    names = numbered(list(map(str, table.index)))
    # The preparation may have dropped some of the genes that were clustered. Those get no cluster.
    may_lack_some = result.run.matrix.objects_are_genes and result.settings.prepares
    fitted = set(result.names)
    left_out = set(result.run.matrix.rest.names) if result.run.matrix.rest else set()
    _check_names([name for name in names if name in fitted or not (may_lack_some or name in left_out)], result)

    def column(division: Division) -> pd.Categorical:
        return division.by_object().cat.rename_categories(str).reindex(names).array

    table["pvclust"] = column(Division.of_picks(result))
    if result.inner_picks():
        table["pvclust_inner"] = column(Division.of_clusters(result, result.inner_picks()))
    uns["pvclust"] = {"linkage": result.tree.linkage.copy(), "names": list(result.names), "supports": _supports(result)}


def _annotate_populations(found: Found, table: pd.DataFrame, uns: Any) -> None:
    """With their colours, where scanpy's plots look for them."""
    samples = sample_table(found.result, found, design=None).reindex(numbered(list(map(str, table.index))))
    colors = population_colors(found)
    for column, division in (("major", found.major), ("label", found.division)):
        table[f"pvclust_{column}"] = pd.Categorical(samples[column], pd.Index(division.names, object))
        uns[f"pvclust_{column}_colors"] = np.array([colors[name] for name in division.names], object)
    table["pvclust_odd"] = samples["odd"].astype("boolean").to_numpy(bool, na_value=False)


def _annotate_groups(result: Result, grouping: Grouping, table: pd.DataFrame, uns: Any) -> None:
    if grouping.title not in table:
        raise ValueError("annotate needs the column of the groups: fit with groupby naming a column of this AnnData.")
    # scanpy's plots want a leaf for every category, and number the leaves by them.
    column = table[grouping.title].astype("category")
    used = column.cat.remove_unused_categories()
    names = [str(label_text(name)) for name in used.cat.categories]
    _check_names(names, result)
    colors_key = f"{grouping.title}_colors"
    if len(uns.get(colors_key, ())) == len(column.cat.categories):
        uns[colors_key] = np.asarray(uns[colors_key])[column.cat.categories.isin(used.cat.categories)]
    table[grouping.title] = used

    merges = range(len(names), 2 * len(names) - 1)
    their_number = np.array([*map(names.index, result.names), *merges])  # of each of our nodes
    linkage = np.column_stack([their_number[result.tree.children], result.tree.linkage[:, 2:]])
    drawing = dendrogram(linkage, labels=used.cat.categories.tolist(), no_plot=True)  # scanpy looks these up
    settings = result.settings
    entry = {
        "linkage": linkage,
        "groupby": [grouping.title],
        "use_rep": grouping.use_rep or "X",
        "cor_method": "pearson" if settings.distance == "correlation" else settings.metric_name,
        "linkage_method": settings.method_name,
        "categories_ordered": drawing["ivl"],
        "categories_idx_ordered": drawing["leaves"],
        "dendrogram_info": drawing,
        "supports": _supports(result),
    }
    if result.run.matrix.values is not None:
        means = pd.DataFrame(result.run.matrix.values.T, columns=result.names)[names]
        method = "spearman" if settings.distance == "spearman" else "pearson"
        entry["correlation_matrix"] = means.corr(method).to_numpy()
    uns[f"dendrogram_{grouping.title}"] = entry


def _check_names(names: list[str], result: Result) -> None:
    if sorted(names) != sorted(result.names):
        odd = sorted(set(names) ^ set(result.names)) or names
        raise ValueError(
            f"This AnnData and the fitted data differ in {listing(odd, 4)}: annotate the one that was fitted."
        )
