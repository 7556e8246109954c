"""A table → its prepared values, with the objects in rows."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._names import numbered
from .._types import Floats, Ints
from ..settings import Settings
from . import checks
from .orientation import along, with_rows
from .preparation import SELECTING, TRANSFORMING, Genes, Recipe, Step, fit_steps
from .removal import Removal
from .storage import WOULD_BE_DENSE, DenseGenes, SparseGenes
from .table import Inputs, Table


@dataclass(frozen=True)
class Prepared:
    """The prepared values are ``values`` less ``offset``, which only sparse ones need.

    ``objects`` and ``features`` are the positions in the input of those that remain.
    """

    values: Any
    objects: Ints
    features: Ints
    steps: list[Step]
    notes: list[str]
    offset: Floats | float = 0
    before_top: Any = None  # dense values, normalised and logged, with the objects in rows

    def origin(self, table: Table, source: str | None) -> dict[str, Any]:
        """The fields of a ``Matrix`` that say where it came from."""
        return {
            "source": source,
            "n_columns": table.values.shape[1],
            "reading": tuple(table.reading.notes),
            "preparation": tuple(step.said for step in self.steps if step.said),
            "thinned_as_given": table.thin_as_given,
            "positions": self.features,
        }

    def recipe(self, table: Table, inputs: Inputs) -> Recipe:
        return Recipe(
            steps=self.steps,
            features=numbered(table.feature_names),
            used=self.features,
            of_genes=table.orientation.genes_are_objects,
            width=len(table.feature_names),
            layer=inputs.layer or table.reading.layer,
            use_rep=inputs.use_rep,
        )


def prepared_dense(table: Table, inputs: Inputs, settings: Settings, removal: Removal | None = None) -> Prepared:
    orientation = table.orientation
    storage = DenseGenes(with_rows(orientation.genes, table.values), word=orientation.genes.removesuffix("s"))
    genes = Genes(
        storage,
        gene_names=along(orientation.genes, table.names),
        sample_names=along(orientation.samples, table.names),
        removal=removal,
        missing_numbers=[*table.reading.missing_numbers, *inputs.missing_numbers],
        thin_as_given=table.thin_as_given,
    )
    steps = fit_steps(TRANSFORMING, genes, settings)
    transformed = storage.counts()
    steps += fit_steps(SELECTING, genes, settings)

    all_samples: Ints = np.arange(storage.frame.shape[1])
    if orientation.genes_are_objects:
        frame = storage.frame
        objects = genes.positions
        features = all_samples
    else:
        frame = storage.frame.T
        objects = all_samples
        features = genes.positions
    usable = checks.usable_features(frame, settings, genes.notes)
    values = frame.to_numpy()
    if not usable.all():
        values = values[:, usable]
    return Prepared(
        values=values,
        objects=objects,
        features=features[usable],
        steps=steps,
        notes=genes.notes,
        before_top=transformed if orientation.genes_are_objects else transformed.T,
    )


def prepared_sparse(storage: SparseGenes, order: Ints, table: Table, settings: Settings) -> Prepared:
    """``storage`` holds the table's members in this ``order``."""
    if table.orientation.genes_are_objects:
        raise ValueError(WOULD_BE_DENSE)
    member_names = [table.object_names[i] for i in order]
    genes = Genes(storage, gene_names=table.feature_names, sample_names=member_names)
    steps = fit_steps((*TRANSFORMING, *SELECTING), genes, settings)
    return Prepared(
        values=storage.rows,
        offset=storage.offset,
        objects=order,
        features=genes.positions,
        steps=steps,
        notes=genes.notes,
    )
