"""A table → its prepared values, with the objects in rows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._names import numbered
from .._types import Floats, Ints
from ..settings import Settings
from . import checks
from .frames import read_only
from .matrix import AllFeatures
from .orientation import along, with_rows
from .preparation import REMOVING, SELECTING, TRANSFORMING, Genes, Recipe, Step, fit_steps
from .removal import Removal
from .storage import WOULD_BE_DENSE, DenseGenes, SparseGenes
from .table import Inputs, Table

_MOST_KEPT_CELLS = 4_000_000  # of the genes before ``top``: 32 MB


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
    all_features: AllFeatures | None = None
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
    steps += fit_steps(REMOVING, genes, settings)
    before_selection = storage.frame, genes.positions
    steps += fit_steps(SELECTING, genes, settings)
    keeps_the_others = (
        len(genes) < len(before_selection[1]) and not orientation.genes_are_objects and inputs.groupby is None
    )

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
        all_features=_all_features(*before_selection, table, settings) if keeps_the_others else None,
        before_top=transformed if orientation.genes_are_objects else transformed.T,
    )


def _all_features(frame: pd.DataFrame, positions: Ints, table: Table, settings: Settings) -> AllFeatures:
    """By the last steps again, with a ``top`` that only keeps memory and files modest."""
    assert settings.top is not None
    storage = DenseGenes(frame, word="gene")
    genes = Genes(storage, gene_names=[table.feature_names[i] for i in positions], sample_names=table.object_names)
    fit_steps(SELECTING, genes, settings.changed(top=max(settings.top, _MOST_KEPT_CELLS // frame.shape[1])))
    names = genes.names.tolist()
    values = read_only(storage.counts().T)
    return AllFeatures(names=names, symbols=table.reading.symbols_of(names), values=values, n_in_all=len(positions))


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
