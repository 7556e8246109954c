"""What ``fit`` is given, with an AnnData's values and columns looked up."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ..errors import listing, several, suggestion
from .frames import Named, from_library


@dataclass(frozen=True)
class Inputs:
    """See ``PvClust.fit``, which calls the annotations ``groups``. ``source`` is the name of the data's file."""

    data: Any
    hypotheses: Any = None
    annotations: Any = None
    blocks: Any = None
    groupby: Any = None
    layer: str | None = None
    use_rep: str | None = None
    subsample: int | None = None
    source: str | None = None

    def resolved(self) -> "Inputs":
        """Names of columns become those columns, and an AnnData its chosen values."""
        data = self.data
        annotations = self.annotations
        tables = [annotations] if isinstance(annotations, pd.DataFrame) else []
        if from_library(data, "anndata"):
            whole = getattr(data, "_adata", data)  # that of adata.raw
            tables += [whole.obs, data.var]
            data = _values(whole, data, self.layer, self.use_rep)
            if _names_columns(annotations, tables, data.shape):
                annotations = pd.concat([_column("groups", name, tables) for name in several(annotations)], axis=1)
        elif self.layer is not None or self.use_rep is not None:
            raise ValueError("layer and use_rep choose among the values of an AnnData, and the data is none.")
        blocks = _column("blocks", self.blocks, tables) if isinstance(self.blocks, str) else self.blocks
        groupby = _column("groupby", self.groupby, tables) if isinstance(self.groupby, str) else self.groupby
        return replace(self, data=data, annotations=annotations, blocks=blocks, groupby=groupby)


def _names_columns(given: Any, tables: list[pd.DataFrame], shape: tuple[int, int]) -> bool:
    """A list may name columns, or hold a label for each object."""
    if isinstance(given, list | tuple):
        is_column = [any(name in table for table in tables) for name in given]
        if len(given) in shape:
            return all(is_column) and len(set(given)) == len(given)
        return any(is_column)
    return isinstance(given, str)


def _column(argument: str, name: Any, tables: list[pd.DataFrame]) -> pd.Series:
    for table in tables:
        if name in table:
            return table[name]
    known = [str(column) for table in tables for column in table]
    if not known:
        raise ValueError(f"{argument} is {name!r}, but there is no AnnData or sample sheet with such a column.")
    raise ValueError(f"{argument} is {name!r}, but the columns are {listing(known, 20)}.{suggestion(name, known)}")


def _values(whole: Any, data: Any, layer: str | None, use_rep: str | None) -> Named:
    if layer is not None and use_rep is not None:
        raise ValueError("Give layer or use_rep, and not both.")
    if use_rep == "raw" and whole.raw is not None and "raw" not in whole.obsm:
        data = whole.raw
        use_rep = None
    if use_rep not in (None, "X"):
        if use_rep not in whole.obsm:
            raise ValueError(f"use_rep is {use_rep!r}, but obsm has {listing(whole.obsm) or 'nothing'}.")
        values = whole.obsm[use_rep]
        columns = getattr(values, "columns", [f"{use_rep}_{j + 1}" for j in range(values.shape[1])])
        return Named(values.to_numpy() if isinstance(values, pd.DataFrame) else values, whole.obs_names, columns)
    layers = getattr(data, "layers", {})
    if layer is not None and layer not in layers:
        raise ValueError(f"layer is {layer!r}, but the layers are {listing(layers) or 'none'}.")
    values = data.X if layer is None else layers[layer]
    if values is None:
        raise ValueError(f"The AnnData has no X: give layer, one of {listing(layers) or 'none'}, or use_rep.")
    return Named(values, whole.obs_names, data.var_names)
