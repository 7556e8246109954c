"""A paragraph for the methods section of a manuscript, which states every setting behind the numbers."""

import re

from ..design.shuffles import MOST_SHUFFLED
from ..errors import plural
from ..presentation.wording import Nouns, joined, percent, population_text, why_untested
from ..result.design import Design
from ..result.populations import Found
from ..result.result import Result
from ..result.run import FEW_MEMBERS, FEW_UNITS, Run
from ..separation.all_groups import LEADING_AXES, MOST_TESTED
from ..separation.stability import FIRM, N_DRAWS
from .answer import about_the_subsample

REFERENCES = (
    "Shimodaira, H. (2002). An approximately unbiased test of phylogenetic tree selection. "
    "Systematic Biology 51, 492–508.",
    "Suzuki, R. and Shimodaira, H. (2006). Pvclust: an R package for assessing the uncertainty in hierarchical "
    "clustering. Bioinformatics 22, 1540–1542.",
    "Terada, Y. and Shimodaira, H. (2017). Selective inference for the problem of regions via multiscale "
    "bootstrap. arXiv:1711.00949.",
)
_ROTATION_TESTS = "Langsrud, Ø. (2005). Rotation tests. Statistics and Computing 15, 53–60."
_PERMANOVA = (
    "Anderson, M. J. (2001). A new method for non-parametric multivariate analysis of variance. "
    "Austral Ecology 26, 32–46."
)
_CLUSTERBOOT = (
    "Hennig, C. (2007). Cluster-wise assessment of cluster stability. "
    "Computational Statistics & Data Analysis 52, 258–271."
)
_EFFECTS_STATED = 3
_SHAPES = {"mixtures": "mixed", "communities": "log-normal"}
# The sentence on the decision comes in parts, which the report puts together again when its controls move.
DECISION = {
    "sentence": "{slack}Clusters with {by} ≥ {threshold}{adjust} were considered supported{flagged}.{bound}",
    "slack": "A cluster of s among p objects counted as found in a replicate that had a cluster differing from it in "
    "at most {share} × min(s, p − s) objects. ",
    "holm": ", after Holm's adjustment of the p-values for all clusters of the tree,",
    "bh": ", after Benjamini and Hochberg's adjustment of the p-values for all clusters of the tree,",
    "bound": " For clusters that no replicate of at least the original size missed, the p-value to be adjusted was at "
    "most that of a flat boundary at the least distance that the counts allowed.",
    "flagged": ", unless they appeared in under 5% of the replicates nearest the original size "
    "or had a non-positive signed distance",
}


def _clustering(run: Run, nouns: Nouns) -> list[str]:
    settings = run.settings
    matrix = run.matrix
    metric = settings.metric_name + (f" (power {settings.power:g})" if settings.distance == "minkowski" else "")
    steps = "; ".join(matrix.preparation)
    objects = f"{len(matrix.names):,} {settings.cluster} of the matrix"
    if matrix.objects_are_genes is not None:  # the steps name the genes by their axis
        steps = re.sub(r"\b(row|column)(?=s?\b)", nouns.object if matrix.objects_are_genes else nouns.feature, steps)
        objects = nouns.objects(len(matrix.names))
    sentences = [f"Before clustering, {steps}."] if steps else []
    if matrix.grouping:
        sizes = matrix.grouping.sizes
        objects = f"means of {len(sizes):,} groups, of {min(sizes):,} to {max(sizes):,} members each,"
    convention = ", as R defines them," if settings.convention == "r" else ""
    sentences.append(
        f"The {objects} were clustered by {settings.method_name} linkage "
        f"on {metric} distance{convention} over "
        f"{len(matrix.feature_names):,} {nouns.feature}s."
    )
    if settings.missing == "complete":
        sentences.append("Features with missing values were removed.")
    elif matrix.n_missing and not callable(settings.metric):
        if matrix.draws_members:
            sentences.append("Each group's mean, and its noise, were taken over the members that had the feature.")
        is_complete = settings.definition.drops_incomplete_features
        used = "complete features" if is_complete else "features present in both objects"
        sentences.append(f"With {matrix.n_missing:,} values missing, each distance used the {used}.")
    return sentences


