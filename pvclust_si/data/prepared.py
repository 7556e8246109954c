"""A table → its prepared values, with the objects in rows."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._types import Floats, Ints
from ..settings import Settings
from . import checks
from .orientation import along, with_rows
from .prepare import INTENSE, Preparation, Recipe
from .storage import WOULD_BE_DENSE, DenseGenes, SparseGenes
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
    recipe: Recipe | None = None
    before_top: Any = None  # dense values, normalised and logged, with the objects in rows

    def origin(self, table: Table, source: str | None) -> dict[str, Any]:
        """The fields of a ``Matrix`` that say where it came from."""
        of_the_input = {"source": source, "n_columns": table.values.shape[1], "reading": tuple(table.reading.notes)}
        of_the_steps = {"preparation": tuple(self.steps), "thinned_as_given": table.thin_as_given}
        return of_the_input | of_the_steps | {"positions": self.features}


def prepared_dense(table: Table, settings: Settings) -> Prepared:
    orientation = table.orientation
    storage = DenseGenes(with_rows(orientation.genes, table.values), word=orientation.genes.removesuffix("s"))
    done = Preparation(
        storage,
        gene_names=along(orientation.genes, table.names),
        sample_names=along(orientation.samples, table.names),
        thin_as_given=table.thin_as_given,
    )
    done.transform(settings)
    transformed, transformed_genes = storage.frame, done.kept
    done.select_and_centre(settings)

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
    cells = transformed.to_numpy()
    # Intensities that are missing where they are not large were read with 0 for "not detected".
    zero_is_missing = settings.log2 and np.isnan(cells).any() and np.nanmin(cells) > np.log2(INTENSE)
    recipe = replace(done.recipe, of_genes=orientation.genes_are_objects, zero_is_missing=bool(zero_is_missing))
    if (settings.center or settings.standardize) and not orientation.genes_are_objects:
        uncentred = transformed.iloc[np.searchsorted(transformed_genes, done.kept[usable])]
        recipe = _with_means(recipe, uncentred, scaled=settings.standardize)
    return Prepared(
        values=values,
        objects=objects,
        features=features[usable],
        steps=done.steps,
        notes=done.notes,
        recipe=recipe,
        before_top=cells if orientation.genes_are_objects else cells.T,
    )


def _with_means(recipe: Recipe, genes: pd.DataFrame, *, scaled: bool) -> Recipe:
    """A gene that was constant told nothing, and stays 0."""
    spreads = genes.std(axis=1) if scaled else 1
    scales = np.where(genes.max(axis=1) > genes.min(axis=1), spreads, np.inf)
    return replace(recipe, means=genes.mean(axis=1).to_numpy(), scales=scales)


def prepared_sparse(storage: SparseGenes, order: Ints, table: Table, settings: Settings) -> Prepared:
    """``storage`` holds the table's members in this ``order``."""
    if table.orientation.genes_are_objects:
        raise ValueError(WOULD_BE_DENSE)
    member_names = [table.object_names[i] for i in order]
    done = Preparation(storage, gene_names=table.feature_names, sample_names=member_names)
    done.transform(settings)
    done.select_and_centre(settings)
    return Prepared(
        values=storage.rows,
        offset=storage.offset,
        objects=order,
        features=done.kept,
        steps=done.steps,
        notes=done.notes,
    )
