"""Labels of objects and features: annotations, and the blocks in which features are drawn."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from .._names import numbered, respelled
from .._types import Floats, Ints
from ..errors import listing
from .doubts import about_labels

Labels = tuple[str | None, ...]
Groups = dict[str, Labels]

_MOST_CODES = 8  # a few distinct whole numbers are codes, such as batches


def label_text(label: Any) -> str | None:
    if pd.isna(label):
        return None
    return str(int(label)) if isinstance(label, float) and label.is_integer() else str(label)


def numbers_of(labels: Labels) -> Floats:
    return np.asarray(pd.to_numeric(pd.Series(labels, dtype=object), errors="coerce"), dtype=float)


def kind_of(labels: Labels) -> Literal["categories", "numbers", "ids"]:
    given = [label for label in labels if label is not None]
    distinct, numbers = len(set(given)), numbers_of(tuple(given))
    if np.isfinite(numbers).all() and distinct > (_MOST_CODES if (numbers == numbers.round()).all() else 2):
        return "numbers"
    return "ids" if distinct > max(3, 0.9 * len(given)) else "categories"


def align_groups(
    groups: Any, objects: Sequence[str], features: Sequence[str], notes: list[str]
) -> tuple[Groups, Groups]:
    """Annotations, indexed by name, as labels of the objects or else of the features."""
    if groups is None:
        return {}, {}
    if isinstance(groups, pd.DataFrame):
        table = groups
    elif isinstance(groups, pd.Series | Mapping):
        series = pd.Series(groups)
        table = series.to_frame("group" if series.name is None else series.name)
    elif isinstance(groups, Sequence | np.ndarray) and len(groups) == len(objects):
        table = pd.DataFrame({"group": list(groups)}, index=list(objects))
    else:
        raise ValueError("groups must be a mapping, Series or DataFrame indexed by name, or one label an object.")
    given = [str(name) for name in table.index]
    spellings, said = respelled(given, objects if not set(given).isdisjoint(objects) else [*objects, *features])
    notes += said
    titles = numbered([str(title) for title in table.columns])
    table = table.set_axis([spellings.get(name, name) for name in given]).set_axis(titles, axis=1)
    if table.index.has_duplicates:
        raise ValueError(f"groups lists {listing(table.index[table.index.duplicated()])} more than once.")
    on_objects = table.index.isin(objects).sum() >= table.index.isin(features).sum()
    names = pd.Index(objects if on_objects else features)
    absent = names[~names.isin(table.index)]
    if len(absent) == len(names):
        raise ValueError(
            f"groups names {listing(table.index, 3)}, but the data has {listing(objects, 3)}: make the names match."
        )
    if len(absent):
        notes.append(f"groups has no entry for {listing(absent)}.")
    aligned = {
        str(title): tuple(map(label_text, column)) for title, column in table.astype(object).reindex(names).items()
    }
    notes += [note for title, labels in aligned.items() for note in about_labels(title, labels)]
    return (aligned, {}) if on_objects else ({}, aligned)


def one_label_each(name: str, labels: Any, names: Sequence[str], things: str) -> pd.Series:
    """Labels in the order of ``names``, from a sequence in that order or from a mapping by name."""
    if isinstance(labels, Mapping | pd.Series):
        series = pd.Series(labels)
        keys = pd.Index([str(key) for key in series.index])
        by_position = isinstance(series.index, pd.RangeIndex) and not keys.isin(names).all()
        if not by_position and list(keys) != list(names):
            series = series.set_axis(keys)
            if (clash := series.groupby(level=0).nunique() > 1).any():
                raise ValueError(f"{name} gives {listing(clash.index[clash])} more than one label: keep one.")
            series = series[~keys.duplicated()].reindex(list(names))
    elif isinstance(labels, str) or np.ndim(labels) != 1:
        raise ValueError(f"{name} must be one label for each of the {things}, as a sequence or a mapping by name.")
    else:
        series = pd.Series(labels)
    if len(series) != len(names):
        raise ValueError(f"{name} has {len(series):,} labels, but the data has {len(names):,} {things}: give one each.")
    if (absent := series.isna().to_numpy()).any():
        raise ValueError(
            f"{name} has no label for {listing(np.array(names)[absent], 4)}: label all {things}, or leave those out."
        )
    return series.reset_index(drop=True)


def block_codes(labels: pd.Series) -> Ints:
    """0, 1 … in order of appearance, so that the draws do not depend on how the blocks are called."""
    return pd.factorize(labels.astype(object))[0].astype(np.int64)


def for_groups(groups: Any, members: Sequence[str], group: Ints, names: Sequence[str], title: str | None) -> Any:
    """Annotations of the members become those of their groups: the mean of numbers, or else the commonest label."""
    if groups is None:
        return None
    table = pd.DataFrame({"group": pd.Series(groups)}) if isinstance(groups, Mapping) else groups
    if isinstance(table, Sequence | np.ndarray) and len(table) == len(members):
        table = pd.DataFrame({"group": list(table)}, list(members))
    if isinstance(table, pd.Series):
        table = table.to_frame("group" if table.name is None else table.name)
    if not isinstance(table, pd.DataFrame):
        return groups
    table = table.set_axis(list(map(str, table.index)))
    if table.index.isin(members).sum() <= table.index.isin(names).sum():
        return groups
    if list(table.index) != list(members):
        table = table[~table.index.duplicated()].reindex(list(members))
    summary = {}
    for name, column in table.items():
        labels = tuple(map(label_text, column.astype(object)))
        if (kind := kind_of(labels)) == "numbers":
            summary[f"{name} (mean)"] = (
                pd.Series(numbers_of(labels)).groupby(group).mean().map("{:.4g}".format, na_action="ignore")
            )
        elif kind == "categories" and (name != title or table.shape[1] == 1):
            by_group = pd.Series(labels, dtype=object).groupby(group)
            commonest = by_group.agg(lambda some: next(iter(some.value_counts().index), None))
            summary[f"{name} (commonest)" if by_group.nunique().max() > 1 else str(name)] = commonest
    return pd.DataFrame(summary, range(len(names))).set_axis(list(names))
