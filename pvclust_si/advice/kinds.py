"""The kinds of data that ``auto`` knows, and what it chooses for each. The first that fits counts.

``docs/auto.md`` has this same table, and a test keeps the two in step.
"""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .findings import LARGEST_CODE, MIXED_UNITS, MOST_TRAITS, Features, Findings

_FEW_FEATURES = 30  # fewer are hardly ever genes
_MANY_ZEROS = 0.3  # of the cells. Bulk sequencing has fewer
_HIGHEST_LOG = 50  # no instrument reads 2⁵⁰
_A_BLEMISH = 0.05  # of the cells or the features: too few to tell a kind
_CPG = re.compile(r"cg\d{6,}")
_FEW_SPECIES = 200  # more features with fractions and zeros are genes
_MOST_IN_TWO_UNITS = 500  # traits, as of the regions of a brain
_MANY_TAXA = 2000  # more features are genes, however many zeros they have


class Kind(NamedTuple):
    name: str
    sign: str
    params: dict[str, Any]
    fits: Callable[[Findings, Features], bool]


def _is_sparse_counts(data: Findings, features: Features) -> bool:
    if data.is_signed or data.is_large or (features.are_genes and features.count >= _FEW_FEATURES):
        return False
    if not data.is_whole:  # such as cover or biomass
        return data.share_of_zeros >= _MANY_ZEROS and features.count < _FEW_SPECIES and data.largest > _HIGHEST_LOG
    few_with_zeros = data.is_counts and data.share_of_zeros > _A_BLEMISH and features.count < _FEW_FEATURES
    return few_with_zeros or (data.share_of_zeros >= _MANY_ZEROS and features.count < _MANY_TAXA)


def _is_traits(data: Findings, features: Features) -> bool:
    """Few genes in one unit differ in level, but far less in spread, than traits do."""
    in_mixed_units = features.count <= MOST_TRAITS and features.scale_ratio > MIXED_UNITS
    has_some_huge = features.count <= _MOST_IN_TWO_UNITS and not features.are_genes and features.has_a_gap_in_units
    return features.count < _FEW_FEATURES or in_mixed_units or has_some_huge


def _is_counts(data: Findings, features: Features) -> bool:
    return data.is_counts and features.share_incomplete <= _A_BLEMISH and features.count >= _FEW_FEATURES


def _is_estimated_counts(data: Findings, features: Features) -> bool:
    may_be_genes = features.count >= (_FEW_FEATURES if features.are_genes else _MANY_TAXA / 2)
    are_per_million = np.allclose(features.totals, 1e6, rtol=0.02)
    return may_be_genes and data.is_estimated_counts and not are_per_million and features.share_incomplete <= _A_BLEMISH


def _is_methylation(data: Findings, features: Features) -> bool:
    if data.is_signed or data.largest > 1 or features.count < _FEW_FEATURES:
        return False
    low, high = np.mean(data.cells < 0.2), np.mean(data.cells > 0.8)
    return bool(_CPG.fullmatch(features.names[0]) or (min(low, high) > 0.15 and low + high > 0.6))


WARD = {"metric": "euclidean", "method": "ward"}
LOGGED = {"log2": True, "center": True}
COMPONENTS = Kind(
    "principal-component scores",
    "named PC1, PC2 …, or uncorrelated and in order of spread",
    WARD,
    lambda data, features: features.are_components,
)
UNDETECTED = Kind(
    "intensities in which 0 means not detected",
    "zeros, and otherwise values from 1,000 up",
    {"na_values": [0], **LOGGED},
    lambda data, features: data.zero_means_undetected,
)
SPECTRA = Kind(
    "spectra or time series",
    "neighbouring features are alike, and are not named as genes",
    {"center": True},
    lambda data, features: features.run_length is not None and not _is_sparse_counts(data, features),
)
KINDS = (
    COMPONENTS,
    Kind(
        "presence and absence",
        "only 0 and 1",
        {"metric": "binary"},
        lambda data, _: data.is_whole and data.largest == 1,
    ),
    Kind("genotypes", "only 0, 1 and 2", WARD, lambda data, _: data.is_whole and data.largest == 2),
    Kind(
        "proportions",
        "each sample adds up to 1 or to 100",
        {"metric": "hellinger"},
        lambda data, features: not data.is_signed and features.are_shares,
    ),
    Kind(
        "methylation's beta values",
        "from 0 to 1, and named cg… or mostly near those ends",
        {"center": True},
        _is_methylation,
    ),
    UNDETECTED,
    Kind(
        "abundances",
        f"counts or cover of under {_MANY_TAXA:,} features with 30 % zeros, or of under {_FEW_FEATURES} with 5 %, "
        "that are not named as genes",
        {"normalize": "proportions", "metric": "braycurtis"},
        _is_sparse_counts,
    ),
    Kind("ratings", "whole numbers up to 10", WARD, lambda data, _: data.is_whole and data.largest <= LARGEST_CODE),
    SPECTRA,
    Kind(
        "sequencing counts",
        f"whole numbers, for {_FEW_FEATURES} or more features",
        {"normalize": "thin", "center": True},
        _is_counts,
    ),
    Kind(
        "estimated counts",
        "as of salmon or RSEM: some are fractions, and the totals are not a million",
        {"normalize": "thin", "center": True},
        _is_estimated_counts,
    ),
    Kind(
        "traits in mixed units",
        f"under {_FEW_FEATURES} features, or up to {MOST_TRAITS} whose spreads differ tenfold, or up to "
        f"{_MOST_IN_TWO_UNITS} of which some are huge",
        {"standardize": True, **WARD},
        _is_traits,
    ),
    Kind("unlogged intensities", "positive, and skewed far past 100", LOGGED, lambda data, _: data.is_skewed),
    Kind(
        "intensities less a background",
        "skewed far past 1,000, with many small negative values",
        LOGGED,
        lambda data, _: data.lacks_a_background,
    ),
    Kind("logged intensities", "no value above 50", {"center": True}, lambda data, _: data.largest <= _HIGHEST_LOG),
)


def kind_of_data(data: Findings, features: Features) -> Kind | None:
    return next((kind for kind in KINDS if kind.fits(data, features)), None)
