import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist

from pvclust_si.trees.linkage import Linkage
from pvclust_si.trees.matching import Matcher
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


@pytest.mark.parametrize("p", [3, 64, 65, 200])
def test_matching_equals_comparing_sets(p):
    rng = np.random.default_rng(p)
    points = rng.normal(size=(p, 3))
    trees = np.array([hierarchy.linkage(points + rng.normal(0, 0.1, (p, 3)), "average") for _ in range(30)])
    groups = [*plain.clusters(trees[0]), plain.clusters(trees[0])[0], frozenset([0, p - 1])]
    found = Matcher(p, [np.array(list(group)) for group in groups]).count(trees)
    seen = [set(plain.clusters(tree)) for tree in trees]
    assert list(found) == [sum(group in sets for sets in seen) for group in groups]


def test_a_shared_fingerprint_is_no_match():
    matcher = Matcher(4, [np.array([0, 1])])
    matcher.leaves[2, 0] = matcher.leaves[1, 0]
    assert matcher.count(np.array([[[0, 2, 1, 2], [1, 3, 2, 2], [4, 5, 3, 4.0]]]))[0] == 0


def test_order_and_members():
    linkage = hierarchy.linkage(random_distances(30)[0], "average")
    tree = Tree.of(linkage)
    assert list(tree.order) == list(hierarchy.leaves_list(linkage))
    assert [frozenset(tree.members(id)) for id in tree.ids] == plain.clusters(linkage)
