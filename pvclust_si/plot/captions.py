"""Captions to paste into a manuscript. Each explains the marks that its figure really has."""

from collections.abc import Iterator

from ..errors import plural
from ..presentation.colors import choose_strips
from ..presentation.marks import Marks
from ..presentation.wording import Nouns, decision_text, joined, population_text, why_untested
from ..result.heat import Heat
from ..result.result import Result
from .branches import Branches
from .style import Style

_SUPPORTS = {
    "si": "selective-inference value (SI)",
    "au": "approximately unbiased value (AU)",
    "bp": "bootstrap probability (BP)",
}
OF_THE_FIT = {
    "geometry": "Each cluster's signed distance against its curvature, with the contours at which SI, AU and BP pass.",
    "errors": "The Monte Carlo standard error of each cluster's support, against that support.",
    "curves": "For each cluster, the normalised bootstrap z-value ψ against the scale σ²: as observed (points), as "
    "fitted, and as extrapolated to σ² = −1 and 0 for AU and SI.",
}


def of_dendrogram(result: Result, style: Style) -> Iterator[str]:
    nouns = Nouns.of(result)
    settings = result.settings
    matrix = result.run.matrix
    features = "" if matrix.from_r else f" on {len(matrix.feature_names):,} {nouns.feature}s"
    yield (
        f"Hierarchical clustering of {nouns.objects(len(result.names))}{features} "
        f"({settings.metric_name} distance, {settings.method_name} linkage)."
    )
    yield from _of_the_removal(result)
    yield from _of_the_branches(Branches(result, style))
    found = style.populations
    if found is not None and len(found.major.parts) == 1:
        tested = f"The single bar means that the test for populations gave {population_text(found)}."
        untested = f"The {nouns.object}s under the bar were not tested for a gap, since {why_untested(found)}."
        yield tested if found.verdicts else untested
    elif found is not None:
        n_firm = len(found.firm_finer.parts)
        finer = f", and the lower ones {n_firm} firm {plural('group', n_firm)} within them" if n_firm else ""
        yield (
            f"The {'upper ' if finer else ''}bars mark {len(found.major.parts)} separate populations{finer} "
            f"(rotation test, α = {found.alpha:g})."
        )
    (strips, _), _ = choose_strips((matrix.object_annotations, matrix.feature_annotations), style.strips, None)
    if strips:
        yield f"The colour strips show {joined((strip.title for strip in strips), limit=30)}."
    yield from _of_the_odd(result)


def _of_the_branches(branches: Branches) -> Iterator[str]:
    result = branches.result
    style = branches.label_style
    passes = decision_text(result)
    if not result.boxed():
        yield f"No branch reached {passes}."
    elif style.boxes:
        yield f"Boxes enclose the outermost stable branches, which have {passes} by multiscale bootstrap."
    if style.compact and result.boxed():
        yield "Filled dots mark all stable branches."
    if style.compact and branches.nearly_passing.any():
        yield f"Hollow dots mark branches with {result.settings.by.upper()} of 0.8 or more that do not pass."
    if style.compare:
        yield f"Dotted boxes enclose the branches that pass by {style.compare.upper()}."
    if branches.numbered and style.values:
        ids = ", and the cluster's id" if style.ids else ""
        yield f"Numbers give the {joined(_SUPPORTS[name] for name in style.values)} in percent{ids}."
    if style.collapse:
        yield f"Branches with a support under {style.collapse:g} are collapsed."


def _of_the_removal(result: Result) -> Iterator[str]:
    removal = result.run.matrix.removal
    if removal is not None:
        yield f"The effect of {joined(removal.titles)} was removed first."


def _of_the_odd(result: Result) -> Iterator[str]:
    odd = [result.names[i] for i in result.run.matrix.odd_ones]
    if odd:
        yield f"A cross marks each {Nouns.of(result).object} that is unlike all others: {joined(odd)}."


def of_heatmap(result: Result, style: Style, heat: Heat) -> Iterator[str]:
    yield from of_dendrogram(result, style)
    rows = heat.rows_title or f"{len(heat.features):,} chosen {Nouns.of(result).feature}s"
    yield f"The heatmap has {rows} in its rows, coloured by {heat.values_title}."


def of_map(result: Result, style: Style, marks: Marks) -> Iterator[str]:
    yield (
        f"The {Nouns.of(result).objects(len(result.names))} on the first two principal axes of the space that was "
        f"clustered ({result.settings.metric_name} distance), with each axis's share of the spread."
    )
    yield from _of_the_removal(result)
    if marks.color is not None:
        yield f"Colours show {marks.color}."
    elif style.populations is not None and len(style.populations.major.parts) > 1:
        yield "Colours show the populations."
    if marks.shape is not None:
        yield f"Shapes show {marks.shape}."
    yield from _of_the_odd(result)


def of_separation(result: Result) -> Iterator[str]:
    yield (
        f"Each row is a set of {Nouns.of(result).object}s that was tested against one population, those that passed "
        "first. Left: its two nearest groups, along the line through their means. The gap is the distance between "
        "those means over the sum of their standard deviations. With many features, chance alone gives a few members "
        "a large gap, which p allows for. Right: the set on its first two principal axes."
    )
