"""The answer in words, for the terminal, a notebook and the report alike."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from .._names import drop_name
from ..data.annotations import kind_of
from ..data.odd import LEAST_OBJECTS
from ..presentation.console import quoted
from ..presentation.wording import Nouns, joined
from ..result import describe
from ..result.agreement import Agreement, agreements
from ..result.division import Part
from ..result.populations import Found
from ..result.result import Result

_ALL_NAMED = 6  # members. A larger population is told by its make-up, or by its first names
_TELLING = 0.3  # by so much more of its members than of its rivals must have a label, for that to describe it
_MARKERS = 3
_FEW_TO_CROSS = 4  # labels and populations, whose counts still fit in a sentence
_MOST_LINES = 12  # beyond which the finer populations are left to the report


def population_table(found: Found) -> pd.DataFrame:
    matches = agreements(found)
    make_up = [_make_up(found.result, part, matches) for part in found.parts]
    return found.evidence.assign(make_up=make_up, markers=[_markers(found.result, part) for part in found.parts])


def _make_up(result: Result, part: Part, matches: list[Agreement]) -> str:
    """Such as "33 of 33 T": the label that best tells it from its rivals. Annotations that match come first."""
    annotations = result.run.matrix.object_annotations
    best = (_TELLING, "")
    for title, degree, _ in matches:
        labels = pd.Series(annotations[title], dtype=object)
        inside = labels[part.members].value_counts()
        if degree == "not" or inside.empty or kind_of(annotations[title]) == "numbers":
            continue
        label = inside.index[0]
        excess = inside.iloc[0] / len(part.members) - (labels[part.rivals] == label).mean()
        speaks_for_itself = re.search(r"[^\W\d]", label) and label.lower() not in ("true", "false", "yes", "no")
        text = f"{inside.iloc[0]} of {len(part.members)} {label if speaks_for_itself else f'{title} {label}'}"
        best = max(best, (excess, text), key=lambda pair: pair[0])
    return best[1]


def _markers(result: Result, part: Part) -> str:
    if not len(part.rivals):
        return ""
    best = part.markers(result).dropna(subset="score").head(10 * _MARKERS)
    strong = best[best["score"].abs() >= best["score"].abs().max() / 2]
    high = strong[strong["score"] > 0]
    names = describe.shown_names((high if len(high) else strong).head(_MARKERS))
    return f"{'high' if len(high) else 'low'}: {', '.join(names)}" if names else ""


def headline(found: Found) -> str:
    nouns = Nouns.of(found.result)
    objects = nouns.objects(len(found.members))
    n_major = len(found.major.parts)
    if not found.verdicts:
        return f"{objects} are too few to test for populations: that takes two groups of three."
    if found.verdicts[0].gradient:
        return f"{objects} form one population: they lie along a gradient, with no gap in it."
    if n_major == 1:
        return f"{objects} form one population, as far as the test can tell (p = {found.verdicts[0].p_gap:.2g})."
    n_divided = sum(bool(found.finer_in(part)) for part in found.major.parts)
    finer = f", and {'one' if n_divided == 1 else n_divided} of them into {len(found.finer.parts)} finer ones"
    return f"{objects} fall into {n_major} populations{finer if n_divided else ''}."


def population_lines(found: Found) -> list[str]:
    if len(found.major.parts) == 1:
        return []
    nouns = Nouns.of(found.result)
    table = population_table(found)
    parts = found.parts if len(table) <= _MOST_LINES else found.major.parts
    rows = []
    for part in parts:
        row = table.loc[part.name]
        names = [found.result.names[i] for i in part.members]
        who = ", ".join(names) if len(names) <= _ALL_NAMED else ""
        if row["make_up"]:
            who = f"{row['make_up']} ({who})" if who else row["make_up"]
        indent = "  " if part.name in found.major.names else "    "
        support = "" if np.isnan(row["si"]) else f"SI {row['si']:.2f}"
        who = who or f"{', '.join(names[:3])} …"
        name = indent + str(part.name)
        rows.append([name, nouns.objects(len(names)), who, row["markers"], f"p ≤ {row['p']:.2g}", support])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def remarks(found: Found) -> list[str]:
    """The sentences under the populations."""
    nouns = Nouns.of(found.result)
    lines = [*_what_they_follow(found), *about_the_odd(found.result, found), *_boxes_and_bars(found, nouns)]
    if found.twins:
        pairs = joined((" + ".join(pair) for pair in found.twins), limit=3)
        lines.append(f"Some {nouns.object}s are far more alike than the rest, and each pair counted as one: {pairs}.")
    return [*lines, *about_the_subsample(found.result, found)]


def answer_lines(found: Found) -> list[str]:
    return [headline(found), *population_lines(found), *remarks(found)]


def _what_they_follow(found: Found) -> Iterator[str]:
    matches = agreements(found)
    whole, partly, others = ([each.title for each in matches if each.degree == d] for d in ("follow", "partly", "not"))
    if not whole and not partly:
        if others:
            yield f"They do not match {joined(others, 'or')}. If they should, check the labels: some may be swapped."
            yield from _who_is_where(found, others[0])
        return
    clauses = [joined(whole)] if whole else []
    clauses += [f"partly {joined(partly)}" if whole else f"{joined(partly)} only in part"] if partly else []
    rest = f", and not {joined(others, 'or')}" if others else ""
    yield f"They follow {', '.join(clauses)}{rest}."
    for each in matches:
        swapped = [f"{found.result.names[i]} ({why})" for i, why in each.mismatches.items()]
        if swapped:
            yield f"Possibly swapped: {joined(swapped, limit=4)}."


def _who_is_where(found: Found, title: str) -> Iterator[str]:
    labels = pd.Series(found.result.run.matrix.object_annotations[title], dtype=object)
    if max(labels.nunique(), len(found.major.parts)) <= _FEW_TO_CROSS:
        counts = {part.name: labels[part.members].value_counts().items() for part in found.major.parts}
        clauses = [f"{name} has {joined(f'{n} {label}' for label, n in own)}" for name, own in counts.items()]
        yield f"By {title}, {'; '.join(clauses)}."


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
    words = [quoted(drop_name(name, result.settings.cluster, result.names)) for name in names]
    flags = " ".join(f"--drop={word}" if word.startswith("-") else f"--drop {word}" for word in words)
    yield f"{verdict}. Check {them}. To leave {them} out of the tree{' too' if found else ''}, give {flags}"


def _boxes_and_bars(found: Found, nouns: Nouns) -> Iterator[str]:
    """Only where the two differ."""
    result = found.result
    passing = set(result.pick(outermost=False))
    if len(found.major.parts) == 1:
        if passing and found.verdicts:
            yield (
                f"The boxed branches would recur with more {nouns.feature}s, but no gap was found between them: "
                "that is no evidence of subtypes."
            )
        return
    unstable = [name for name, id in found.evidence["cluster_id"].items() if pd.isna(id) or id not in passing]
    if unstable and result.run.rests_on_few.all():
        yield f"With so few {nouns.feature}s no branch can get a box, so go by the populations."
    elif unstable:
        yield (
            f"No stable branch (box) matches {joined(unstable, 'or')}. The test shows that there are groups, but their "
            f"number and borders are only the best cut, which other {nouns.feature}s could move."
        )
    elif found.finer.parts:
        yield "Each population is a stable branch too, but only the outermost of those get a box."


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
