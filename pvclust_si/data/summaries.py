"""Annotations of the members → annotations of their groups."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._reading import Reading
from .._types import Ints
from .annotations import Labels, as_sheet, kind_of, label_text, labels_of, numbers_of


def summarised_by_group(
    given: Any, members: Sequence[str], group: Ints, names: Sequence[str], title: str | None
) -> Any:
    """The mean of numbers, or else the commonest label. Annotations of anything else are returned as they are."""
    sheet = None if given is None else as_sheet(given, members)
    if sheet is None or sheet.index.isin(members).sum() <= sheet.index.isin(names).sum():
        return given
    if list(sheet.index) != list(members):
        sheet = sheet[~sheet.index.duplicated()].reindex(list(members))
    summary = {}
    for name, column in sheet.items():
        labels = labels_of(column, is_from_a_file=Reading.of(sheet).cells_are_text)
        kind = kind_of(labels)
        only_repeats_the_names = name == title and sheet.shape[1] > 1
        if kind == "numbers":
            summary[f"{name} (mean)"] = _means(labels, group)
        elif kind == "categories" and not only_repeats_the_names:
            by_group = pd.Series(labels, dtype=object).groupby(group)
            is_mixed = by_group.nunique().max() > 1
            summary[f"{name} (commonest)" if is_mixed else str(name)] = pd.Categorical(by_group.agg(_commonest))
    return pd.DataFrame(summary, index=range(len(names))).set_axis(list(names))


def summarised_by_column(
    given: Any, title: str | None, names: Sequence[str], sizes: Sequence[int], notes: list[str]
) -> Any:
    """For a finished result, which no longer knows its members: their sheet must say each one's group itself."""
    if not isinstance(given, pd.DataFrame):
        return given
    if title in given and not given.index.isin(names).any():
        given = given.set_index(title)
    group = pd.Index(names).get_indexer([label_text(name) for name in given.index])
    known = group >= 0
    if not pd.Index(group[known]).has_duplicates:
        return given
    if np.bincount(group[known], minlength=len(names)).tolist() != list(sizes):
        notes.append(
            "The sheet has other members than were fitted, and all of its own went into the groups' annotations."
        )
    members = [f"member {number}" for number in range(known.sum())]
    return summarised_by_group(given[known].set_axis(members), members, group[known], names, title)


def _means(labels: Labels, group: Ints) -> pd.Series:
    means = pd.Series(numbers_of(labels)).groupby(group).mean()
    return means.map(lambda mean: float(f"{mean:.4g}"))


def _commonest(labels: pd.Series) -> str | None:
    return next(iter(labels.value_counts().index), None)
