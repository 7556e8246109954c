"""Modules: the branches of a tree of genes."""

import numpy as np
import pandas as pd

from .division import Division, cut
from .result import Result

_LEAST_GENES = 3
_OF_ALL = 0.02  # of the genes. A smaller branch is only a few that are alike
_ALIKE = 0.5  # the distance at which a tree is cut if its branches cannot be tested: a mean correlation of ½


def can_be_tested(genes: Result) -> bool:
    return not genes.run.rests_on_few.all()


def modules_of(genes: Result) -> dict[str, int]:
    """Each one's cluster, by names M1, M2 … from the top of the figure: the outermost stable branches of some size."""
    ids = genes.boxed() if can_be_tested(genes) else cut(genes, None, _ALIKE)["cluster_id"].dropna().unique().tolist()
    least = max(_LEAST_GENES, _OF_ALL * len(genes.names))
    holds_others = genes.outliers.around if genes.inner_picks() and genes.outliers else None
    large = [id for id in ids if genes.table.at[id, "size"] >= least and id != holds_others]
    return {f"M{number}": id for number, id in enumerate(sorted(large, key=lambda id: genes.tree.span(id).start), 1)}


def gene_table(genes: Result) -> pd.DataFrame:
    """In the order of the tree. A module that could not be tested has no SI."""
    modules = modules_of(genes)
    ids = Division.of_clusters(genes, modules.values()).by_object().astype("Int64").rename_axis("feature")
    table = pd.DataFrame({"module": ids.map({id: name for name, id in modules.items()}), "cluster_id": ids})
    table = table.join(genes.table["si"].where(~genes.flagged), on="cluster_id")
    return table.iloc[genes.tree.order]


def profiles(genes: Result) -> pd.DataFrame:
    """Each module's mean z-score in each sample."""
    values = pd.DataFrame(genes.run.matrix.data("modules").T, pd.Index(genes.run.matrix.feature_names, name="name"))
    scores = (values - values.mean()) / values.std().replace(0, np.nan)
    means = {name: scores.iloc[:, genes.tree.members(id)].mean(axis=1) for name, id in modules_of(genes).items()}
    return pd.DataFrame(means, index=values.index)
