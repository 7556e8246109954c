import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist

from pvclust_si import PvClust, PvClustWarning, load
from pvclust_si.analysis.plan import job_of
from pvclust_si.bootstrap import normal
from pvclust_si.bootstrap.draws import Draws
from pvclust_si.distances import profiles
from pvclust_si.distances.base import Scratch
from pvclust_si.export.methods import methods_parts

RNG = np.random.default_rng(0)
GROUP = RNG.permutation(np.repeat(np.arange(6), [30, 45, 60, 40, 35, 80]))
DONOR = RNG.integers(20, size=len(GROUP))
MEANS = np.exp(RNG.normal(size=40) + 0.3 * RNG.normal(size=(3, 40)).repeat(2, axis=0) + 0.2 * RNG.normal(size=(6, 40)))
CELLS = np.log1p(RNG.poisson(MEANS[GROUP]))


def quick(**params):
    return PvClust(**{"n_boot": 30, "random_state": 0} | params)


def plain_replicate(values, blocks, e, sigma, metric, recentre):
    """The definition, one group and one block at a time."""
    pulls = np.zeros((len(e), 6, values.shape[1]))
    means = np.array([values[g == GROUP].mean(axis=0) for g in range(6)])
    for g in range(6):
        mine = np.unique(blocks[g == GROUP])
        for b in mine:
            deviations = values[(g == GROUP) & (blocks == b)] - means[g]
            pulls[b, g] = deviations.sum(axis=0) / (g == GROUP).sum() * np.sqrt(len(mine) / (len(mine) - 1))
    if recentre:
        pulls -= np.average(pulls, axis=1, weights=np.bincount(GROUP), keepdims=True)
    drawn = means + sigma * np.tensordot(e, pulls, 1)
    if metric == "manhattan":
        return pdist(np.maximum(drawn, 0), "cityblock")
    if metric == "euclidean":
        return np.sqrt(np.maximum(pdist(drawn, "sqeuclidean") - sum(pdist(c, "sqeuclidean") for c in pulls), 0))
    if metric == "correlation":
        drawn, pulls = drawn - drawn.mean(axis=1, keepdims=True), pulls - pulls.mean(axis=2, keepdims=True)
    gram = drawn @ drawn.T - sum(c @ c.T for c in pulls)
    lengths = np.sqrt(np.maximum(gram.diagonal(), 0.05 * (drawn**2).sum(axis=1)))
    return (1 - gram / np.outer(lengths, lengths))[np.triu_indices(6, 1)]


@pytest.mark.parametrize("container", [np.asarray, sparse.csc_array])
@pytest.mark.parametrize("donors", [False, True])
@pytest.mark.parametrize(
    ("metric", "center"),
    [("correlation", False), ("correlation", True), ("cosine", False), ("euclidean", False), ("manhattan", False)],
)
def test_a_replicate_follows_the_definition(metric, center, donors, container, monkeypatch):
    monkeypatch.setattr(profiles, "_CHUNK", 17)
    model = quick(metric=metric, center=center, n_boot=1).fit(
        container(CELLS), groupby=GROUP, blocks=DONOR if donors else None
    )
    order, blocks = np.argsort(GROUP, kind="stable"), np.empty(len(GROUP), int)
    blocks[order] = pd.factorize(DONOR[order])[0] if donors else np.arange(len(GROUP))
    n, k, values = blocks.max() + 1, 125, CELLS - center * CELLS.mean(axis=0)
    e = normal._rotation(Draws(0, 2250, 1), k)[3] @ Draws(0, 0, n).normals(n, k).T
    found = next(job_of(model._result.run).replicates.distances(0, 2250, k + 3, k + 4, Scratch()))
    assert_allclose(found[0], plain_replicate(values, blocks, e, 2, metric, center), rtol=1e-8)
    means = pd.DataFrame(values).groupby(GROUP).mean()
    assert_allclose(model.linkage_, linkage(means, "average", metric.replace("manhattan", "cityblock")))


@pytest.mark.filterwarnings("ignore:These look like counts")
@pytest.mark.parametrize("steps", [{}, {"normalize": "proportions", "log2": True, "top": 25}, {"standardize": True}])
def test_sparse_members_are_prepared_like_dense_ones_and_stay_sparse(steps, monkeypatch):
    counts = np.expm1(CELLS).round()
    dense = quick(**steps).fit(counts, groupby=GROUP)
    for kind in (sparse.csr_array, sparse.csr_matrix, sparse.csc_array):
        monkeypatch.setattr(kind, "toarray", None)
    monkeypatch.setattr("pvclust_si.errors.MAX_CELLS", 1000)
    given = sparse.csr_matrix(counts.astype(np.float32))
    for model in (
        quick(**steps).fit(given, groupby=GROUP),
        quick(cluster="columns", **steps).fit(given.T, groupby=GROUP),
    ):
        assert_allclose(model.linkage_, dense.linkage_)
        assert_array_equal(model.counts_, dense.counts_)
    assert (given != sparse.csr_matrix(counts)).nnz == 0


