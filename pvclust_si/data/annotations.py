"""Labels of objects and features: annotations, and the blocks in which features are drawn."""

import numbers
import re
from collections.abc import Mapping, Sequence
from typing import Any, Literal
from unicodedata import normalize

import numpy as np
import pandas as pd

from .._names import by_their_stems, nearest_in_number, numbered, respelled
from .._reading import Reading
from .._types import Floats, Ints
from ..errors import check_integer, listing

Labels = tuple[str | None, ...]
Annotations = dict[str, Labels]  # by title. The user gives them as ``groups``

_IN_ORDER = (Sequence, np.ndarray, pd.Index, pd.api.extensions.ExtensionArray)  # one label for each object
_MOST_CODES = 8  # a few distinct whole numbers are codes, such as batches
_NAMING_TITLE = re.compile(
    r"(\b|_)(id|donor|patient|subject|individual|batch|plate|cluster|leiden|louvain)s?$", re.IGNORECASE
)


class Categories(tuple[str | None, ...]):
    """Labels that are known to be no measurements, however much they look like numbers."""


def labels_of(column: pd.Series, *, is_from_a_file: bool) -> Labels:
    labels = tuple(map(label_text, column.astype(object)))
    if isinstance(column.dtype, pd.CategoricalDtype):
        return Categories(labels)
    distinct = {label for label in labels if label is not None}
    if not distinct or not all(label.isascii() and label.isdigit() for label in distinct):
        return labels
    # Whole numbers may be measured, as age is, or be names, as those of donors and of Leiden's clusters are.
    was_given_as_text = not is_from_a_file and pd.api.types.infer_dtype(column) == "string"
    has_leading_zeros = any(label != str(int(label)) for label in distinct)
    values = sorted(map(int, distinct))
    is_a_numbering = values[0] <= 1 and values[-1] - values[0] + 1 == len(values) <= len(labels) / 2
    if was_given_as_text or has_leading_zeros or is_a_numbering or _NAMING_TITLE.search(str(column.name)):
        return Categories(labels)
    return labels


def by_position(given: Any, length: int) -> Any:
    """For an array. Its names are made up, so an index can match them only by accident, as after ``sort_values``."""
    if isinstance(given, pd.Series | pd.DataFrame) and len(given) == length:
        return given.reset_index(drop=True)
    return given


def label_text(label: Any) -> str | None:
    if pd.isna(label):
        return None
    if isinstance(label, float) and label.is_integer():  # a gap turns a column of whole numbers into floats
        return str(int(label))
    return str(label)


def numbers_of(labels: Labels) -> Floats:
    return np.asarray(pd.to_numeric(pd.Series(labels, dtype=object), errors="coerce"), dtype=float)


def kind_of(labels: Labels) -> Literal["categories", "numbers", "ids"]:
    given = tuple(label for label in labels if label is not None)
    n_distinct = len(set(given))
    values = numbers_of(given)
    most_codes = _MOST_CODES if (values == values.round()).all() else 2
    if not isinstance(labels, Categories) and np.isfinite(values).all() and n_distinct > most_codes:
        return "numbers"
    are_nearly_all_distinct = n_distinct > max(3, 0.9 * len(given))  # ids may repeat for a few twins
    return "ids" if are_nearly_all_distinct else "categories"


def as_sheet(given: Any, objects: Sequence[str]) -> pd.DataFrame | None:
    """Any form of annotations as a table indexed by text; None if it is no such form."""
    if isinstance(given, pd.DataFrame):
        sheet = given
    elif isinstance(given, pd.Series | Mapping):
        series = pd.Series(given)
        sheet = series.to_frame("group" if series.name is None else series.name)
    elif isinstance(given, _IN_ORDER) and len(given) == len(objects):
        labels = given if isinstance(given, pd.Categorical) else list(given)  # categories may look like numbers
        sheet = pd.DataFrame({"group": labels}, index=list(objects))
    else:
        return None
    return sheet.set_axis([str(name) for name in sheet.index])


