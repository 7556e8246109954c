"""The kernel against the route through NumPy and SciPy: every counter must be the same.

``KERNEL_FOLDER`` names other libraries to test, such as those built with the sanitizers.
"""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.cluster.hierarchy import linkage

from pvclust_si import PvClust, PvClustWarning, load_lung
from pvclust_si.advice import speed
from pvclust_si.bootstrap import workers
from pvclust_si.bootstrap.compiled import CompiledScale
from pvclust_si.kernel import library, trees
from pvclust_si.kernel.resampling import Resampler

from ..plain import planted

LIBRARIES = library.libraries(Path(os.environ.get("KERNEL_FOLDER", library.FOLDER)))
pytestmark = [
    pytest.mark.filterwarnings("ignore::pvclust_si.PvClustWarning"),
    pytest.mark.skipif(not LIBRARIES and not os.environ.get("CI"), reason="needs the kernel"),
]


def test_it_was_built():
    assert LIBRARIES


@pytest.fixture
def use(monkeypatch):
    """Takes a library, or None for the other route."""
    monkeypatch.delenv("PVCLUST_SI_KERNEL", raising=False)
    return lambda chosen: monkeypatch.setattr(library, "libraries", lambda: [chosen] if chosen else [])


def counters(model):
    found = model._result.run.counters
    return {name: each.toarray() if name == "moved" else each for name, each in found.items()}


def assert_same_counters(first, second):
    for name, expected in counters(second).items():
        assert_array_equal(counters(first)[name], expected, err_msg=name)


def assert_same_on_every_route(use, fit):
    use(None)
    expected = fit()
    for each in LIBRARIES:
        use(each)
        assert_same_counters(fit(), expected)


def awkward(rng):
    """A table with one or two of the things that rounding or ties could trip on."""
    p = rng.choice(
        [3, 4, 7, 12, 13, 16, 17, 33, 64, 70, 130, 300], p=np.array([2, 2, 3, 3, 3, 2, 2, 3, 2, 2, 1, 1]) / 26
    )
    n = rng.choice([10, 25, 70, 300])
    values = rng.normal(size=(p, n)) + rng.normal(size=(3, n))[rng.integers(3, size=p)]
    changes = {
        "ties": lambda x: x.round(),
        "halves": lambda x: (2 * x).round() / 2,
        "presence": lambda x: (x > 0.5).astype(float),
        "duplicates": lambda x: x[rng.integers(p, size=p)],
        "near copies": lambda x: x[rng.integers(p, size=p)] + 10.0 ** -rng.integers(2, 9) * rng.normal(size=x.shape),
        "offsets": lambda x: x + 1e7 * rng.normal(size=(p, 1)),
        "one profile": lambda x: x + 30 * rng.normal(size=n),
        "tiny": lambda x: x * 1e-25,
        "huge": lambda x: x * 1e30,
        "scales": lambda x: x * 10.0 ** rng.integers(-6, 6, size=n),
        "nearly constant": lambda x: np.where((np.arange(p)[:, None] == 0) & (np.arange(n) > 1), 1, x),
        "a few gaps": lambda x: np.where(rng.random(x.shape) < 0.03, np.nan, x),
        "many gaps": lambda x: np.where((rng.random(x.shape) < 0.5) & (np.arange(n) > 5), np.nan, x),
    }
    for name in rng.choice(list(changes), rng.integers(3), replace=False):
        values = changes[name](values)
    return values


@pytest.mark.parametrize("seed", range(150))
def test_any_table_gives_the_same_counters(seed, use):
    rng = np.random.default_rng(seed)
    while True:
        values = awkward(rng)
        model = PvClust(
            metric=rng.choice(["correlation", "correlation", "euclidean", "sqeuclidean", "cosine", "abscor", "binary"]),
            method=rng.choice([*trees.METHODS, "average", "ward.D"]),
            ties=rng.choice(["random", "first"]),
            scales=[0.3, 1, 1.5, 3],
            models="poly.1",
            n_boot=4 if len(values) > 100 else 25,
            random_state=seed,
        )
        given = {"blocks": 2} if rng.random() < 0.2 else {}
        use(None)
        try:
            model.fit(values, **given)
        except ValueError:  # such as a constant object, which neither route gets to see
            continue
        break
    assert_same_on_every_route(use, lambda: PvClust(**model.get_params()).fit(values, **given))