@pytest.mark.parametrize("blocks", [None, DONOR])
def test_all_the_rest_applies(blocks, tmp_path, eager_workers, counted):
    sheet = pd.DataFrame({"arm": np.where(GROUP < 2, "x", "y"), "donor": DONOR % 3, "size": CELLS.sum(axis=1)})
    given = {"groupby": GROUP, "blocks": blocks, "hypotheses": {"h": [0, 1]}, "groups": sheet}
    expected = quick(n_boot=200, slack=0.3, adjust="holm").fit(CELLS, **given)
    counted.clear()
    for n_boot in (50, 140):
        quick(n_boot=n_boot, slack=0.3, checkpoint=tmp_path / "c").fit(sparse.csr_array(CELLS), **given).save(
            tmp_path / "r"
        )
    assert sum(counted) == 13 * 140
    model = load(tmp_path / "r").set_params(n_jobs=2).extend(60)
    assert_array_equal(model.counts_, expected.counts_)
    assert {("0", "1"), ("2", "3"), ("4", "5")} <= set(model.pick(outermost=False)["members"])
    assert model.hypotheses_.loc["h", "au"] > 0.95
    assert model.cut(3).index.tolist() == list("012345")
    assert len(model.markers(1)) == 40
    assert set(model.composition()["annotation"]) == {"arm", "donor (commonest)", "size (mean)"}
    assert model.plot_heatmap().axes
    text = methods_parts(model._result)[0]
    assert "means of 6 groups, of 30 to 80 members" in text
    assert ("groups' members, in 20 whole blocks" in text) == (blocks is not None)
    with pytest.raises(ValueError, match="differs in data"):
        quick(n_boot=140, checkpoint=tmp_path / "c").fit(sparse.csr_array(CELLS), **given | {"blocks": DONOR[::-1]})
    with pytest.raises(ValueError, match="members are"):
        model.sensitivity()


def test_the_usual_way_is_pvclust_on_the_means():
    gaps = np.where(RNG.random(CELLS.shape) < 0.1, np.nan, CELLS)
    with pytest.warns(PvClustWarning, match="ignores which members"):
        model = quick(resample="features", scales="narrow").fit(gaps, groupby=GROUP)
    assert_array_equal(model.counts_, quick(scales="narrow").fit(pd.DataFrame(gaps).groupby(GROUP).mean()).counts_)


@pytest.mark.filterwarnings("ignore:resample='features'")
def test_blocks_of_features_follow_the_genes_that_are_kept():
    blocks = np.arange(40) * 3 // 4
    kept = np.sort(np.argsort(-CELLS.var(axis=0))[:30])
    model = quick(resample="features", top=30, scales="narrow").fit(CELLS, groupby=GROUP, blocks=blocks)
    means = pd.DataFrame(CELLS[:, kept]).groupby(GROUP).mean()
    assert_array_equal(model.counts_, quick(scales="narrow").fit(means, blocks=blocks[kept]).counts_)


@pytest.mark.parametrize("container", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize(
    ("params", "kind", "message"),
    [
        ({"standardize": True}, PvClustWarning, "cannot be standardised and were set to 0: '40'"),
        ({"top": 99}, PvClustWarning, "top=99 has no effect"),
        ({"log2": True}, ValueError, r"needs counts or intensities, but \w+ '40', \w+ '\d+' is -0.1"),
    ],
)
def test_dense_and_sparse_members_are_told_the_same(params, kind, message, container):
    with_a_constant = np.column_stack([CELLS, np.full(len(CELLS), -0.1)])
    with pytest.raises(kind, match=message):
        quick(**params).fit(container(with_a_constant), groupby=GROUP)


def test_random_groups_of_unequal_size_are_not_supported():
    groups, picks = np.repeat(np.arange(6), [8, 8, 10, 100, 120, 150]), {"members": 0, "features": 0}
    for seed in range(10):
        rng = np.random.default_rng(seed)
        values = rng.normal(size=300) + rng.normal(size=(len(groups), 300))
        for resample in picks:
            with pytest.warns(PvClustWarning) if resample == "features" else np.errstate():
                picks[resample] += len(quick(n_boot=125, resample=resample).fit(values, groupby=groups).pick()) > 0
    # At a true rate of 5 %, four or more of ten have a chance of 0.001.
    assert picks["members"] < 4 < picks["features"]


@pytest.mark.parametrize(
    ("params", "given", "kind", "message"),
    [
        ({}, {"groupby": [9, *GROUP[1:]]}, ValueError, "single member in '9'.*merge them"),
        ({}, {"blocks": np.where(GROUP == 2, 0, DONOR)}, ValueError, "single block in '2'"),
        ({}, {"groupby": GROUP % 2}, ValueError, "at least 3 groups"),
        ({}, {"groupby": GROUP[1:]}, ValueError, "289 labels"),
        ({"resample": "members"}, {"groupby": None}, ValueError, "needs groups"),
        ({"effective_features": 20}, {}, ValueError, "members are resampled"),
        ({"normalize": "thin"}, {"X": sparse.csr_array(CELLS)}, ValueError, "make the sparse matrix dense"),
        ({}, {"groupby": [9, 9, *GROUP[2:]]}, PvClustWarning, "only 2 members in '9'"),
        ({}, {"blocks": DONOR % 2}, PvClustWarning, "only 2 blocks.*status 'few'"),
        ({"metric": "manhattan"}, {"groupby": [9] * 9 + [*GROUP[9:]]}, PvClustWarning, "less noise"),
    ],
)
def test_what_is_refused_or_warned_of(params, given, kind, message):
    with pytest.raises(kind, match=message):
        quick(**params).fit(**{"X": CELLS, "groupby": GROUP} | given)
