"""Column headings that mark names or annotations, whatever their cells look like."""

import re

_NAMES = re.compile(
    r"(gene|probe|probeset|feature|transcript|protein|sample|tissue|row|tracking|target|entrez|entrezgene|ensembl|"
    r"ncbi|ncbigene|ensemblgene|hgnc|hugo|otu|patient|cell|subject)?(s|id|ids|names?|symbols?|no|number)?|"
    r"idref|index|accession|locus|locustag|barcode|unnamed0"
)
_ANNOTATIONS = re.compile(
    r"(gene|tx|transcript|exon|exonic|feature|chrom|cds|eff|effective)?(start|end|stop|length|len|width)(bp|position|pos)?|"
    r"chr|chrom|chromosome(name)?|seqnames?|strand|pos|position|gc|gccontent|percentgc|gweight|taxid|"
    r"description|desc|notes?|comments?|annotation|(gene)?biotype|"
    r"basemean|aveexpr|log2?(fc|foldchange|cpm)|lfcse|pval(ue)?|padj|adjpval|fdr|qval(ue)?"
)


def _folded(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())


def names_rows(heading: str) -> bool:
    """Whether it is a usual heading for identifiers."""
    folded = _folded(heading)
    return len(folded) > 1 and bool(
        _NAMES.fullmatch(folded) or re.search(r"[a-z][_ .](id|ID|Id)$|[a-z]I[Dd]$", heading)
    )


def annotates(heading: str) -> bool:
    return names_rows(heading) or _ANNOTATIONS.fullmatch(_folded(heading)) is not None
