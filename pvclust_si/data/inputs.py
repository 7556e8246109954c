"""What ``fit`` is given, with an AnnData's values and columns looked up."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ..errors import listing, suggestion
from .frames import Named, from_library


@dataclass(frozen=True)
class Inputs:
    """See ``PvClust.fit``."""

    data: Any
    hypotheses: Any = None
    groups: Any = None
    blocks: Any = None
    groupby: Any = None
    layer: str | None = None
    use_rep: str | None = None

    def resolved(self) -> "Inputs":
        """Names of columns become those columns, and an AnnData its chosen values."""
        tables, data, groups = [self.groups] * isinstance(self.groups, pd.DataFrame), self.data, self.groups
        if from_library(data, "anndata"):
            whole = getattr(data, "_adata", data)  # that of adata.raw
            tables += [whole.obs, data.var]
            data = _values(whole, data, self.layer, self.use_rep)
            listed = [groups] if isinstance(groups, str) else groups if isinstance(groups, list | tuple) else []
            if isinstance(groups, str) or (
                len(listed) not in data.shape and any(name in table for name in listed for table in tables)
            ):
                groups = pd.concat([_column("groups", name, tables) for name in listed], axis=1)
        elif self.layer is not None or self.use_rep is not None:
            raise ValueError("layer and use_rep choose among the values of an AnnData, and the data is none.")
        blocks, groupby = (
            _column(name, given, tables) if isinstance(given, str) else given
            for name, given in (("blocks", self.blocks), ("groupby", self.groupby))
        )
        return replace(self, data=data, groups=groups, blocks=blocks, groupby=groupby)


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
        data, use_rep = whole.raw, None
    if use_rep not in (None, "X"):
        if use_rep not in whole.obsm:
            raise ValueError(f"use_rep is {use_rep!r}, but obsm has {listing(whole.obsm) or 'nothing'}.")
        values = whole.obsm[use_rep]
        columns = getattr(values, "columns", [f"{use_rep}_{j + 1}" for j in range(values.shape[1])])
        return Named(values.to_numpy() if isinstance(values, pd.DataFrame) else values, whole.obs_names, columns)
    layers = getattr(data, "layers", {})
    if layer is not None and layer not in layers:
        raise ValueError(f"layer is {layer!r}, but the layers are {listing(layers) or 'none'}.")
    if (values := data.X if layer is None else layers[layer]) is None:
        raise ValueError(f"The AnnData has no X: give layer, one of {listing(layers) or 'none'}, or use_rep.")
    return Named(values, whole.obs_names, data.var_names)
