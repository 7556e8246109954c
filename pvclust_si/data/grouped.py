"""Objects that are the means of groups."""

import hashlib
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._types import READING_NOTES, Floats, Ints
from ..distances.names import PRESENCE_ONLY
from ..distances.profiles import CORRECTED, Members
from ..errors import listing
from ..settings import Settings
from . import checks, doubts
from .annotations import align_groups, block_codes, for_groups, label_text, one_label_each
from .frames import Named, as_frame, digest_of, names_of, tabular
from .inputs import Inputs
from .matrix import Grouping, Matrix
from .prepare import Preparation
from .sparse import SparseRows, is_sparse

_VERY_FEW, _UNEQUAL = 5, 3
_IGNORES_MEMBERS = (
    "resample='features' takes the groups' means as exact, and ignores which members were sampled: even random groups "
    "then get supported clusters. Leave resample out unless you need the usual pvclust answer."
)


def grouped_matrix(inputs: Inputs, settings: Settings) -> Matrix:
    data, turn = tabular(inputs.data), 1 if settings.cluster == "rows" else -1
    member_names, all_features = names_of(data)[::turn]
    labels = one_label_each("groupby", inputs.groupby, member_names, settings.cluster)
    group, names = _group_codes(labels)
    if len(names) < 3:
        raise ValueError(f"Clustering needs at least 3 groups, but groupby has {listing(names)}.")
    checks.check_shape((len(names), len(all_features))[::turn], settings.resampled, settings)
    order, notes = np.argsort(group, kind="stable"), list[str]()
    rows, offset, positions, steps, digest = (_sparse_rows if is_sparse(data) else _dense_rows)(
        data, order, settings, notes
    )
    features, sizes = tuple(all_features[i] for i in positions), np.bincount(group)
    grouping = Grouping(None if labels.name is None else str(labels.name), inputs.use_rep, sizes.tolist())
    members, blocks = Members(rows, np.ones(len(group), np.int64), group[order], np.arange(len(group))), None
    has_gaps = not sparse.issparse(rows) and np.isnan(rows).any()
    if settings.resample == "features":
        notes.append(_IGNORES_MEMBERS)
        means = pd.DataFrame(rows).groupby(members.group).mean().to_numpy() if has_gaps else members.means()
        if inputs.blocks is not None:
            blocks = block_codes(one_label_each("blocks", inputs.blocks, all_features, "features").iloc[positions])
    else:
        if has_gaps:
            raise ValueError(
                f"{np.isnan(rows).sum():,} cells are missing, and members can be resampled only without gaps: "
                "fill them in, or drop the incomplete features with missing='complete'."
            )
        if inputs.blocks is not None:
            donors = one_label_each("blocks", inputs.blocks, member_names, f"members ({settings.cluster})")
            members = _in_blocks(members, block_codes(donors.iloc[order]))
        grouping = replace(grouping, n_units=members.n_blocks, in_blocks=inputs.blocks is not None)
        _check_members(members, names, grouping, settings, notes)
        means = members.means()
        if _is_centred(means - offset, sizes):
            members = replace(members, centre=sizes / sizes.sum())
    values = np.ascontiguousarray(means - offset)
    values.flags.writeable = False
    checks.check_objects(values, names, settings)
    annotations = align_groups(
        for_groups(inputs.groups, member_names, group, names, grouping.title), names, features, notes
    )
    layout = np.concatenate([group, members.block, members.counts]).astype("<i8").tobytes()
    return Matrix(
        values,
        names,
        features,
        int(np.isnan(values).sum()),
        tuple(data.attrs.get(READING_NOTES, ())) if isinstance(data, pd.DataFrame) else (),
        tuple(steps),
        tuple(notes),
        *annotations,
        n_columns=data.shape[1],
        digest=hashlib.sha256(digest.encode() + layout).hexdigest(),
        positions=positions,
        blocks=blocks,
        grouping=grouping,
        members=members if grouping.n_units else None,
    )


def _group_codes(labels: pd.Series) -> tuple[Ints, tuple[str, ...]]:
    """In the order of the categories, or else sorted; without those that have no member."""
    categories = labels.astype("category").cat.remove_unused_categories()
    names = checks.unique_names([str(label_text(name)) for name in categories.cat.categories], [])
    return categories.cat.codes.to_numpy(np.int64), names


