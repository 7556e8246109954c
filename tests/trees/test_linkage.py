import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist

from pvclust_si.trees.linkage import Linkage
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
