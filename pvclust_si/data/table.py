"""What ``fit`` is given, and the table of values that it makes of that."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from .._names import folded
from .._reading import Reading, axis_of
from .._types import Bools
from ..errors import listing, several, suggestion
from ..settings import Settings
from . import checks
from .frames import Named, as_frame, coded, from_library, headings_of, names_of, tabular
from .orientation import Orientation, along, other_axis, with_rows
from .storage import in_memory, is_sparse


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
    remove: Any = None
    source: str | None = None
    missing_numbers: Sequence[float] = ()  # those that ``auto`` replaced in data that came from no file

    def resolved(self) -> "Inputs":
        """Names of columns become those columns, and an AnnData its chosen values."""
        if not isinstance(self.remove, str | list | tuple | None):
            raise ValueError("remove takes a title of the sample sheet, or a list of them. The labels go in groups.")
        data = self.data
        annotations = self.annotations
        tables = [annotations] if isinstance(annotations, pd.DataFrame) else []
        if from_library(data, "anndata"):
            whole = getattr(data, "_adata", data)  # that of adata.raw
            tables += [whole.obs, data.var]
            data = _values(whole, data, self.layer, self.use_rep)
            if _names_columns(annotations, tables, data.shape):
                removed = [name for name in several(self.remove or ()) if any(name in table for table in tables)]
                titles = dict.fromkeys([*several(annotations), *removed])
                annotations = pd.concat([_column("groups", name, tables) for name in titles], axis=1)
            elif annotations is None and self.remove:
                annotations = pd.concat([_column("remove", name, tables) for name in several(self.remove)], axis=1)
        elif not isinstance(data, Named) and (self.layer is not None or self.use_rep is not None):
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


@dataclass(frozen=True)
class Table:
    """``values`` is a DataFrame of floats. Only the members of groups may be a sparse array instead.

    ``categorical`` marks the features whose values are codes, for Gower's distance.
    """

    values: Any
    names: tuple[list[str], list[str]]
    headings: tuple[str, str]
    orientation: Orientation
    reading: Reading
    categorical: Bools | None = None
    made_up_rows: bool = False  # whether their names are only their positions
    made_up_columns: bool = False
    samples_by_format: str | None = None
    thin_as_given: bool = False  # see ``Matrix``

    def has_made_up_names(self, axis: str) -> bool:
        return along(axis, (self.made_up_rows, self.made_up_columns))

    @property
    def is_dense(self) -> bool:
        return isinstance(self.values, pd.DataFrame)

    @property
    def object_names(self) -> list[str]:
        return along(self.orientation.objects, self.names)

    @property
    def feature_names(self) -> list[str]:
        return along(self.orientation.features, self.names)

    @property
    def n_genes(self) -> int:
        return len(along(self.orientation.genes, self.names))


def table_of(inputs: Inputs, settings: Settings, *, thin_as_given: bool = False) -> Table:
    data = tabular(inputs.data)
    reading = Reading.of(data)
    orientation = _orientation(data, settings, of_groups=inputs.groupby is not None)
    categorical = None
    if inputs.groupby is None:
        checks.check_shape(data.shape, orientation, settings, inputs.subsample)  # before a sparse matrix is made dense
        if settings.distance == "gower" and isinstance(data, pd.DataFrame):
            data, categorical = _with_categories_coded(data, settings)
    stays_sparse = inputs.groupby is not None and is_sparse(data)
    return Table(
        values=in_memory(data) if stays_sparse else as_frame(data),
        names=names_of(data),
        headings=headings_of(data),
        orientation=orientation,
        reading=reading,
        categorical=categorical,
        made_up_rows=not isinstance(inputs.data, pd.DataFrame | Named) and not _has_row_names(data),
        made_up_columns=not isinstance(data, pd.DataFrame | Named),
        samples_by_format=known_samples(data),
        thin_as_given=thin_as_given,
    )


def _has_row_names(converted: Any) -> bool:
    """Of all that is no DataFrame, only a polars frame with a first column of text has."""
    return isinstance(converted, pd.DataFrame) and not isinstance(converted.index, pd.RangeIndex)


def _orientation(data: Any, settings: Settings, *, of_groups: bool) -> Orientation:
    if of_groups:
        return Orientation(objects=settings.cluster, genes=settings.genes or settings.resampled, stated=True)
    stated = settings.genes or known_genes(data)
    return Orientation(objects=settings.cluster, genes=stated or "rows", stated=stated is not None)


def known_genes(data: Any) -> str | None:
    """An AnnData's variables; also in a table read from one."""
    return "columns" if isinstance(data, Named) else axis_of(Reading.of(data).genes, data)


def known_samples(data: Any) -> str | None:
    """Where the container or the file's format has them."""
    genes = known_genes(data)
    return other_axis(genes) if genes else axis_of(Reading.of(data).samples, data)


def samples_named_by(inputs: Inputs, names: tuple[list[str], list[str]]) -> str | None:
    """The axis that the labels fit: those given to ``fit``, or else those that the file held."""
    in_the_file = Reading.of(inputs.data).annotations
    sources = (inputs.groupby, inputs.annotations, *in_the_file.values())
    labels = next((each for each in sources if each is not None), ())
    keys = labels if isinstance(labels, Mapping) else ()
    keys = labels.index if isinstance(labels, pd.Series | pd.DataFrame) else keys
    folded_keys = {folded(str(key)) for key in keys}
    # A plain list of labels has no names, so its length must tell.
    in_rows, in_columns = (
        (len(folded_keys.intersection(map(folded, axis))), len(axis) == len(labels)) for axis in names
    )
    if in_rows == in_columns:
        return None
    return "rows" if in_rows > in_columns else "columns"


def _with_categories_coded(data: pd.DataFrame, settings: Settings) -> tuple[pd.DataFrame, Bools]:
    by_object, categorical = coded(with_rows(settings.cluster, data))
    if categorical.any() and settings.prepares:
        raise ValueError(
            "Categories cannot be normalised, ranked or centred: use the gower metric with no preparation."
        )
    return with_rows(settings.cluster, by_object), categorical
