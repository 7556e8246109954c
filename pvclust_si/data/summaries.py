"""Annotations of the members → annotations of their groups."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from .._types import Ints
from .annotations import Labels, as_sheet, kind_of, label_text, numbers_of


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
        labels = tuple(map(label_text, column.astype(object)))
        kind = kind_of(labels)
        only_repeats_the_names = name == title and sheet.shape[1] > 1
        if kind == "numbers":
            summary[f"{name} (mean)"] = _means(labels, group)
        elif kind == "categories" and not only_repeats_the_names:
            by_group = pd.Series(labels, dtype=object).groupby(group)
            is_mixed = by_group.nunique().max() > 1
            summary[f"{name} (commonest)" if is_mixed else str(name)] = by_group.agg(_commonest)
    return pd.DataFrame(summary, index=range(len(names))).set_axis(list(names))


def _means(labels: Labels, group: Ints) -> pd.Series:
    means = pd.Series(numbers_of(labels)).groupby(group).mean()
    return means.map("{:.4g}".format, na_action="ignore")


def _commonest(labels: pd.Series) -> str | None:
    return next(iter(labels.value_counts().index), None)
