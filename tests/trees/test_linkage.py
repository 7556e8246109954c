import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform

from pvclust_si.trees.linkage import Linkage
from pvclust_si.trees.lockstep import UPDATES, merge_in_lockstep
from pvclust_si.trees.ties import has_ties
from pvclust_si.trees.tree import Tree

from .. import plain

METHODS = ["average", "single", "complete", "weighted", "ward", "centroid", "median"]


def random_distances(p, batch=20):
    return np.array([pdist(points) for points in np.random.default_rng(p).normal(size=(batch, p, 4))])


@pytest.mark.parametrize("p", [3, 11, 40])
@pytest.mark.parametrize("method", METHODS)
def test_every_route_gives_scipys_tree(method, p):
    distances, linkage = random_distances(p), Linkage.named(method, "scipy", "random")
    expected = [hierarchy.linkage(row, method) for row in distances]
    assert_allclose(linkage._merge_first_pairs(distances), expected, rtol=1e-10)
    assert_allclose(linkage.replicates(distances.copy(), p), expected, rtol=1e-10)


def test_order_and_members():
    linkage = hierarchy.linkage(random_distances(30)[0], "average")
    tree = Tree.of(linkage)
    assert list(tree.order) == list(hierarchy.leaves_list(linkage))
    assert [frozenset(tree.members(id)) for id in tree.ids] == plain.clusters(linkage)


@pytest.mark.parametrize("n_pairs", [50, 2000, 300_000])
def test_a_single_tie_is_found_anywhere_and_none_is_invented(n_pairs):
    rng = np.random.default_rng(0)
    distances = rng.random((12, n_pairs))
    for row in distances[::2]:
        first, second = rng.choice(n_pairs, 2, replace=False)
        row[first] = row[second]
    assert list(has_ties(distances)) == [len(set(row)) < n_pairs for row in distances] == [True, False] * 6


def test_a_distance_that_recurs_in_another_replicate_is_no_tie():
    assert not has_ties(np.tile(np.random.default_rng(0).random(2000), (12, 1))).any()


def first_pair_merges(square, update):
    """The whole square is searched at each step."""
    square, sizes, merges = square + np.diag([np.inf] * len(square)), np.ones(len(square)), []
    for _ in range(len(square) - 1):
        i, j = np.unravel_index(square.argmin(), square.shape)
        merges.append((square[i, j], sizes[i] + sizes[j]))
        square[i] = square[:, i] = update(square[i], square[j], square[i, j], sizes[i], sizes[j], sizes)
        square[i, i] = square[j] = square[:, j] = np.inf
        sizes[i] += sizes[j]
    return merges


@pytest.mark.parametrize("method", ["average", "complete", "weighted", "ward"])
def test_tied_trees_are_those_of_a_full_search(method):
    tables = np.random.default_rng(0).random((20, 25, 9)) < 0.4
    distances = np.array([pdist(table, "hamming") for table in tables])
    expected = [first_pair_merges(squareform(row), UPDATES[method]) for row in distances]
    assert_allclose(merge_in_lockstep(distances, 25, method)[:, :, 2:], expected, rtol=1e-12)
