"""What to say before the wait: about data that can be clustered, but was probably not meant to be, or not this way."""

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from ..bootstrap.scales import checked_scales, replicate_sizes, weak_theory
from ..data.matrix import Matrix
from ..data.table import Table
from ..distances.base import Distance
from ..distances.definitions import NOT_RESAMPLED
from ..errors import listing, warn
from ..result.run import FEW_MEMBERS, FEW_UNITS, Advice
from ..settings import Settings
from ..trees.tree import Tree
from . import depth, speed
from .findings import MOST_TRAITS, Findings
from .samples import Guess, guess_samples

_USUAL_K = 4  # terms. Whoever gives more has most likely taken k for the number of clusters
_UNEQUAL = 3  # times the members, from which the noise of two means differs by a factor of √3


class Adviser:
    """Warns as each step of the set-up ends, and keeps those warnings that belong with the result."""

    def __init__(self, table: Table, matrix: Matrix, settings: Settings) -> None:
        self.table = table
        self.matrix = matrix
        self.settings = settings
        self.kept: list[str] = []
        self.findings = Findings(
            table.values.to_numpy() if table.is_dense else table.values, table.names, table.headings
        )
        self.features = self.findings.by_sample(table.orientation.objects)  # those that will be resampled
        are_traits = settings.standardize and self.features.count <= MOST_TRAITS
        cannot_be_normalised = self.findings.has_gaps and not settings.normalize
        ignores_depth = settings.definition.is_presence_only or are_traits or cannot_be_normalised
        self.depths = None if ignores_depth else self.findings.depths(self._libraries)

    @property
    def _libraries(self) -> str:
        """Unless the genes are known to be what is clustered, the objects are taken for the libraries."""
        orientation = self.table.orientation
        return orientation.samples if orientation.stated or self.settings.normalize else orientation.objects

    @cached_property
    def _samples(self) -> Guess:
        by_format = self.table.samples_by_format
        return guess_samples(self.findings, known=Guess(by_format, "") if by_format else None)

    def on_the_data(self, of_the_preparation: list[str], n_jobs: int | None) -> None:
        for note in about_the_settings(self.settings):  # a later refit may change these, so they are not kept
            warn(note)
        self._say(self._symmetric())
        self._say(depth.unequal_depths(self.depths, self.settings))
        self._say(of_the_preparation)
        self._say(self._prepared_the_wrong_side())
        self._say(self._abundances_ignored())
        self._say(about_the_groups(self.matrix, self.settings))
        self._say(self._zeros_among_intensities())
        self._say(self._unfit_features())
        for note in speed.long_run(self.matrix, self.settings, n_jobs, self._other_axis_is_likely):  # of no use later
            warn(note)
        self._say(self._too_few())

    def on_the_distance(self, distance: Distance, n_jobs: int | None) -> None:
        self._say(speed.doubtful_approximation(distance, self.matrix, self.settings))
        for note in speed.faster_way(distance, self.matrix, self.settings, n_jobs):  # of no use after the run
            warn(note)

    def on_the_tree(self, tree: Tree) -> None:
        self._say(_flat_tree(tree))

    def advice(self) -> Advice:
        objects_are_libraries = self._libraries == self.table.orientation.objects and not self.matrix.grouping
        return Advice(notes=tuple(self.kept), depths=self.depths if objects_are_libraries else None)

    def _say(self, notes: Iterable[str]) -> None:
        for note in notes:
            warn(note)
            self.kept.append(note)

    def _other_axis_is_likely(self) -> bool:
        orientation = self.table.orientation
        if self.matrix.grouping or (orientation.stated and orientation.genes_are_objects):
            return False
        return self._samples.is_sure and self._samples.axis != orientation.objects

    def _zeros_among_intensities(self) -> Iterator[str]:
        if self.findings.zero_means_undetected and not self.settings.definition.is_presence_only:
            yield (
                f"{self.findings.share_of_zeros:.0%} of the cells are 0, among intensities of 1,000 and more. "
                "If 0 means not detected, samples will cluster by their detection limit: read it as missing, with "
                "na_values=[0] (--na 0)."
            )

    def _unfit_features(self) -> Iterator[str]:
        """Resampling takes the features for independent, and for alike in kind."""
        matrix = self.matrix
        if matrix.draws_members:
            return
        if self.features.are_components:
            yield (
                "The features are principal-component scores, which cannot be resampled: a few of them hold all the "
                "signal, so real groups get low supports. Fit the features behind them, or go by populations() "
                "(--populations), which suits scores."
            )
        is_allowed_for = matrix.blocks is not None or self.settings.effective_features
        still_has_neighbours = 2 * len(matrix.feature_names) > self.features.count
        if not is_allowed_for and still_has_neighbours and self.features.run_length:
            length = self.features.run_length
            yield (
                "Neighbouring features are alike, as along a spectrum or in time, so even noise will get high "
                f"supports. Resample runs of neighbours, with blocks={length} (--blocks {length})."
            )

    def _symmetric(self) -> Iterator[str]:
        if not self.matrix.grouping and self.findings.is_symmetric:
            yield f"The matrix is symmetric, or nearly so: the supports will mean nothing. {NOT_RESAMPLED}"

    def _prepared_the_wrong_side(self) -> Iterator[str]:
        orientation = self.table.orientation
        genes = orientation.genes
        n_given = self.table.n_genes
        top = self.settings.top
        other = orientation.samples
        remedy = f"If the genes are the {other}, give genes={other!r} (--genes {other})"
        if top is not None and top >= n_given:
            centred = ", and it is those that were centred" if self.settings.center or self.settings.standardize else ""
            yield f"top={top} has no effect, since there are only {n_given:,} {genes}{centred}. {remedy}."
            return
        if orientation.stated or not orientation.genes_are_objects:
            return
        n_kept = len(self.matrix.names)
        if n_kept < n_given:
            effect = f"kept {n_kept:,} of the {n_given:,}"
        elif self.settings.normalize:
            effect = "took for genes the"
        elif self.settings.standardize and self._samples_are_the_objects:
            effect = "scaled each of the"
        elif self.settings.center and self._samples_are_the_objects:
            effect = "centred each of the"
        else:
            return
        yield f"The preparation {effect} {genes} that are clustered. {remedy}; if not, genes={genes!r} confirms it."

    @property
    def _samples_are_the_objects(self) -> bool:
        return self._samples.is_sure and self._samples.axis == self.table.orientation.objects

    def _abundances_ignored(self) -> Iterator[str]:
        values = self.matrix.data("resampling")
        if not self.settings.definition.is_presence_only or ((values == 0) | (values == 1) | np.isnan(values)).all():
            return
        worse = ": with no zero in the data, all distances are 0" if values.all() else ""
        yield (
            f"The {self.settings.metric_name} distance counts only presence, and ignores these abundances{worse}. "
            "Use 'ruzicka' (the quantitative Jaccard) or 'braycurtis', or pass zeros and ones."
        )

    def _too_few(self) -> Iterator[str]:
        matrix = self.matrix
        if matrix.draws_members:  # ``about_the_groups`` speaks of those
            return
        effective = self.settings.effective_features
        n_independent = matrix.n_independent(effective)
        unit = f"effective {matrix.unit}" if effective else matrix.unit
        if n_independent >= FEW_UNITS:
            yield from weak_theory(n_independent, unit)
            scales = checked_scales(self.settings.scales)
            _, about_dropped_scales = replicate_sizes(matrix.scale_base(effective), scales, matrix.unit)
            yield from about_dropped_scales
            return
        remedy = "check which way the data is clustered, or go by populations() (--populations), which works with few"
        yield (
            f"With {n_independent:g} {unit}, pure noise can get high supports, so every cluster has the status 'few' "
            f"and none is picked. The method needs at least {FEW_UNITS} independent {matrix.unit}: {remedy}."
        )


