"""The input as it lies, before any preparation."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from .._names import folded
from .._reading import Reading, axis_of
from .._types import Bools
from ..settings import Settings
from . import checks
from .frames import Named, as_frame, coded, names_of, tabular
from .inputs import Inputs
from .orientation import Orientation, along, other_axis, with_rows
from .sparse import in_memory, is_sparse


@dataclass(frozen=True)
class Table:
    """``values`` is a DataFrame of floats. Only the members of groups may be a sparse array instead.

    ``categorical`` marks the features whose values are codes, for Gower's distance.
    """

    values: Any
    names: tuple[list[str], list[str]]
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
    labels = next(
        (each for each in (inputs.groupby, inputs.annotations, *in_the_file.values()) if each is not None), ()
    )
    keys = (
        labels.index if isinstance(labels, pd.Series | pd.DataFrame) else labels if isinstance(labels, Mapping) else ()
    )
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
