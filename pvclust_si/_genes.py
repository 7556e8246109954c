"""What the names of the features say of their kind."""

import re
from collections.abc import Sequence
from itertools import pairwise

_IDS_OF_GENES = re.compile(
    r"ens[a-z]*[gt]\d{6}|[nx][mr]_\d|ilmn_\d|a_\d\d_p\d|.*_at$|fb(gn|tr)\d|wbgene\d|at[1-5cm]g\d{5}|y[a-p][lr]\d{3}[wc]|"
    r"sp[abc]c\d|loc\d{5}|mstrg\.|xloc_|trinity_|mimat\d|(\w{3,4}[-.])?(mir|let)[-.]?\d|(gene|transcript|probe)[\W_]?\d",
    re.IGNORECASE,
)
# Large families, of which any long list of symbols has a few.
_FAMILIES = re.compile(
    r"(m?rp[ls]|slc|znf|zfp|tmem|ccdc|col|krt|il|cd|cyp|fam|linc|gm|abc[a-g]|ndufa?|atp|rab|usp|wdr|ddx|kif|olfr)\d\w*|"
    r"c\d+orf\d+",
    re.IGNORECASE,
)
_HEADING_OF_GENES = re.compile(r"gene(?!r)|transcript|probe|mi(cro)?.?rna|symbol|ensembl|entrez|id.?ref", re.IGNORECASE)
_IDS_OF_TAXA = re.compile(r"z?otu|asv|[dkg]__", re.IGNORECASE)
_ONE_NUMBER = re.compile(r"(\D*)(\d+)(\D*)")
_IN_FAMILIES = 0.04  # of the names. A genome has over twice as many
_LEAST_FAMILIES = 3
_LOOKED_AT = 500  # names


def are_of_genes(names: Sequence[str], heading: str) -> bool:
    """Whether they name genes, transcripts, probes or miRNAs. ``heading`` stands above them."""
    some = names[:: 1 + len(names) // _LOOKED_AT]
    if sum(bool(_IDS_OF_TAXA.match(name)) for name in some) > len(some) / 2:
        return False
    if _HEADING_OF_GENES.search(heading) or sum(bool(_IDS_OF_GENES.match(name)) for name in some) > len(some) / 2:
        return True
    families = [found[1] or "orf" for found in map(_FAMILIES.fullmatch, some) if found]
    return len(families) >= _IN_FAMILIES * len(some) and len(set(map(str.lower, families))) >= _LEAST_FAMILIES


def are_out_of_order(names: Sequence[str]) -> bool:
    """Whether they are numbered ids that were sorted by something else. Wavelengths and times rise or fall."""
    found = [_ONE_NUMBER.fullmatch(name) for name in names[:_LOOKED_AT]]
    numbers = [int(each[2]) for each in found if each]
    if len(numbers) < len(found):
        return False
    n_rising = sum(later > earlier for earlier, later in pairwise(numbers))
    return 0.25 < n_rising / max(len(numbers) - 1, 1) < 0.75