def about_the_settings(settings: Settings) -> Iterator[str]:
    if settings.k is not None and settings.k > _USUAL_K:
        yield (
            f"k={settings.k} is the number of terms in the extrapolation, and not of clusters: leave it at 3. "
            f"For {settings.k} flat groups, use cut(n_clusters={settings.k}) (--cut {settings.k})."
        )


def _flat_tree(tree: Tree) -> Iterator[str]:
    heights = tree.linkage[:, 2]
    if np.ptp(heights) <= 1e-12 * heights.max():
        yield (
            f"All merges of the tree are at the height {heights[0]:g}, so its shape is arbitrary: "
            "use a metric that tells these objects apart."
        )


def about_the_groups(matrix: Matrix, settings: Settings) -> Iterator[str]:
    grouping = matrix.grouping
    if grouping is None:
        return
    if matrix.members is None:
        yield (
            "resample='features' takes the groups' means as exact, and ignores which members were sampled: even random "
            "groups then get supported clusters. Leave resample out unless you need the usual pvclust answer."
        )
        return
    small = np.bincount(matrix.members.group) < FEW_MEMBERS
    if small.any():
        remedy = "add more, or merge small groups"
        if grouping.in_blocks:
            remedy = "add more; or leave blocks out, and claim the result for these donors only"
        yield (
            f"There are only 2 {grouping.unit}s in {listing(np.array(matrix.names)[small])}, too few to show how a "
            f"mean varies. A cluster that rests on them has the status 'few', and is not picked: {remedy}."
        )
    if not settings.definition.allows_for_noisy_means and max(grouping.sizes) > _UNEQUAL * min(grouping.sizes):
        yield (
            f"The groups have from {min(grouping.sizes):,} to {max(grouping.sizes):,} members, and under the "
            f"{settings.metric_name} distance large groups look alike for having less noise: use correlation, cosine "
            "or euclidean, which are corrected for that, or sample the groups down to one size."
        )