def align_annotations(
    given: Any, objects: Sequence[str], features: Sequence[str], notes: list[str]
) -> tuple[Annotations, Annotations]:
    """Annotations, indexed by name, as labels of the objects or else of the features."""
    if given is None:
        return {}, {}
    sheet = as_sheet(given, objects)
    if sheet is None:
        raise ValueError("groups must be a mapping, Series or DataFrame indexed by name, or one label an object.")
    sheet = _with_known_names(sheet, objects, features, notes)
    of_objects = sheet.index.isin(objects).sum() >= sheet.index.isin(features).sum()
    names = pd.Index(objects if of_objects else features)
    absent = names[~names.isin(sheet.index)]
    if len(absent) == len(names):
        raise ValueError(
            f"groups names {listing(sheet.index, 3)}, but the data has "
            f"{listing(nearest_in_number(len(sheet), [objects, features]), 3)}: make the names match."
        )
    if len(absent):
        notes.append(f"groups has no entry for {listing(absent)}.")

    aligned = {}
    titles = numbered([str(title) for title in sheet.columns])
    rows = sheet.index.get_indexer(names).tolist()  # −1 where a name has none
    for title, (_, column) in zip(titles, sheet.items(), strict=True):
        labels = labels_of(column, is_from_a_file=Reading.of(sheet).cells_are_text)
        aligned[title] = type(labels)(labels[row] if row >= 0 else None for row in rows)
        notes += _about_spellings(title, aligned[title])
    return (aligned, {}) if of_objects else ({}, aligned)


def _with_known_names(
    sheet: pd.DataFrame, objects: Sequence[str], features: Sequence[str], notes: list[str]
) -> pd.DataFrame:
    known = objects if sheet.index.isin(objects).any() else [*objects, *features]
    spellings, said = respelled(sheet.index, known)
    if not spellings and not sheet.index.isin(known).any():
        spellings, said = by_their_stems(list(sheet.index), nearest_in_number(len(sheet), [objects, features]))
    notes += said
    sheet = sheet.set_axis([spellings.get(name, name) for name in sheet.index])
    if sheet.index.has_duplicates:
        raise ValueError(f"groups lists {listing(sheet.index[sheet.index.duplicated()])} more than once.")
    return sheet


def _about_spellings(title: str, labels: Labels) -> list[str]:
    spellings: dict[str, list[str]] = {}
    for label in filter(None, dict.fromkeys(labels)):
        bare = "".join(normalize("NFKC", label).casefold().split()).rstrip(".")
        spellings.setdefault(bare, []).append(label)
    alike = [label for same in spellings.values() if len(same) > 1 for label in same]
    if not alike:
        return []
    return [
        f"In {title!r}, the labels {listing(alike)} differ only in case or spaces, and were kept apart: "
        "spell them alike if they mean the same."
    ]


def one_label_each(argument: str, labels: Any, names: Sequence[str], things: str) -> pd.Series:
    """Labels in the order of ``names``, from a sequence in that order or from a mapping by name."""
    if isinstance(labels, Mapping | pd.Series):
        series = _in_the_order_of(names, pd.Series(labels), argument)
    elif isinstance(labels, str) or np.ndim(labels) != 1:
        raise ValueError(f"{argument} must be one label for each of the {things}, as a sequence or a mapping by name.")
    else:
        series = pd.Series(labels)
    if len(series) != len(names):
        raise ValueError(
            f"{argument} has {len(series):,} labels, but the data has {len(names):,} {things}: give one each."
        )
    absent = series.isna().to_numpy()
    if absent.any():
        raise ValueError(
            f"{argument} has no label for {listing(np.array(names)[absent], 4)}: "
            f"label all {things}, or leave those out."
        )
    return series.reset_index(drop=True)


def _in_the_order_of(names: Sequence[str], series: pd.Series, argument: str) -> pd.Series:
    keys = pd.Index([str(key) for key in series.index])
    has_no_names = isinstance(series.index, pd.RangeIndex) and not keys.isin(names).all()
    if has_no_names or list(keys) == list(names):
        return series
    series = series.set_axis(keys)
    clashes = series.groupby(level=0).nunique() > 1
    if clashes.any():
        raise ValueError(f"{argument} gives {listing(clashes.index[clashes])} more than one label: keep one.")
    return series[~keys.duplicated()].reindex(list(names))


def block_codes(labels: pd.Series) -> Ints:
    """0, 1 … in order of appearance, so that the draws do not depend on how the blocks are called."""
    return pd.factorize(labels.astype(object))[0].astype(np.int64)


def feature_blocks(given: Any, features: Sequence[str], kept: Ints) -> Ints | None:
    """The block of each feature that the preparation kept."""
    if given is None:
        return None
    if isinstance(given, numbers.Number):  # runs of neighbours, as they stood in the input
        return block_codes(pd.Series(kept // check_integer("blocks, as a number of neighbours,", given)))
    return block_codes(one_label_each("blocks", given, features, "features").iloc[kept])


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