def _resampling(run: Run, nouns: Nouns) -> list[str]:
    settings = run.settings
    matrix = run.matrix
    sizes = run.sizes[run.kept]
    drawn = f"{nouns.feature}s" if matrix.blocks is None else f"{matrix.n_units:,} whole blocks of {nouns.feature}s"
    drawn += f" at {len(sizes)} sample sizes from {sizes.min():,} to {sizes.max():,}"
    if matrix.draws_members:
        blocks = f", in {matrix.n_units:,} whole blocks," if matrix.unit == "blocks" else ""
        drawn = f"the groups' members{blocks} by normal multipliers at {len(sizes)} scales"
    sentences = [
        f"Support was assessed by multiscale bootstrap (Shimodaira, 2002; Suzuki and Shimodaira, 2006), resampling "
        f"{drawn} with {run.n_boot:,} replicates each (random seed {run.seed}; ties broken "
        f"{'at random' if settings.ties == 'random' else 'in input order'})."
    ]
    if matrix.draws_members and settings.definition.allows_for_noisy_means:
        sentences.append("In the replicates, the means' sampling noise was taken off their inner products.")
    elif matrix.grouping and not matrix.draws_members:
        sentences.append("The sampling of the groups' members was not taken into account.")
    if settings.approximate and not matrix.draws_members:
        sentences.append("The resampling was approximated by normal replicates with the same means and covariances.")
    if settings.effective_features:
        sentences.append(f"The data was taken to be worth {run.n_independent:g} independent {matrix.unit}.")
    void = int((run.n_boot - run.n_valid[run.kept]).sum())
    if void:
        sentences.append(f"Replicates with an undefined distance ({void:,}) were left out.")
    if run.degrees_of_freedom is not None:
        ends = dict.fromkeys(f"{df:.3g}" for df in (run.degrees_of_freedom.min(), run.degrees_of_freedom.max()))
        sentences.append(
            f"AU and SI allowed for the estimated spread by Student's t, with {' to '.join(ends)} degrees of freedom."
        )
        if run.rests_on_few.any():
            sentences.append(f"Clusters that rested on under {FEW_MEMBERS} {matrix.unit} were flagged as unreliable.")
    elif run.n_independent < FEW_UNITS:
        sentences.append(f"With under {FEW_UNITS} {matrix.unit}, all clusters were flagged as unreliable.")
    return sentences


def _counted_in_r(run: Run) -> list[str]:
    settings = run.settings
    r = 1 / run.scales
    n_boot = " to ".join(dict.fromkeys(f"{count:,}" for count in (run.n_valid.min(), run.n_valid.max())))
    return [
        f"The {len(run.matrix.names):,} objects were clustered by {settings.method_name} linkage on "
        f"{settings.metric_name} distance.",
        "Support was assessed by multiscale bootstrap (Shimodaira, 2002), from the counts in a saved pvclust object "
        f"(Suzuki and Shimodaira, 2006), at {len(r)} relative sample sizes from {r.min():.2g} to {r.max():.2g} with "
        f"{n_boot} replicates each.",
    ]


def _fitting(run: Run) -> list[str]:
    options = run.settings.fit_options
    if options.fitting == "wls":
        fitted = "A linear scaling law was fitted by weighted least squares."
    else:
        models = ", ".join(model.name for model in options.models)
        choice = "the best by AIC was used" if options.select == "best" else "averaged by Akaike weights"
        extrapolation = f"a Taylor extrapolation of k = {options.k} terms" if options.k else "direct extrapolation"
        fitted = (
            f"The scaling models {models} were fitted by penalised maximum likelihood and {choice}, "
            f"with {extrapolation}."
        )
    return [
        fitted,
        "This gave each cluster's bootstrap probability (BP), approximately unbiased value (AU) and selective-"
        "inference value (SI; Terada and Shimodaira, 2017).",
    ]


def _what_was_tested(found: Found, nouns: Nouns) -> tuple[str, list[str]]:
    """The statistic, and the sentences on how a set was then divided."""
    if not found.search.scores_cuts:
        return "the gap between each cluster and the rest of its set", []
    what = "each cluster's gap and of the tree's cuts into 2 to 10 groups"
    if min(len(found.members) - 1, found.space.points.shape[1]) > LEADING_AXES:
        what += f", on the first {LEADING_AXES} principal axes"
    if len(found.members) > MOST_TESTED:
        what += f", in a random sample of at most {MOST_TESTED} {nouns.object}s"
    if len(found.major.parts) == 1:
        return what, []
    return what, ["A set that passed was divided at its gap or by its cut of best silhouette."]