Rows = tuple[Any, Floats | float, Ints, list[str], str]  # members × features, offset, positions, steps, digest


def _dense_rows(data: Any, order: Ints, settings: Settings, notes: list[str]) -> Rows:
    given, genes = as_frame(data), settings.genes or settings.resampled
    if genes == settings.cluster and (settings.top or settings.normalize):
        raise ValueError(
            "top and normalize would drop members of the groups: with groupby, the genes are the features."
        )
    notes += doubts.about_depth(
        doubts.depths(given.to_numpy() if settings.cluster == "rows" else given.to_numpy().T), settings
    )
    prepared = Preparation.of(given, genes, settings)
    notes += [*prepared.notes, *doubts.about_genes(given.shape, len(prepared.kept), genes, True, settings)]
    frame = prepared.frame if genes == settings.cluster else prepared.frame.T
    positions = np.arange(frame.shape[1]) if genes == settings.cluster else prepared.kept
    usable = checks.usable_features(frame, settings, notes)
    return frame.to_numpy()[np.ix_(order, usable)], 0, positions[usable], prepared.steps, digest_of(given)


def _sparse_rows(data: Any, order: Ints, settings: Settings, notes: list[str]) -> Rows:
    table = SparseRows.read(
        data.values if isinstance(data, Named) else data, order, transposed=settings.cluster != "rows"
    )
    if table.rows.nnz and doubts.depths(table.rows.data[None, : 2**20]) is not None:
        notes += doubts.about_depth(table.rows.sum(axis=1), settings)
    digest = table.digest(*names_of(data))
    table.prepare(settings)
    return table.rows, table.offset, table.kept, table.steps, digest


def _in_blocks(members: Members, block: Ints) -> Members:
    keys, unit = np.unique(members.group * (n_blocks := block.max() + 1) + block, return_inverse=True)
    sums = np.zeros((len(keys), members.sums.shape[1]))
    for _, some, rows in members.chunks():
        found, where = np.unique(unit[some], return_inverse=True)
        part = sparse.csr_array((np.ones(len(where)), (where, np.arange(len(where))))) @ rows
        sums[found] += part.toarray() if sparse.issparse(part) else part
    return Members(sums, np.bincount(unit), keys // n_blocks, keys % n_blocks)


def _is_centred(means: Floats, sizes: Ints) -> bool:
    """Whether the mean of all members is zero, as after ``center``, scanpy's ``scale``, or a PCA."""
    return bool(np.sum((sizes @ means / sizes.sum()) ** 2) < 1e-3 * np.sum(means**2, axis=1).min())


def _check_members(
    members: Members, names: tuple[str, ...], grouping: Grouping, settings: Settings, notes: list[str]
) -> None:
    units, word = np.bincount(members.group), "block" if grouping.in_blocks else "member"
    if settings.effective_features:
        raise ValueError("effective_features is for resampled features, and with groupby the members are resampled.")
    if settings.distance in (*PRESENCE_ONLY, "hamming"):
        raise ValueError(
            f"The {settings.metric_name} distance does not suit means, which vary by degrees: use another."
        )
    if (units == 1).any():
        raise ValueError(
            f"There is a single {word} in {listing(np.array(names)[units == 1])}, which cannot show how a mean varies: "
            f"leave such groups out, or merge them with others{', or give finer blocks' * grouping.in_blocks}."
        )
    if (units < _VERY_FEW).any():
        notes.append(
            f"There are under {_VERY_FEW} {word}s in {listing(np.array(names)[units < _VERY_FEW])}, so the supports of "
            "their clusters are too optimistic: treat them as rough, or merge small groups."
        )
    if settings.distance not in CORRECTED and max(grouping.sizes) > _UNEQUAL * min(grouping.sizes):
        notes.append(
            f"The groups have from {min(grouping.sizes):,} to {max(grouping.sizes):,} members, and under the "
            f"{settings.metric_name} distance large groups look alike for having less noise: use correlation, cosine "
            "or euclidean, which are corrected for that, or sample the groups down to one size."
        )
