"""Objects that are the means of groups."""

import hashlib
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from .._types import Floats, Ints, slices
from ..distances.profiles import Members
from ..errors import check_cells, listing
from ..settings import Settings
from . import checks
from .annotations import align_annotations, block_codes, feature_blocks, label_text, one_label_each, summarised_by_group
from .frames import digest_of, read_only
from .matrix import Grouping, Matrix
from .orientation import Orientation, with_rows
from .prepared import Prepared, prepared_dense, prepared_sparse
from .storage import SparseGenes
from .table import Inputs, Table

_MEMBERS_AT_ONCE = 2**14


def grouped_matrix(table: Table, inputs: Inputs, settings: Settings, notes: list[str]) -> Matrix:
    labels = one_label_each("groupby", inputs.groupby, table.object_names, settings.cluster)
    group, names = _group_codes(labels)
    _check_shape(names, table, settings)
    if settings.resample != "features":
        _check_settings(settings)
    title = None if labels.name is None else str(labels.name)
    sizes = np.bincount(group)
    grouping = Grouping(title=title, use_rep=inputs.use_rep, sizes=sizes.tolist())

    # The members are held group after group. To begin with, each is a unit and a block of its own.
    order = np.argsort(group, kind="stable")
    prepared, digest = _prepared_members(table, order, inputs, settings)
    members = Members(
        sums=prepared.values,
        counts=np.ones(len(group), np.int64),
        group=group[order],
        block=np.arange(len(group)),
    )
    n_missing = 0 if sparse.issparse(members.sums) else int(np.isnan(members.sums).sum())
    blocks = None
    if settings.resample == "features":
        blocks = feature_blocks(inputs.blocks, table.feature_names, kept=prepared.features)
        means = pd.DataFrame(members.sums).groupby(members.group).mean().to_numpy() if n_missing else members.means()
    else:
        donors = None
        if inputs.blocks is not None:
            labels = one_label_each("blocks", inputs.blocks, table.object_names, f"members ({settings.cluster})")
            donors = block_codes(labels.iloc[order])
        grouping = replace(grouping, in_blocks=donors is not None)
        members, means = _as_units(members, donors, names, grouping, has_gaps=n_missing > 0)
        grouping = replace(grouping, n_units=members.n_blocks, units=np.bincount(members.group).tolist())

    values = read_only(means - prepared.offset)
    checks.check_objects(values, names, settings)
    # With gaps, the groups weigh differently in each feature's mean, so centring does not show in the values.
    was_centred = settings.center or settings.standardize
    if _is_centred(values, sizes) or (n_missing and was_centred and not table.orientation.genes_are_objects):
        members = replace(members, centre=sizes / sizes.sum())

    notes += prepared.notes
    features = tuple(table.feature_names[i] for i in prepared.features)
    annotations = summarised_by_group(inputs.annotations, table.object_names, group, names, title)
    of_objects, of_features = align_annotations(annotations, names, features, notes)
    layout = np.concatenate([group, members.block, members.counts]).astype("<i8").tobytes()
    return Matrix(
        values=values,
        names=names,
        feature_names=features,
        n_missing=n_missing if grouping.n_units else int(np.isnan(values).sum()),
        object_annotations=of_objects,
        feature_annotations=of_features,
        digest=hashlib.sha256(digest.encode() + layout).hexdigest(),
        blocks=blocks,
        grouping=grouping,
        members=members if grouping.n_units else None,
        **prepared.origin(table, inputs.source),
    )


def _group_codes(labels: pd.Series) -> tuple[Ints, tuple[str, ...]]:
    """In the order of the categories, or else sorted; without those that have no member."""
    categories = labels.astype("category").cat.remove_unused_categories()
    names = checks.unique_names([str(label_text(name)) for name in categories.cat.categories], notes=[])
    return categories.cat.codes.to_numpy(np.int64), names


def _check_shape(names: tuple[str, ...], table: Table, settings: Settings) -> None:
    if len(names) < 3:
        raise ValueError(f"Clustering needs at least 3 groups, but groupby has {listing(names)}.")
    shape = (len(names), len(table.feature_names))
    of_means = Orientation(objects=settings.cluster, genes=settings.resampled, stated=True)
    checks.check_shape(shape if settings.cluster == "rows" else shape[::-1], of_means, settings)
    check_cells((len(names), min(shape[1], settings.top or shape[1])), remedy="merge groups, or keep fewer genes (top)")


