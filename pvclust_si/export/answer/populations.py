"""The populations that the data shows by itself, in words."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammaln

from ...data.annotations import kind_of
from ...presentation.wording import Nouns, aligned, counted, joined, some_names, support_text, why_untested
from ...result import describe
from ...result.division import Part
from ...result.populations import Found
from ...result.result import Result

SMALL_STUDY = 40  # objects, under which the test misses much
_TELLING = 0.3  # by so much more of its members than of its rivals must have a label, for that to describe it
_BY_CHANCE = 0.06  # that they would. Three against three have 0.05
_MARKERS = 3
_MOST_LINES = 12  # beyond which the finer populations are left to the report


def population_table(found: Found) -> pd.DataFrame:
    return found.evidence.assign(
        make_up=[_make_up(found.result, part) for part in found.parts],
        markers=[markers_text(found.result, part) for part in found.parts],
        stability=list(found.stability.values()),
        firm=list(map(found.is_firm, found.parts)),
    )


def _make_up(result: Result, part: Part) -> str:
    """Such as "33 of 33 T": the label that best tells it from its rivals."""
    best = (_TELLING, "")
    for title, given in result.run.matrix.object_annotations.items():
        labels = pd.Series(given, dtype=object)
        inside = labels[part.members].value_counts()
        if inside.empty or not len(part.rivals) or kind_of(given) != "categories":
            continue
        label = inside.index[0]
        count = inside.iloc[0]
        among_rivals = int((labels[part.rivals] == label).sum())
        excess = count / len(part.members) - among_rivals / len(part.rivals)
        if excess > best[0] and _chance_of_so_many(count, among_rivals, part) <= _BY_CHANCE:
            speaks_for_itself = re.search(r"[^\W\d]", label) and label.lower() not in ("true", "false", "yes", "no")
            best = (excess, f"{count} of {len(part.members)} {label if speaks_for_itself else f'{title} {label}'}")
    return best[1]


def _chance_of_so_many(count: int, among_rivals: int, part: Part) -> float:
    """The tail of the hypergeometric distribution, as in Fisher's exact test."""

    def log_ways(n: int, k: Any) -> Any:
        return gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)

    n_labelled = count + among_rivals
    inside = np.arange(count, min(len(part.members), n_labelled) + 1)
    ways = log_ways(len(part.members), inside) + log_ways(len(part.rivals), n_labelled - inside)
    return float(np.exp(ways - log_ways(len(part.members) + len(part.rivals), n_labelled)).sum())


def markers_text(result: Result, part: Part) -> str:
    if not len(part.rivals):
        return ""
    best = part.best_markers(result, 10 * _MARKERS).dropna(subset="score")
    strong = best[best["score"].abs() >= best["score"].abs().max() / 2]
    high = strong[strong["score"] > 0]
    names = describe.shown_names((high if len(high) else strong).head(_MARKERS))
    return f"{'high' if len(high) else 'low'}: {', '.join(names)}" if names else ""


def headline(found: Found) -> str:
    objects = Nouns.of(found.result).objects(len(found.members))
    if not found.verdicts:
        return f"The {objects} were not tested for a gap between populations, since {why_untested(found)}."
    first = found.verdicts[0]
    if first.gradient:
        return f"The {objects} lie along a bent gradient, and no gap could be shown in it."
    if first.separate:
        return f"{objects} fall into {len(found.major.parts)} populations (p ≤ {first.p_gap:.2g})."
    caution = ": with so few, that test misses much" if len(found.members) < SMALL_STUDY else ""
    return f"No gap between populations could be shown among the {objects} (p = {first.p_gap:.2g}){caution}."


def about_the_finer(found: Found, parent: Part) -> str:
    """The p is that of the set. Its groups have only their stability."""
    family = found.finer_in(parent)
    firm = list(filter(found.is_firm, family))
    text = f"{parent.name} is not uniform (p ≤ {found.test_of(parent).p_gap:.2g})"
    if not firm:
        return f"{text}, but no group in it has clear borders."
    if len(firm) == len(family):
        return f"{text}, and has {counted(len(firm))} firm groups."
    n_others = len(parent.members) - sum(len(part.members) for part in firm)
    groups = "One group in it is" if len(firm) == 1 else f"{counted(len(firm)).capitalize()} groups in it are"
    return f"{text}. {groups} firm, and the other {Nouns.of(found.result).objects(n_others)} have no clear borders."


def population_lines(found: Found) -> list[str]:
    """The major populations, and then the firm groups within each."""
    if len(found.major.parts) == 1:
        return []
    parts = found.told if len(found.told) <= _MOST_LINES else found.major.parts
    line_of = dict(zip((part.name for part in parts), aligned([_cells(found, part) for part in parts]), strict=True))
    lines = [line_of[name] for name in found.major.names]
    for parent in filter(found.finer_in, found.major.parts):
        lines.append(about_the_finer(found, parent))
        lines += [line_of[part.name] for part in found.finer_in(parent) if part.name in line_of]
    return lines


def _cells(found: Found, part: Part) -> list[str]:
    result = found.result
    who = some_names(result, part.members)
    make_up = _make_up(result, part)
    if make_up:
        who = make_up if who.endswith("…") else f"{make_up} ({who})"
    si = found.evidence.loc[part.name, "si"]
    return [
        f"  {part.name}",
        Nouns.of(result).objects(len(part.members)),
        who,
        markers_text(result, part),
        "" if np.isnan(si) else f"SI {support_text(result, si)}",
    ]


def remarks(found: Found) -> Iterator[str]:
    """The sentences under the populations."""
    nouns = Nouns.of(found.result)
    if len(found.major.parts) > 1:
        yield from _about_the_borders(found, nouns)
    if found.twins:
        pairs = joined((" + ".join(pair) for pair in found.twins), limit=3)
        yield f"Some {nouns.object}s are far more alike than the rest, and each pair counted as one: {pairs}."


def _about_the_borders(found: Found, nouns: Nouns) -> Iterator[str]:
    result = found.result
    shaky = [part.name for part in found.major.parts if not found.is_firm(part)]
    if shaky:
        yield (
            f"The test shows that there are groups, but the borders of {joined(shaky)} are only the best cut: "
            f"they move when a fifth of the {nouns.object}s are left out."
        )
    passing = set(result.pick(outermost=False))
    ids = found.evidence["cluster_id"][found.major.names]
    unstable = [name for name, id in ids.items() if name not in shaky and (pd.isna(id) or id not in passing)]
    if unstable and result.run.rests_on_few.all():
        yield f"With so few {nouns.feature}s no branch can get a box, so go by the populations."
    elif unstable:
        names = joined(unstable, "or")
        yield f"No stable branch (box) matches {names}, whose borders other {nouns.feature}s could move."
