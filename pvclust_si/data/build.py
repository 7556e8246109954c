"""What ``fit`` is given → the checked matrix."""

from typing import Any

import numpy as np
import pandas as pd

from .._types import READ_GENES, READ_GROUPS, READING_NOTES, Bools
from ..settings import Settings
from . import checks, doubts
from .annotations import align_groups, block_codes, one_label_each
from .frames import Named, as_frame, coded, digest_of, tabular
from .grouped import grouped_matrix
from .inputs import Inputs
from .matrix import Matrix
from .prepare import Preparation


def build_matrix(inputs: Inputs, settings: Settings) -> Matrix:
    inputs = inputs.resolved()
    if inputs.groupby is None and settings.resample == "members":
        raise ValueError("resample='members' needs groups: pass groupby to fit (--groupby).")
    return (_matrix if inputs.groupby is None else grouped_matrix)(inputs, settings)


def _matrix(inputs: Inputs, settings: Settings) -> Matrix:
    data, by_rows = tabular(inputs.data), settings.cluster == "rows"
    attrs = data.attrs if isinstance(data, pd.DataFrame) else {}
    stated = settings.genes or _known_genes(data, attrs)
    genes = stated or "rows"
    checks.check_shape(data.shape, genes, settings)
    data, categorical = _with_categories_coded(data, settings)
    given = as_frame(data)
    # Unless the genes are known to be what is clustered, the objects are taken for the libraries.
    libraries = settings.resampled if genes == settings.cluster and (stated or settings.normalize) else settings.cluster
    depths = doubts.depths(given.to_numpy() if libraries == "rows" else given.to_numpy().T)
    prepared = Preparation.of(given, genes, settings)
    notes = [*doubts.about_input(given), *doubts.about_depth(depths, settings), *prepared.notes]
    notes += doubts.about_genes(given.shape, len(prepared.kept), genes, bool(stated), settings)

    frame = prepared.frame if genes == settings.cluster else prepared.frame.T
    positions = np.arange(frame.shape[1]) if genes == settings.cluster else prepared.kept
    if not (usable := checks.usable_features(frame, settings, notes)).all():
        frame, positions = frame.loc[:, usable], positions[usable]
    values = np.ascontiguousarray(frame.to_numpy())
    values.flags.writeable = False
    names, features = checks.unique_names(list(frame.index), notes), tuple(frame.columns)
    checks.check_objects(values, names, settings)
    notes += doubts.about_metric(values, settings)
    blocks = inputs.blocks
    if blocks is not None:
        labels = one_label_each("blocks", blocks, given.columns if by_rows else given.index, "features")
        blocks = block_codes(labels.iloc[positions])
    object_groups, feature_groups = align_groups(inputs.groups, names, features, notes)
    for title, by_name in attrs.get(READ_GROUPS, {}).items():
        for groups, axis in ((object_groups, names), (feature_groups, features)):
            if not by_name.keys().isdisjoint(axis):
                groups.setdefault(title, tuple(map(by_name.get, axis)))
                break
    return Matrix(
        values,
        names,
        features,
        n_missing=int(np.isnan(values).sum()),
        reading=tuple(attrs.get(READING_NOTES, ())),
        preparation=tuple(prepared.steps),
        notes=tuple(notes),
        object_groups=object_groups,
        feature_groups=feature_groups,
        n_columns=data.shape[1],
        digest=digest_of(given, genes if settings.prepares else None, categorical),
        positions=positions,
        blocks=blocks,
        categorical=None if categorical is None else categorical[positions],
        objects_are_genes=genes == settings.cluster
        if stated or settings.top or settings.center or settings.standardize
        else None,
        depths=depths if libraries == settings.cluster else None,
    )


def _known_genes(data: Any, attrs: dict[Any, Any]) -> str | None:
    """An AnnData's variables; also in a table read from one, which may have been turned since."""
    if isinstance(data, Named):
        return "columns"
    if READ_GENES not in attrs:
        return None
    count, first = attrs[READ_GENES]
    in_rows, in_columns = ((len(axis) == count, axis.isin(first).sum()) for axis in data.axes)
    return "rows" if in_rows[::-1] > in_columns[::-1] else "columns"


def _with_categories_coded(data: Any, settings: Settings) -> tuple[Any, Bools | None]:
    if settings.distance != "gower" or not isinstance(data, pd.DataFrame):
        return data, None
    table, categorical = coded(data if settings.cluster == "rows" else data.T)
    if categorical.any() and settings.prepares:
        raise ValueError(
            "Categories cannot be normalised, ranked or centred: use the gower metric with no preparation."
        )
    return table if settings.cluster == "rows" else table.T, categorical
