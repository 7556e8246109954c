"""A table → its prepared values, with the objects in rows."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._types import Floats, Ints
from ..settings import Settings
from . import checks
from .orientation import along, with_rows
from .prepare import Preparation
from .sparse import WOULD_BE_DENSE, SparseGenes
from .storage import DenseGenes
from .table import Table


@dataclass(frozen=True)
class Prepared:
    """The prepared values are ``values`` less ``offset``, which only sparse ones need.

    ``objects`` and ``features`` are the positions in the input of those that remain.
    """

    values: Any
    objects: Ints
    features: Ints
    steps: list[str]
    notes: list[str]
    offset: Floats | float = 0


def prepared_dense(table: Table, settings: Settings) -> Prepared:
    orientation = table.orientation
    storage = DenseGenes(with_rows(orientation.genes, table.values), word=orientation.genes.removesuffix("s"))
    done = Preparation(
        storage,
        gene_names=along(orientation.genes, table.names),
        sample_names=along(orientation.samples, table.names),
        thin_as_given=table.thin_as_given,
    )
    done.apply(settings)

    all_samples: Ints = np.arange(storage.frame.shape[1])
    if orientation.genes_are_objects:
        frame = storage.frame
        objects = done.kept
        features = all_samples
    else:
        frame = storage.frame.T
        objects = all_samples
        features = done.kept
    usable = checks.usable_features(frame, settings, done.notes)
    values = frame.to_numpy()
    if not usable.all():
        values = values[:, usable]
    return Prepared(values=values, objects=objects, features=features[usable], steps=done.steps, notes=done.notes)


def prepared_sparse(storage: SparseGenes, order: Ints, table: Table, settings: Settings) -> Prepared:
    """``storage`` holds the table's members in this ``order``."""
    if table.orientation.genes_are_objects:
        raise ValueError(WOULD_BE_DENSE)
    member_names = [table.object_names[i] for i in order]
    done = Preparation(storage, gene_names=table.feature_names, sample_names=member_names)
    done.apply(settings)
    return Prepared(
        values=storage.rows,
        offset=storage.offset,
        objects=order,
        features=done.kept,
        steps=done.steps,
        notes=done.notes,
    )