@pytest.mark.parametrize(
    ("params", "given"),
    [
        ({"metric": "manhattan"}, {"hypotheses": {"some": ["s0", "s1", "s9"]}}),
        ({"metric": "spearman", "ties": "first"}, {}),
        ({"approximate": True}, {}),
        ({}, {"groupby": np.arange(40) % 8}),
    ],
)
def test_other_kinds_of_replicate_give_the_same_counters(params, given, use):
    assert_same_on_every_route(use, lambda: PvClust(n_boot=30, random_state=0, **params).fit(planted(40), **given))


def test_the_kernel_makes_nearly_all_of_lungs_replicates_itself(use, monkeypatch):
    use(LIBRARIES[-1])
    made = []
    resampled = CompiledScale._resampled
    monkeypatch.setattr(CompiledScale, "_resampled", lambda *given: made.append(resampled(*given)) or made[-1])
    PvClust(n_boot=50, random_state=0).fit(load_lung())
    assert sum(map(len, made)) > 0.9 * 50 * 13
    assert_same_on_every_route(use, lambda: PvClust(n_boot=50, random_state=0).fit(load_lung()))


@pytest.mark.parametrize("method", trees.METHODS)
def test_a_tree_is_scipys(method):
    distances = np.random.default_rng(0).random((3, 37 * 36 // 2)) + 1
    for each in LIBRARIES:
        found, is_sure = trees.link(
            each,
            distances,
            37,
            method=method,
            on_squares=method in ("ward", "centroid", "median"),
            first_tie=False,
            order_matters=True,
            square=trees.new_square(37),
        )
        assert is_sure.all()
        assert_allclose(found, [linkage(row, method) for row in distances], rtol=1e-12)


def test_the_populations_are_the_same(use):
    model = PvClust(n_boot=1, random_state=0).fit(planted(30))
    use(None)
    expected = model.separation().table
    use(LIBRARIES[-1])
    assert model.separation().table.equals(expected)


@pytest.mark.parametrize("first", [0, 1])
def test_a_checkpoint_goes_on_by_the_other_route(first, use, tmp_path):
    routes = [None, LIBRARIES[-1]]
    for route, n_boot in ((routes[first], 30), (routes[1 - first], 70)):
        use(route)
        resumed = PvClust(n_boot=n_boot, random_state=0, checkpoint=tmp_path / "c").fit(planted(20))
    assert_same_counters(resumed, PvClust(n_boot=70, random_state=0).fit(planted(20)))


def test_threads_give_the_same_counters(use, monkeypatch):
    monkeypatch.setattr(workers, "_WORTH_THREADS_SECONDS", 0)
    assert_same_on_every_route(use, lambda: PvClust(n_boot=600, n_jobs=3, random_state=0).fit(planted(20)))


@pytest.mark.parametrize("distances", [np.ones((2, 6), np.float32), np.ones((2, 5)), np.ones((6, 2)).T])
def test_a_wrong_array_never_reaches_it(distances):
    rules = {"method": "average", "on_squares": False, "first_tie": False, "order_matters": False}
    with pytest.raises(TypeError, match="The kernel needs contiguous float64"):
        trees.link(LIBRARIES[0], distances, 4, square=trees.new_square(4), **rules)


def test_a_failed_allocation_is_a_memory_error():
    resampler = Resampler(
        np.eye(4),
        None,
        metric="correlation",
        floor=0,
        blocks=None,
        method="average",
        power=1,
        is_exact=False,
        root=False,
    )
    resampler._data.n_features = 2**55  # whose weights no machine can hold
    room = {"square": trees.new_square(4), "record": np.zeros(2, np.int64)}
    with pytest.raises(MemoryError):
        resampler.trees(LIBRARIES[0], np.ones(4, np.uint64), size=4, count=1, order_matters=False, **room)


def test_a_long_run_without_it_mentions_it_once(use, monkeypatch):
    use(None)
    monkeypatch.setattr(speed, "_A_MINUTE", 0)
    speed._say_that_the_kernel_is_absent.cache_clear()
    with pytest.warns(PvClustWarning) as caught:
        models = [PvClust(n_boot=2).fit(planted()) for _ in range(2)]
    assert sum("C++ compiler" in str(each.message) for each in caught) == 1
    assert not any("kernel" in each for each in models[0].warnings_)


@pytest.mark.parametrize("switch", ["0", "1"])
def test_the_version_says_which_route_it_is(switch):
    command = [sys.executable, "-m", "pvclust_si", "--version"]
    said = subprocess.run(command, env=os.environ | {"PVCLUST_SI_KERNEL": switch}, capture_output=True, text=True)
    assert ("kernel" in said.stdout) == (switch == "1")
