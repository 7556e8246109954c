"""Each fast step of the separation test against its definition."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import cdist, pdist

from pvclust_si.bootstrap.draws import Draws
from pvclust_si.distances import make_distance
from pvclust_si.separation import cuts, gaps, pvalues
from pvclust_si.separation.rotations import SHAPES, Rotations, orthonormal
from pvclust_si.separation.space import condensed_distances, space_of
from pvclust_si.trees.linkage import Linkage

from .. import plain

RNG = np.random.default_rng(0)


def plain_score(points, cluster, by_angle):
    inside = np.isin(np.arange(len(points)), list(cluster))
    smaller = min(inside.sum(), (~inside).sum())
    if smaller < 3:
        return np.nan
    is_even = smaller >= len(points) / 3
    if is_even and by_angle:
        points = points / np.linalg.norm(points, axis=1, keepdims=True)
    line = points @ (points[inside].mean(axis=0) - points[~inside].mean(axis=0))
    a, b = line[inside], line[~inside]
    pooled = np.sqrt((len(a) * a.var() + len(b) * b.var()) / (len(line) - 2))
    return (a.mean() - b.mean()) / (2 * pooled if is_even else a.std(ddof=1) + b.std(ddof=1))


@pytest.mark.parametrize("by_angle", [False, True])
@pytest.mark.parametrize("method", ["ward", "single", "centroid"])
@pytest.mark.parametrize("m", [7, 33])
def test_the_scores_of_many_trees(m, method, by_angle):
    points = RNG.normal(0.5, 1, (5, m, 4))
    trees = np.array([linkage(each, method) for each in points])
    order, first, sizes, _ = gaps.runs_of_trees(trees)
    first, sizes = first[:, :-1], sizes[:, :-1]  # the root is no cluster
    found = gaps.scores_of_runs(np.take_along_axis(points, order[:, :, None], 1), first, sizes, by_angle=by_angle)
    expected = [
        [plain_score(each, cluster, by_angle) for cluster in plain.clusters(tree)]
        for each, tree in zip(points, trees, strict=True)
    ]
    assert_allclose(found, expected)


def test_orthonormal_is_the_q_of_qr_even_when_nearly_singular():
    matrices = RNG.normal(size=(3, 20, 19))
    matrices[2, :, 1] = matrices[2, :, 0] + 1e-7 * matrices[2, :, 1]
    q, r = np.linalg.qr(matrices)
    assert_allclose(orthonormal(matrices), q * np.sign(r.diagonal(axis1=1, axis2=2))[:, None], atol=1e-9)


@pytest.mark.parametrize("n", [5, 40])
@pytest.mark.parametrize("metric", ["correlation", "spearman", "uncentered", "euclidean", "sqeuclidean"])
def test_the_points_have_the_runs_distances(metric, n):
    values = RNG.normal(3, 1, (12, n))
    distances = make_distance(values, metric).observed()
    space = space_of(values, metric, lambda: distances)
    assert_allclose(condensed_distances(space.points[None], space.measure)[0], distances, atol=1e-7)


@pytest.mark.parametrize("shape", SHAPES)
def test_every_draw_has_the_datas_mean_and_covariance(shape):
    space = space_of(RNG.normal(1, 1, (9, 30)), "uncentered", None)
    rotations = Rotations.of(
        space,
        Linkage.named("average", "scipy", "random"),
        lambda stream, start, stop, dim: Draws(0, stream, start).uniforms(stop - start, dim),
    )

    def moments(points):
        centred = points - points.mean(axis=0)
        # The lengths of the mean and of its projections, and the spreads: all that no turn of the axes changes.
        mean = points.mean(axis=0)
        return [mean @ mean, np.sum((centred @ mean) ** 2), *np.linalg.svd(centred, compute_uv=False)[:8]]

    draws = rotations.points(shape, slice(0, 4))
    for draw in draws:
        assert_allclose(moments(draw), moments(space.points))
        assert not np.allclose(pdist(draw), pdist(space.points))
    assert_allclose(rotations.points(shape, slice(2, 4)), draws[2:])


def standardised(trees, among):
    middle, upper = np.nanquantile(among, [0.5, 0.9], axis=0)
    return (trees - middle) / (upper - middle)


def test_exceedances_count_each_draws_best_standardised_score():
    bins = pvalues.bins_of(np.array([3, 5, 33, 20]), n_objects=40)
    assert bins.tolist() == [0, 0, 1, 3]
    scores = np.log([2.0, 9.0, 3.0, 1.5])
    largest_by_bin = np.log([9, 3, np.nan, 1.5])
    null = RNG.normal([1, 0.7, 0, 0.3], [0.5, 0.2, 1, 0.1], (99, 4))
    null[::3, 2] = np.nan

    everyone = np.vstack([largest_by_bin, null])
    best_of_draws = np.nanmax(standardised(null, everyone), axis=1)
    observed = standardised(scores[:, None], everyone)[range(4), bins]
    (found,) = pvalues.compared(scores, bins, [null])
    assert_array_equal(found.exceedances, (best_of_draws >= observed[:, None]).sum(axis=1))


def test_among_several_shapes_a_score_counts_where_it_is_least():
    scores = np.array([2.0, 2.0])
    wide_first, wide_second = (RNG.normal(0, spreads, (99, 2)) for spreads in ([3, 1], [1, 3]))
    found = pvalues.compared(scores, np.arange(2), [wide_first, wide_second], handicaps=np.array([0, 0.5]))
    least = np.minimum(*(standardised(scores, np.vstack([scores, null])) for null in (wide_first, wide_second)))
    assert_allclose(found[0].observed, least - [0, 0.5], atol=1e-6)


def test_a_bin_that_only_the_data_reaches_is_standardised_as_its_neighbour():
    """By itself it would have a spread of 0, and the plainest gap a p-value of 1."""
    null = np.column_stack([RNG.normal(size=39), np.full(39, np.nan)])
    (found,) = pvalues.compared(np.array([10.0]), np.array([1]), [null])
    assert found.exceedances.tolist() == [0]


def plain_cuts(points, tree):
    """The merges are undone from the top, and the objects of a side of under three go to the nearest mean."""
    members = [{i} for i in range(len(points))]
    for left, right in tree[:, :2].astype(int):
        members.append(members[left] | members[right])
    groups = [members[-1]]
    for left, right in tree[::-1, :2].astype(int):
        if min(len(members[left]), len(members[right])) < 3:
            continue
        groups = [group for group in groups if not members[left] <= group] + [members[left], members[right]]
        means = [points[list(group)].mean(axis=0) for group in groups]
        labels = cdist(points, means).argmin(axis=1)
        for label, group in enumerate(groups):
            labels[list(group)] = label
        yield labels


@pytest.mark.parametrize("method", ["ward", "average", "single"])
def test_the_scores_of_cuts_are_calinski_and_harabaszs(method):
    metrics = pytest.importorskip("sklearn.metrics")
    points = RNG.normal(0.5, 1, (6, 45, 4))
    trees = np.array([linkage(each, method) for each in points])
    runs = gaps.runs_of_trees(trees)
    found = cuts.scores_of_cuts(np.take_along_axis(points, runs.order[:, :, None], 1), runs)
    for scores, each, tree in zip(found, points, trees, strict=True):
        expected = [metrics.calinski_harabasz_score(each, labels) for labels in plain_cuts(each, tree)]
        assert_allclose(np.exp(scores[np.isfinite(scores)]), expected[:9])


def test_the_silhouette_is_scikit_learns():
    metrics = pytest.importorskip("sklearn.metrics")
    points = RNG.normal(size=(20, 3))
    groups = np.arange(20) % 3
    assert cuts.silhouette(cdist(points, points), groups) == pytest.approx(metrics.silhouette_score(points, groups))


@pytest.mark.parametrize("n", [5, 40])
@pytest.mark.parametrize("metric", ["uncentered", "euclidean"])
def test_leading_axes_are_the_first_principal_ones_and_keep_the_mean(metric, n):
    space = space_of(RNG.normal(3, 1, (12, n)), metric, None)
    assert_allclose(space.leading(40).distances(), space.distances(), atol=1e-7)
    u, spreads, _ = space.principal_axes()
    few = space.leading(3).points
    assert_allclose(pdist(few), pdist((u * spreads)[:, :3]))
    assert np.linalg.norm(few.mean(axis=0)) == pytest.approx(np.linalg.norm(space.points.mean(axis=0)), abs=1e-7)


@pytest.mark.parametrize("n_objects", [40, 3000])
@pytest.mark.parametrize("level", [0.05, 0.005])
def test_stopping_early_keeps_the_level(level, n_objects):
    """Under the null the true p-value is uniform, and given that, the exceedances are binomial."""
    rng, n_sets = np.random.default_rng(0), 20_000
    passed = 0
    for p in rng.uniform(0, 10 * level, n_sets):  # a larger one never passes
        exceeding = drawn = 0
        for total in pvalues.totals(level, n_objects):
            exceeding += rng.binomial(total - drawn, p)
            drawn = total
            if pvalues.cannot_pass(exceeding, total, level) or pvalues.is_sure_to_pass(
                exceeding, total, level, n_objects
            ):
                break
        passed += (1 + exceeding) / (1 + drawn) <= level
    assert passed / n_sets == pytest.approx(0.1, abs=4 * np.sqrt(0.1 * 0.9 / n_sets))


def test_correlation_with_missing_cells_keeps_the_objects_lengths():
    """Unit vectors lie on a sphere, which no Gaussian does. One missing cell must hardly move the points."""
    values = np.arange(1, 13)[:, None] * RNG.normal(size=(12, 400))
    lengths = values.std(axis=1)
    values[0, 0] = np.nan
    space = space_of(values, "correlation", make_distance(values, "correlation").observed)
    assert_allclose(np.linalg.norm(space.points, axis=1), lengths, rtol=0.02)