def _prepared_members(table: Table, order: Ints, inputs: Inputs, settings: Settings) -> tuple[Prepared, str]:
    """The members in this order, and the digest of the input."""
    if not table.is_dense:
        storage = SparseGenes(with_rows(settings.cluster, table.values), order)
        digest = storage.digest(*table.names)  # before the preparation changes it
        return prepared_sparse(storage, order, table, settings), digest
    if table.orientation.genes_are_objects and (settings.top or settings.normalize):
        raise ValueError(
            "top and normalize would drop members of the groups: with groupby, the genes are the features."
        )
    prepared = prepared_dense(table, inputs, settings)
    return replace(prepared, values=prepared.values[order], objects=order), digest_of(table.values)


def _as_units(
    members: Members, donors: Ints | None, names: tuple[str, ...], grouping: Grouping, *, has_gaps: bool
) -> tuple[Members, Floats]:
    """What will be drawn, and the groups' means."""
    present = None
    if has_gaps:
        present = replace(members, sums=(~np.isnan(members.sums)).astype(float))
        members = replace(members, sums=np.nan_to_num(members.sums))
    if donors is not None:
        members = _in_blocks(members, donors)
        present = present and _in_blocks(present, donors)
    _check_units(members, names, grouping)
    if present is None:
        return members, members.means()
    return without_gaps(members, present.sums)


def _in_blocks(members: Members, block: Ints) -> Members:
    """Add up the members that share a group and a block. Sparse sums stay sparse."""
    n_blocks = block.max() + 1
    keys, unit = np.unique(members.group * n_blocks + block, return_inverse=True)
    n_members = len(unit)
    adder = sparse.csr_array((np.ones(n_members), (unit, np.arange(n_members))))
    # A few units at a time, since the product makes a copy of its members in double precision.
    parts = []
    for some in slices(len(keys), max(1, len(keys) * _MEMBERS_AT_ONCE // n_members)):
        rows = np.unique(adder[some].indices)
        parts.append(adder[some][:, rows] @ members.sums[rows])
    sums = sparse.vstack(parts, format="csr") if sparse.issparse(members.sums) else np.vstack(parts)
    return Members(sums=sums, counts=np.bincount(unit), group=keys // n_blocks, block=keys % n_blocks)


def _is_centred(means: Floats, sizes: Ints) -> bool:
    """Whether the mean of all members is zero, as after ``center``, scanpy's ``scale``, or a PCA."""
    overall_mean = sizes @ means / sizes.sum()
    shortest_profile = np.sum(means**2, axis=1).min()
    return bool(np.sum(overall_mean**2) < 1e-3 * shortest_profile)


def _check_settings(settings: Settings) -> None:
    if settings.effective_features:
        raise ValueError("effective_features is for resampled features, and with groupby the members are resampled.")
    if not settings.definition.suits_means:
        raise ValueError(
            f"The {settings.metric_name} distance does not suit means, which vary by degrees: use another."
        )


def _check_units(members: Members, names: tuple[str, ...], grouping: Grouping) -> None:
    alone = np.bincount(members.group) == 1
    if alone.any():
        or_finer = ", or give finer blocks" if grouping.in_blocks else ""
        raise ValueError(
            f"There is a single {grouping.unit} in {listing(np.array(names)[alone])}, which cannot show how a mean "
            f"varies: leave such groups out, or merge them with others{or_finer}."
        )


def without_gaps(members: Members, present: Floats) -> tuple[Members, Floats]:
    """Complete members with the same means and noise, and the groups' means: NaN where no member has the feature.

    For each feature, a group's mean and its units' pulls are taken over the members that have it. Sums that give
    exactly those stand in for the real ones, so that no later step needs to know of the gaps.
    ``members.sums`` has 0 for a missing cell, and ``present`` (units, features) counts the members behind each sum.
    """
    sums = np.empty_like(members.sums)
    means = np.empty((len(members.factors), sums.shape[1]))
    for group, factor in enumerate(members.factors):
        units = members.group == group
        n_members = present[units].sum(axis=0)
        mean = members.sums[units].sum(axis=0) / np.maximum(n_members, 1)
        pulls = (members.sums[units] - present[units] * mean) / np.maximum(n_members, 1)
        pulls *= _corrections(n_units=np.count_nonzero(present[units], axis=0).astype(float))
        sums[units] = members.counts[units, None] * mean + pulls / factor
        means[group] = np.where(n_members > 0, mean, np.nan)
    return replace(members, sums=sums), means


def _corrections(n_units: Floats) -> Floats:
    """Each feature's √(B / (B − 1)), for the B units that have it.

    A feature in a single unit shows no spread, though its mean is the noisiest. The other features carry its share:
    the variance of a mean goes as 1/B.
    """
    shows_spread = n_units > 1
    shown = np.sum(1 / n_units[shows_spread]) or 1
    hidden = np.sum(n_units == 1)
    return np.sqrt(n_units / np.maximum(n_units - 1, 1) * (shown + hidden) / shown)
