"""Too many objects for a tree: a seeded sample is clustered, and the rest is kept, to be placed in its populations."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from .._names import numbered
from .._types import Floats, Ints
from ..settings import Settings
from .annotations import Annotations, align_annotations, as_sheet, by_position
from .build import build_matrix
from .matrix import Matrix, Rest
from .orientation import with_rows
from .table import Inputs, Table


def subsampled(
    whole: Table, chosen: Ints, inputs: Inputs, settings: Settings, notes: list[str]
) -> tuple[Table, Matrix]:
    """The table of the chosen objects, and their matrix, which holds the rest too."""
    _check(inputs, whole, settings)
    inputs = _with_named_labels(inputs, whole)
    table = _part_of(whole, chosen)
    own = inputs
    sheet = inputs.annotations
    if isinstance(sheet, pd.DataFrame) and sheet.index.isin(whole.object_names).all():
        # Where names are numbers, the lines of the rest would pass for those of the features.
        own = replace(inputs, annotations=sheet[sheet.index.isin(table.object_names)])
    return table, _with_the_rest(build_matrix(table, own, settings, notes), whole, chosen, inputs, settings)


def _check(inputs: Inputs, table: Table, settings: Settings) -> None:
    if inputs.groupby is not None:
        raise ValueError("subsample does not go with groupby, which clusters only the groups' means: leave one out.")
    if table.orientation.genes_are_objects and (settings.top or settings.normalize):
        raise ValueError(
            f"subsample does not go with top or normalize on the {settings.cluster} that are clustered. If the genes "
            f"are the {settings.resampled}, say so (genes, --genes); if not, use top alone."
        )


def _part_of(table: Table, objects: Ints) -> Table:
    """Repeated names are numbered first, so that they mean the same in both parts."""
    axis = table.orientation.objects
    frame = with_rows(axis, table.values).set_axis(numbered(table.object_names)).iloc[objects]
    frame = with_rows(axis, frame)
    return replace(table, values=frame, names=(list(frame.index), list(frame.columns)))


def _with_named_labels(inputs: Inputs, table: Table) -> Inputs:
    """Labels that go by position get the objects' names, before the positions change."""
    given = inputs.annotations
    if table.has_made_up_names(table.orientation.objects):
        given = by_position(given, len(table.object_names))
    sheet = as_sheet(given, numbered(table.object_names))
    return inputs if sheet is None else replace(inputs, annotations=sheet)


def _with_the_rest(matrix: Matrix, whole: Table, chosen: Ints, inputs: Inputs, settings: Settings) -> Matrix:
    assert matrix.recipe is not None
    places = np.setdiff1d(np.arange(len(whole.object_names)), chosen)
    table = _part_of(whole, places)
    frame = with_rows(settings.cluster, table.values)
    names = table.object_names

    def values_of(features: Sequence[str]) -> Floats:
        if features is matrix.feature_names:  # by place, since their names may repeat
            return frame.to_numpy()[:, matrix.positions]
        return frame.set_axis(numbered(table.feature_names), axis=1)[numbered(list(features))].to_numpy()

    annotations: Annotations = {}
    if matrix.object_annotations and isinstance(inputs.annotations, pd.DataFrame):
        annotations, _ = align_annotations(inputs.annotations, [*names, *matrix.names], (), notes=[])
    for title, by_name in whole.reading.annotations.items():
        if title in matrix.object_annotations:
            annotations.setdefault(title, tuple(map(by_name.get, names)))
    rest = Rest(
        names=names,
        places=places,
        values=matrix.recipe.applied(values_of, matrix.feature_names, settings),
        annotations={title: labels[: len(names)] for title, labels in annotations.items()},
    )
    return replace(matrix, rest=rest, n_columns=whole.values.shape[1])
