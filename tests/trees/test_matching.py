import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.cluster import hierarchy

from pvclust_si.trees import forest, matching

from .. import plain


@pytest.mark.parametrize("narrow", [False, True])
@pytest.mark.parametrize("method", ["average", "single", "centroid"])
@pytest.mark.parametrize(("p", "n_trees"), [(3, 9), (20, 70), (127, 3), (128, 3), (150, 2)])
def test_matching_equals_a_search_over_sets(p, n_trees, method, narrow, monkeypatch):
    if narrow:
        monkeypatch.setattr(forest, "_MAX_CELLS", 2000)
        monkeypatch.setattr(forest, "_MAX_TREES", 2)
    rng = np.random.default_rng(p)
    points = rng.normal(size=(p, 3))
    trees = np.array([hierarchy.linkage(points + rng.normal(0, 0.3, (p, 3)), method) for _ in range(n_trees)])
    groups = [*plain.clusters(trees[0]), plain.clusters(trees[0])[0], frozenset([0, p - 1])]
    matcher = matching.Matcher(p, [np.array(list(group)) for group in groups])
    moves, moved = plain.matches(groups, trees)
    assert_array_equal(matcher.moves(trees), moves)
    assert_array_equal(matcher.moves_and_moved(trees)[0], moves)
    assert_array_equal(matcher.moves_and_moved(trees)[1].toarray(), moved)


def test_allowances():
    expected = [[0, 0, 0, 0, 0], [0, 0, 1, 3, 0], [0, 1, 2, 6, 1], [0, 1, 3, 9, 1]]
    assert matching.allowances(np.array([3, 5, 10, 30, 95]), 100).tolist() == expected
