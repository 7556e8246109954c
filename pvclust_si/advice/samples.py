"""Which axis of a table holds the samples."""

import re
from dataclasses import dataclass

from ..data.orientation import along, other_axis
from .findings import MIXED_UNITS, MOST_TRAITS, Findings

AXES = ("rows", "columns")
_OF_GENES = re.compile(r"gene|probe|transcript|protein|peptide|feature|target|otu|asv|snp|id.?ref|ensembl|entrez", re.I)
_OF_SAMPLES = re.compile(r"sample|patient|subject|person|individual|cell|tissue|site|station|plot", re.I)
_MANY_GENES = 200  # fewer lines may as well be samples
_DEEP_COUNT = 1000  # reads of one gene, which no count of people's answers reaches
_PEOPLE_A_QUESTION = 20  # with more lines of codes to a column, they are markers
_MEASURED_ALIKE = 4  # the ratio of spreads up to which columns may be samples


@dataclass(frozen=True)
class Guess:
    axis: str
    reason: str
    is_sure: bool = True


def guess_samples(findings: Findings, *, by_format: str | None, by_sheet: str | None, corner: str = "") -> Guess:
    """From the strongest evidence to the weakest. ``corner`` is the heading above the rows' names."""
    if by_format:
        return Guess(by_format, "the format keeps them there")
    if by_sheet:
        return Guess(by_sheet, "the sample sheet names them")
    shape = findings.values.shape
    short = "rows" if shape[0] <= shape[1] else "columns"
    long = other_axis(short)

    # Samples are measured alike, whereas traits each have their own unit.
    for axis in AXES:
        features = findings.by_sample(axis)
        if features.are_components:
            return Guess(axis, f"the {other_axis(axis)} are principal components")
        differ = features.scale_ratio > max(MIXED_UNITS, 2 * findings.by_sample(other_axis(axis)).scale_ratio)
        if features.count <= MOST_TRAITS and differ:
            return Guess(axis, f"the {other_axis(axis)} differ in scale, as features do")
    if along(long, shape) >= max(_MANY_GENES, 3 * along(short, shape)) and _could_be_genes(findings, long):
        return Guess(short, f"there are {along(long, shape):,} {long} and only {along(short, shape):,} {short}")
    for pattern, axis in ((_OF_GENES, "columns"), (_OF_SAMPLES, "rows")):
        if pattern.search(corner):
            return Guess(axis, f"the rows' names are headed {corner!r}")
    return Guess("rows", "most tables have them there", is_sure=False)


def _could_be_genes(findings: Findings, long: str) -> bool:
    """Many rows may as well be many people, if the columns are a few measures or answers of unlike sizes."""
    if long == "columns":
        return True
    if findings.is_counts and findings.largest > _DEEP_COUNT:  # libraries may differ much in depth
        return True
    columns = findings.by_sample("rows")
    is_codes = findings.is_whole and not findings.is_counts and not findings.is_large
    if is_codes and len(columns.values) < _PEOPLE_A_QUESTION * columns.count:
        return False
    return columns.scale_ratio < _MEASURED_ALIKE
