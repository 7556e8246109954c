"""The checked matrix, objects × features, with the names and annotations that go with it."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._types import READING_NOTES, Bools, Floats, Ints
from ..distances.names import NEED_VARIANCE
from ..errors import listing, suggestion, warn
from ..settings import Settings
from .annotations import Groups, align_groups, block_codes, one_label_each
from .frames import as_frame, digest_of, tabular
from .inputs import Inputs
from .prepare import prepare

_SMALLEST = 1e-30


@dataclass(frozen=True)
class Matrix:
    """``values`` is None in a result that was saved without its data.

    ``digest`` identifies the input before preparation. It is None in a result of format 1.
    ``blocks`` numbers each feature's block, where blocks are drawn whole.
    """

    values: Floats | None
    names: tuple[str, ...]
    feature_names: tuple[str, ...]
    n_missing: int
    reading: tuple[str, ...]  # what read_matrix has warned of
    preparation: tuple[str, ...]
    notes: tuple[str, ...]
    object_groups: Groups
    feature_groups: Groups
    n_columns: int
    digest: str | None
    blocks: Ints | None = None

    @classmethod
    def of(cls, inputs: Inputs, settings: Settings) -> "Matrix":
        data = tabular(inputs.data)
        _check_shape(data.shape, settings)
        reading = tuple(data.attrs.get(READING_NOTES, ())) if isinstance(data, pd.DataFrame) else ()
        frame, by_rows = as_frame(data), settings.cluster == "rows"
        digest, given_features = digest_of(frame), frame.columns if by_rows else frame.index
        frame, rows, steps, notes = prepare(frame, settings)
        frame, positions = (frame, np.arange(frame.shape[1])) if by_rows else (frame.T, rows)
        if not (usable := _usable_features(frame, settings, notes)).all():
            frame, positions = frame.loc[:, usable], positions[usable]
        blocks = None
        if inputs.blocks is not None:
            blocks = block_codes(one_label_each("blocks", inputs.blocks, given_features, "features").iloc[positions])
        values = np.ascontiguousarray(frame.to_numpy())
        values.flags.writeable = False
        names = _unique_names(list(frame.index), notes)
        _check_objects(values, names, settings)
        features = tuple(frame.columns)
        annotations = align_groups(inputs.groups, names, features, notes)
        texts = (reading, tuple(steps), tuple(notes))
        return cls(
            values, names, features, int(np.isnan(values).sum()), *texts, *annotations, data.shape[1], digest, blocks
        )

    @property
    def n_units(self) -> int:
        """How many things there are to draw from."""
        return len(self.feature_names) if self.blocks is None else int(self.blocks.max()) + 1

    @property
    def unit(self) -> str:
        return "features" if self.blocks is None else "blocks"

    def noted(self, *notes: str) -> "Matrix":
        return replace(self, notes=(*self.notes, *notes))

    def regrouped(self, groups: Any) -> "Matrix":
        """The same matrix under other annotations. It warns of names that they leave out."""
        notes: list[str] = []
        on_objects, on_features = align_groups(groups, self.names, self.feature_names, notes)
        for note in notes:
            warn(note)
        return replace(self, object_groups=on_objects, feature_groups=on_features)

    def data(self, purpose: str) -> Floats:
        if self.values is None:
            raise ValueError(f"This result was saved without its data, which {purpose} needs: fit it again.")
        return self.values

    def positions(self, objects: Any) -> list[int]:
        """The distinct positions of some named objects."""
        wanted = objects if isinstance(objects, Iterable) and not isinstance(objects, str) else [objects]
        index, wanted = {name: i for i, name in enumerate(self.names)}, [str(name) for name in wanted]
        unknown = [name for name in wanted if name not in index]
        if unknown:
            raise ValueError(f"No object is named {listing(unknown)}.{suggestion(unknown[0], self.names)}")
        if not wanted:
            raise ValueError("The list of objects is empty: name at least one.")
        return sorted({index[name] for name in wanted})

    def hypotheses(self, stated: Any) -> dict[str, tuple[int, ...]]:
        if stated is None:
            return {}
        if not isinstance(stated, Mapping):
            raise ValueError("hypotheses must map a name to its objects, such as {'normal': ['a', 'b']}.")
        found = {str(name): tuple(self.positions(members)) for name, members in stated.items()}
        for name, members in found.items():
            if not 2 <= len(members) < len(self.names):
                raise ValueError(f"The hypothesis {name!r} must name at least two objects, and not all of them.")
        return found


def _check_shape(shape: tuple[int, int], settings: Settings) -> None:
    kept = (min(shape[0], settings.top or shape[0]), shape[1])
    p, n = kept if settings.cluster == "rows" else kept[::-1]
    if p < 3:
        raise ValueError(f"Clustering needs at least 3 objects, but the data has {p} {settings.cluster}.")
    if p > settings.max_objects:
        hint = (
            'A genes × samples table probably wants cluster="columns" (--cluster columns).'
            if settings.cluster == "rows"
            else 'A samples × genes table probably wants cluster="rows" (--cluster rows).'
        )
        raise ValueError(
            f"Refusing to cluster {p:,} {settings.cluster}: the limit is {settings.max_objects:,}. {hint} "
            "Otherwise keep fewer objects, or raise max_objects (--max-objects)."
        )
    if n < 2:
        raise ValueError(f"Resampling needs at least 2 features, but the data has {n} {settings.resampled}.")


def _usable_features(frame: pd.DataFrame, settings: Settings, notes: list[str]) -> Bools:
    missing = frame.isna().to_numpy()
    if missing.all(axis=1).any():
        raise ValueError(f"Every cell is missing in {listing(frame.index[missing.all(axis=1)])}: remove such objects.")
    incomplete = missing.any(axis=0)
    if incomplete.any() and settings.missing == "raise":
        i, j = np.argwhere(missing)[0]
        raise ValueError(
            f"{missing.sum():,} cells are missing, the first for object {frame.index[i]!r}, feature "
            f"{frame.columns[j]!r}: fill them in, or use missing='pairwise' or 'complete'."
        )
    if incomplete.any() and (settings.missing == "complete" or settings.distance == "uncentered"):
        rule = "missing='complete'" if settings.missing == "complete" else f"The {settings.metric_name} distance"
        if (~incomplete).sum() < 2:
            raise ValueError(
                f"{rule} uses complete features only, and the data has {(~incomplete).sum()}: "
                "use missing='pairwise' with a metric such as correlation."
            )
        notes.append(
            f"{rule} leaves out the {incomplete.sum():,} of {len(incomplete):,} features that have missing cells."
        )
    return ~incomplete | (settings.missing != "complete")


def _unique_names(names: list[str], notes: list[str]) -> tuple[str, ...]:
    repeated = [name for name, times in Counter(names).items() if times > 1]
    if repeated:
        notes.append(f"Repeated object names were numbered, as in {repeated[0] + '.1'!r}: {listing(repeated)}.")
    taken, seen, unique = set(names), set(), []
    for name in names:
        new, number = name, 0
        while name in seen and new in taken:
            number += 1
            new = f"{name}.{number}"
        seen.add(name)
        taken.add(new)
        unique.append(new)
    return tuple(unique)


def _check_objects(values: Floats, names: Sequence[str], settings: Settings) -> None:
    highest, lowest = np.nanmax(values, axis=1), np.nanmin(values, axis=1)
    if 0 < (largest := max(highest.max(), -lowest.min())) < _SMALLEST:
        raise ValueError(f"The largest value is {largest:g}, too small to tell distances from 0: rescale the data.")
    constant = highest == lowest
    if constant.any() and settings.distance in NEED_VARIANCE:
        raise ValueError(
            f"A constant object has no correlation: remove {listing(np.array(names)[constant])}, "
            "or use a metric such as 'euclidean'."
        )
