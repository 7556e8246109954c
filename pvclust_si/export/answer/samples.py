"""The sentences on single objects: the odd ones, and the rest of a subsample."""

from collections.abc import Iterator

import pandas as pd

from ..._names import drop_name
from ...data.odd import LEAST_OBJECTS
from ...presentation.console import as_option
from ...presentation.wording import Nouns, joined
from ...result.populations import Found
from ...result.result import Result


def about_the_odd(result: Result, found: Found | None = None) -> Iterator[str]:
    """Beside populations, it also says so if there are none."""
    matrix = result.run.matrix
    odd = {result.names[i]: why for i, why in matrix.odd_ones.items()}
    if matrix.rest is not None:
        odd |= matrix.rest.odd or {}
    if not odd:
        if found and len(result.names) >= LEAST_OBJECTS and not matrix.objects_are_genes:
            nouns = Nouns.of(result)
            if matrix.rest is not None and matrix.rest.odd is None:
                yield f"None of the {nouns.objects(len(result.names))} in the tree is odd. The rest were not checked."
            else:
                yield f"No {nouns.object} is odd."
        return
    names = list(odd)
    reasons = " or ".join(dict.fromkeys(odd.values()))
    verdict = f"{names[0]} is odd: {reasons}" if len(names) == 1 else f"{joined(names)} are odd: for each, {reasons}"
    them = "it" if len(names) == 1 else "them"
    flags = " ".join(as_option("--drop", drop_name(name, result.settings.cluster, result.names)) for name in names)
    yield f"{verdict}. Check {them}. To leave {them} out of the tree{' too' if found else ''}, give {flags}"


def about_the_subsample(result: Result, found: Found | None = None) -> Iterator[str]:
    rest = result.run.matrix.rest
    if rest is None:
        return
    n_in_all = len(result.names) + len(rest.names)
    text = f"The tree has a random {len(result.names):,} of all {Nouns.of(result).objects(n_in_all)}."
    if found is not None and found.placed is not None:
        text += f" The rest were placed by their nearest population: {places_text(found.placed['major'])}."
    yield text


def places_text(labels: pd.Series) -> str:
    counts = labels.value_counts(dropna=False).sort_index()
    return joined((f"{count:,} in {'none' if pd.isna(name) else name}" for name, count in counts.items()), limit=20)