def _separation(found: Found) -> list[str]:
    nouns = Nouns.of(found.result)
    odd = [found.result.names[i] for i in found.set_aside(found.result)]
    sentences = []
    if odd:
        sentences.append(f"Unlike all other {nouns.object}s, {joined(odd)} stayed in the tree but got no population.")
    if not found.verdicts:
        return [
            *sentences,
            f"The {nouns.object}s were not tested for separate populations, since {why_untested(found)}.",
        ]
    what, division = _what_was_tested(found, nouns)
    shapes = joined(_SHAPES.get(each, each) for each in found.search.shapes(found.space))
    sentences.append(
        "Whether clusters were separate populations was tested from the root downwards by a rotation test (Langsrud, "
        f"2005) of {what}, against {shapes} populations of the same mean and covariance, at the level "
        f"{found.alpha:g} over the whole tree."
    )
    sentences += division
    if _has_stabilities(found):
        sentences.append(
            f"A group was called firm if its best Jaccard index averaged {FIRM} or more over {N_DRAWS} such cuts of "
            f"four fifths of the {nouns.object}s (Hennig, 2007)."
        )
    if found.twins:
        count = len(found.twins)
        sentences.append(
            f"In this test, {count} {plural('pair', count)} of unusually similar {nouns.object}s counted once."
        )
    if any(verdict.gradient for verdict in found.verdicts):
        sentences.append("Sets that lay along an unbroken bent gradient were not split.")
    return [*sentences, f"This gave {population_text(found)}."]


def _design(design: Design) -> list[str]:
    nouns = Nouns.of(design.result)
    tests = [each.test for each in design.effects]
    kinds = dict.fromkeys("all labellings" if each.is_exact else "random shuffles of the labels" for each in tests)
    sentences = [
        f"For each annotation of the {nouns.object}s, its share of their squared distances (R² of PERMANOVA; Anderson, "
        f"2001) was compared with that under {' or '.join(kinds)}."
    ]
    if design.explained.sheet.strata.any():
        sentences.append("Labels were exchanged only within the removed levels.")
    for each in design.effects:
        if each.unit:
            sentences.append(f"For {each.column.title}, the levels of {each.unit.title} were exchanged whole.")
    if len(design.result.names) > MOST_SHUFFLED:
        sentences.append(f"These tests used a sample of {MOST_SHUFFLED} {nouns.object}s.")
    for each in design.standing_out[:_EFFECTS_STATED]:
        shares = f"{percent(each.share)} ({percent(each.chance)} by chance; p = {each.test.p:.2g})"
        sentences.append(f"The annotation {each.column.title} explained {shares}.")
    return sentences


def references(found: Found | None, design: Design | None) -> list[str]:
    of_the_design = [_PERMANOVA] if design else []
    of_stability = [_CLUSTERBOOT] if found and _has_stabilities(found) else []
    of_the_test = [_ROTATION_TESTS] if found and found.verdicts else []
    return [*of_the_design, *of_stability, *of_the_test, *REFERENCES]


def _has_stabilities(found: Found) -> bool:
    return found.search.scores_cuts and len(found.major.parts) > 1


def methods_parts(result: Result, found: Found | None = None, design: Design | None = None) -> tuple[str, str, str]:
    """What comes before the sentence on the decision, that sentence, and what follows it."""
    run = result.run
    settings = result.settings
    decision = DECISION["sentence"].format(
        slack=DECISION["slack"].format(share=settings.slack) if settings.slack else "",
        by=settings.by.upper(),
        threshold=f"{settings.threshold:g}",
        adjust=DECISION.get(settings.adjust or "", ""),
        bound=DECISION["bound"] if settings.adjust and settings.by == "si" else "",
        flagged="" if settings.include_flagged else DECISION["flagged"],
    )
    nouns = Nouns.of(result)
    counting = _counted_in_r(run) if run.matrix.from_r else [*_clustering(run, nouns), *_resampling(run, nouns)]
    before = " ".join([*counting, *_fitting(run)])
    after = [
        *(_design(design) if design else ()),
        *(_separation(found) if found else ()),
        *about_the_subsample(result, found),
    ]
    return before, decision, " ".join([*after, f"The analysis used pvclust-si {run.version}."])
