"""Headings that mark names or annotations, whatever their cells look like."""

import re
from collections.abc import Sequence

_NAMES = re.compile(
    r"(gene|probe|probeset|feature|transcript|protein|sample|tissue|row|tracking|target|entrez|entrezgene|ensembl|"
    r"ncbi|ncbigene|ensemblgene|hgnc|hugo|otu|patient|cell|subject)?(s|id|ids|names?|symbols?|no|number)?|"
    r"idref|index|accession|locus|locustag|barcode|unnamed0"
)
_P_VALUES = "pval(ue)?|padj|adjpval|fdr|qval(ue)?"
_ANNOTATIONS = re.compile(
    r"(gene|tx|transcript|exon|exonic|feature|chrom|cds|eff|effective|protein|genomic)?"
    r"(start|end|stop|length|len|width|coordinate)(bp|position|pos)?|"
    r"chr|chrom|chromosome(name)?|seqnames?|strand|pos|position|gc|gccontent|percentgc|gweight|gorder|taxid|numotus|"
    r"description|desc|notes?|comments?|annotation|(gene)?biotype|detectionp(val|value)?\d*|"
    r"basemean|aveexpr|log2?(fc|foldchange|cpm)|lfcse|" + _P_VALUES
)
_SIZES = re.compile("length|len|width")
_GENOMIC = re.compile(r"chr|chrom.*|seqnames?|strand|start|end|(gene|transcript|exon|ensembl|entrez|target).*")
_TRAITS = re.compile(r"height|weight|mass|depth|girth|diameter|thickness|area|volume")
_DESIGN = re.compile(
    r"(sample|cell|tissue)?(label|class|group|condition|batch|phenotype|treatment|genotype|replicate|type|factor)s?\d?|"
    r"(injection|run)order|timepoint"
)
_COVARIATES = re.compile(r"sex|gender|age|time|day|dose|bmi|stage|grade|status|subject|patient|donor|plate|order")
_PLACE_OR_PEAK = re.compile(
    r"(row|average|avg)?(mz|masstocharge|rt|rtmin|retentiontime|retentionindex)|lat|latitude|lon|long|longitude|"
    r"easting|northing|elevation|altitude|depth|lod|loq|detectionlimit|wavelength|wavenumber"
)
_TALLIES = re.compile(r"cluster(id)?|n(cells|events|obs|reads)?|(cell)?counts?|total|percent(age)?|pct|freq(uency)?")
_SYMBOLS = re.compile(r"(external)?genenames?|(gene|hgnc|hugo|mgi)?symbols?")
_ROW_NUMBERS = re.compile(r"|unnamed0|row(names?|number|no)?|index|x|no")
_SUMMARY_ROW = re.compile(
    r"N_(unmapped|multimapping|noFeature|ambiguous)|Unassigned_\w+|"
    r"(__)?(no_feature|too_low_aQual|not_aligned|alignment_not_unique)|__ambiguous|E(WEIGHT|ORDER)",
    re.IGNORECASE,
)


def _folded(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())


def names_rows(heading: str) -> bool:
    """Whether it is a usual heading for identifiers."""
    folded = _folded(heading)
    return len(folded) > 1 and bool(
        _NAMES.fullmatch(folded) or re.search(r"[a-zA-Z][_ .](id|ID|Id)$|[a-z]I[Dd]$", heading)
    )


def annotates(heading: str) -> bool:
    return names_rows(heading) or _ANNOTATIONS.fullmatch(_folded(heading)) is not None or is_design(heading)


def is_design(heading: str) -> bool:
    """Whether it is a usual heading for the samples' groups."""
    return _DESIGN.fullmatch(_folded(heading)) is not None


def is_covariate(heading: str) -> bool:
    """Whether it describes samples where it stands beside their groups, though alone it may be a measurement."""
    return _COVARIATES.fullmatch(_folded(heading)) is not None


def describes_a_place_or_peak(heading: str) -> bool:
    return _PLACE_OR_PEAK.fullmatch(_folded(heading)) is not None


def is_tally(heading: str) -> bool:
    """Whether it numbers or counts the rows of a summary. A capital N is nitrogen."""
    return heading != "N" and _TALLIES.fullmatch(_folded(heading)) is not None


def is_p_value(heading: str) -> bool:
    return re.fullmatch(_P_VALUES, _folded(heading)) is not None


def is_of_cycles(heading: str) -> bool:
    """Whether it heads the threshold cycles of a qPCR. Some machines write the t in Cyrillic."""
    return _folded(heading) in ("ct", "cq", "cp", "cт", "crt", "ctvalue")


def is_of_symbols(heading: str) -> bool:
    return _SYMBOLS.fullmatch(_folded(heading)) is not None


def may_number_rows(heading: str) -> bool:
    return _ROW_NUMBERS.fullmatch(_folded(heading)) is not None


def is_size(heading: str) -> bool:
    return _SIZES.fullmatch(_folded(heading)) is not None


def sizes_are_traits(headings: Sequence[str], whole_numbers: bool) -> bool:
    """Whether a bare "Length" or "Width" is measured, and not that of a gene."""
    folded = [_folded(heading) for heading in headings]
    if any(map(_GENOMIC.fullmatch, folded)):
        return False
    return not whole_numbers or any(map(_TRAITS.fullmatch, folded)) or {"length", "width"} <= set(folded)


def summary_rows(names: Sequence[str]) -> list[int]:
    """The rows in which STAR, HTSeq, featureCounts or Cluster keep their books. They stand first or last."""
    ends = sorted({*range(min(20, len(names))), *range(max(0, len(names) - 20), len(names))})
    return [i for i in ends if _SUMMARY_ROW.fullmatch(names[i]) or (i == ends[-1] and names[i].lower() == "total")]
