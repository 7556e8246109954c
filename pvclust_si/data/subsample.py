"""Too many objects for a tree: a seeded sample is clustered, and the rest is kept, to be placed in its populations."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .._names import numbered
from .._types import Ints
from ..settings import Settings
from .annotations import Annotations, align_annotations, as_sheet, by_position
from .build import build_matrix, odd_among, removal_of
from .matrix import Matrix, Rest
from .orientation import with_rows
from .preparation import Recipe
from .removal import Removal
from .table import Inputs, Table

_CHECKED_TOGETHER = 300  # objects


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
    of_the_chosen = of_the_rest = removal = removal_of(whole, inputs, settings)
    if removal is not None and not whole.orientation.genes_are_objects:
        of_the_chosen = removal.of_some(chosen)
        of_the_rest = removal.of_some(np.setdiff1d(np.arange(len(whole.object_names)), chosen))
        if np.linalg.matrix_rank(of_the_chosen.terms) < np.linalg.matrix_rank(removal.terms):
            raise ValueError(
                "The subsample lacks some of the levels to remove: give a larger one, or merge rare levels."
            )
    matrix = build_matrix(table, own, settings, notes, of_the_chosen)
    rest = _the_rest(matrix, whole, chosen, inputs, settings, of_the_rest)
    return table, replace(matrix, rest=rest, n_columns=whole.values.shape[1])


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


def _the_rest(
    matrix: Matrix, whole: Table, chosen: Ints, inputs: Inputs, settings: Settings, removal: Removal | None
) -> Rest:
    assert matrix.recipe is not None
    places = np.setdiff1d(np.arange(len(whole.object_names)), chosen)
    table = _part_of(whole, places)
    frame = with_rows(settings.cluster, table.values)
    names = table.object_names

    annotations: Annotations = {}
    if matrix.object_annotations and isinstance(inputs.annotations, pd.DataFrame):
        annotations, _ = align_annotations(inputs.annotations, [*names, *matrix.names], (), notes=[])
    for title, by_name in whole.reading.annotations.items():
        if title in matrix.object_annotations:
            annotations.setdefault(title, tuple(map(by_name.get, names)))
    return Rest(
        names=names,
        places=places,
        values=matrix.recipe.applied(frame, settings, removal),
        annotations={title: labels[: len(names)] for title, labels in annotations.items()},
        odd=_odd_of_the_rest(matrix.recipe, whole, chosen, places, settings),
    )


def _odd_of_the_rest(recipe: Recipe, whole: Table, chosen: Ints, places: Ints, settings: Settings) -> dict[str, str]:
    """A batch at a time, since the cost grows as the cube. Objects of the tree fill a small batch up."""
    frame = with_rows(settings.cluster, whole.values)
    names = numbered(whole.object_names)
    n_batches = -(-len(places) // _CHECKED_TOGETHER)
    odd: dict[int, str] = {}
    for first in range(n_batches):
        batch = places[first::n_batches]  # from all parts of the table, which may be sorted
        company = np.concatenate([batch, chosen])[:_CHECKED_TOGETHER]
        found = odd_among(recipe.transformed(frame.iloc[company], settings), whole, settings)
        odd |= {batch[i]: why for i, why in found.items() if i < len(batch)}
    return {names[place]: odd[place] for place in sorted(odd)}
