"""Captions to paste into a manuscript. Each explains the marks that its figure really has."""

from collections.abc import Iterator

from ..presentation.captions import of_the_marks, of_the_odd, of_the_removal, of_the_subject
from ..presentation.colors import choose_strips
from ..presentation.marks import Marks
from ..presentation.wording import Nouns, decision_text, joined
from ..result.heat import Heat
from ..result.modules import can_be_tested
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
    matrix = result.run.matrix
    (strips, _), _ = choose_strips((matrix.object_annotations, matrix.feature_annotations), style.strips, None)
    yield from of_the_subject(result)
    yield from _of_the_branches(Branches(result, style))
    yield from of_the_marks(result, style.populations, strips)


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


def of_heatmap(result: Result, style: Style, heat: Heat, genes: Result | None) -> Iterator[str]:
    yield from of_dendrogram(result, style)
    rows = heat.rows_title or f"{len(heat.features):,} chosen {Nouns.of(result).feature}s"
    yield f"The heatmap has {rows} in its rows, coloured by {heat.values_title}."
    if genes is not None and can_be_tested(genes):
        yield (
            "The rows were clustered by correlation and average linkage. Dots mark their branches with "
            f"{decision_text(genes)} when the samples are resampled, and boxes the modules, with their SI in percent."
        )
    elif genes is not None:
        yield "The rows were clustered by correlation and average linkage, with too few samples to test the modules."


def of_map(result: Result, style: Style, marks: Marks) -> Iterator[str]:
    yield (
        f"The {Nouns.of(result).objects(len(result.names))} on the first two principal axes of the space that was "
        f"clustered ({result.settings.metric_name} distance), with each axis's share of the spread."
    )
    yield from of_the_removal(result)
    if marks.color is not None:
        yield f"Colours show {marks.color}."
    elif style.populations is not None and len(style.populations.major.parts) > 1:
        yield "Colours show the populations."
    if marks.shape is not None:
        yield f"Shapes show {marks.shape}."
    yield from of_the_odd(result)


def of_separation(result: Result) -> Iterator[str]:
    yield (
        f"Each row is a set of {Nouns.of(result).object}s that was tested against one population, those that passed "
        "first. Left: its two nearest groups, along the line through their means. The gap is the distance between "
        "those means over the sum of their standard deviations. With many features, chance alone gives a few members "
        "a large gap, which p allows for. Right: the set on its first two principal axes."
    )
