"""A table and the arguments of ``fit`` → the checked matrix."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from .._names import numbered
from .._types import Floats
from ..settings import Settings
from . import checks
from .annotations import Annotations, align_annotations, by_position, feature_blocks, labels_of
from .frames import digest_of, read_only
from .grouped import grouped_matrix
from .matrix import Matrix
from .odd import odd_samples
from .orientation import along
from .prepared import prepared_dense
from .removal import Removal
from .table import Inputs, Table


def build_matrix(table: Table, inputs: Inputs, settings: Settings, notes: list[str], removal: Removal | None) -> Matrix:
    """What the user should know of these steps is added to ``notes``."""
    inputs = _lined_up(inputs, table, settings)
    if inputs.groupby is not None:
        return grouped_matrix(table, inputs, settings, notes)
    if settings.resample == "members":
        raise ValueError("resample='members' needs groups: pass groupby to fit (--groupby).")

    if removal is not None:
        removal.check(along(table.orientation.samples, table.names))
    prepared = prepared_dense(table, inputs, settings, removal)
    notes += prepared.notes
    values = read_only(prepared.values)
    names = checks.unique_names([table.object_names[i] for i in prepared.objects], notes)
    features = tuple(table.feature_names[i] for i in prepared.features)
    checks.check_objects(values, names, settings)

    blocks = feature_blocks(inputs.blocks, table.feature_names, kept=prepared.features)
    of_objects, of_features = align_annotations(inputs.annotations, names, features, notes)
    _add_those_of_the_file(table, [(of_objects, names), (of_features, features)])
    prepared_axis = table.orientation.genes if settings.prepares or removal else None
    return Matrix(
        values=values,
        names=names,
        feature_names=features,
        n_missing=int(np.isnan(values).sum()),
        made_up_names=table.has_made_up_names(table.orientation.objects),
        object_annotations=of_objects,
        feature_annotations=of_features,
        digest=digest_of(
            table.values, prepared_axis, table.categorical, *([removal.terms.round(9)] if removal else [])
        ),
        removal=removal,
        all_features=prepared.all_features,
        blocks=blocks,
        categorical=None if table.categorical is None else table.categorical[prepared.features],
        objects_are_genes=_objects_are_genes(table, settings),
        odd=odd_among(prepared.before_top, table, settings),
        recipe=prepared.recipe(table, inputs),
        symbols=table.reading.symbols_of(features),
        **prepared.origin(table, inputs.source),
    )


def removal_of(table: Table, inputs: Inputs, settings: Settings) -> Removal | None:
    if not inputs.remove:
        return None
    if inputs.groupby is not None:
        raise ValueError("remove does not go with groupby. To allow for donors or batches there, give them as blocks.")
    samples = numbered(along(table.orientation.samples, table.names))
    genes = along(table.orientation.genes, table.names)
    given = inputs.annotations
    if table.has_made_up_names(table.orientation.samples):
        given = by_position(given, len(samples))
    of_samples, of_genes = align_annotations(given, samples, genes, notes=[])
    _add_those_of_the_file(table, [(of_samples, samples), (of_genes, genes)])
    if of_genes and not of_samples:
        axis = table.orientation.genes
        raise ValueError(
            f"remove acts on each gene, and the genes are taken to be the {axis}, which the sheet describes. If those "
            f"are the samples, give genes={table.orientation.samples!r} (--genes {table.orientation.samples})."
        )
    return Removal.of(inputs.remove, of_samples, samples)


def odd_among(transformed: Floats, table: Table, settings: Settings) -> dict[int, str]:
    """Of some objects of the table, before ``top`` and centring. Genes are never odd."""
    genes_are_objects = table.orientation.genes_are_objects
    if _objects_are_genes(table, settings) or (genes_are_objects and settings.normalize):
        return {}
    own_units = settings.standardize or settings.distance in ("gower", "seuclidean")
    measures = transformed if table.categorical is None else transformed[:, ~table.categorical]
    return odd_samples(measures, own_units=own_units)


def _lined_up(inputs: Inputs, table: Table, settings: Settings) -> Inputs:
    """Where the data has no names, a Series or DataFrame of labels goes by position."""
    blocks_are_of_members = inputs.groupby is not None and settings.resample != "features"
    if table.has_made_up_names(table.orientation.objects):
        n_objects = len(table.object_names)
        inputs = replace(
            inputs,
            annotations=by_position(inputs.annotations, n_objects),
            groupby=by_position(inputs.groupby, n_objects),
            blocks=by_position(inputs.blocks, n_objects) if blocks_are_of_members else inputs.blocks,
        )
    if table.has_made_up_names(table.orientation.features) and not blocks_are_of_members:
        inputs = replace(inputs, blocks=by_position(inputs.blocks, len(table.feature_names)))
    return inputs


def _add_those_of_the_file(table: Table, sides: list[tuple[Annotations, Sequence[str]]]) -> None:
    """Each goes to the first side whose names it knows. An annotation that the user gave keeps its place."""
    for title, by_name in table.reading.annotations.items():
        for annotations, names in sides:
            if not by_name.keys().isdisjoint(names):
                column = pd.Series([by_name.get(name) for name in names], name=title, dtype=object)
                annotations.setdefault(title, labels_of(column, is_from_a_file=True))
                break


def _objects_are_genes(table: Table, settings: Settings) -> bool | None:
    """None where neither a statement nor a step of the preparation shows where the user takes the genes to be."""
    if table.orientation.stated or settings.top or settings.center or settings.standardize:
        return table.orientation.genes_are_objects
    return None
