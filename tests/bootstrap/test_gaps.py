"""Groups whose members have missing cells."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

from pvclust_si import PvClust, load
from pvclust_si.analysis.plan import job_of
from pvclust_si.cli import main
from pvclust_si.distances.profiles import corrected_distances

from .. import plain
from ..plain import DATA
from .test_members import CELLS, DONOR, GROUP, quick

GAPS = np.where(np.random.default_rng(1).random(CELLS.shape) < 0.2, np.nan, CELLS)


@pytest.mark.parametrize("blocks", [None, DONOR])
def test_means_and_noise_are_those_of_the_members_that_have_the_feature(blocks):
    model = quick(metric="euclidean").fit(GAPS, groupby=GROUP, blocks=blocks)
    run = model._result.run
    assert_allclose(run.matrix.values, pd.DataFrame(GAPS).groupby(GROUP).mean())
    expected = np.zeros(6)
    for group, feature in np.ndindex(6, 40):
        has = (group == GROUP) & ~np.isnan(GAPS[:, feature])
        x = pd.Series(GAPS[has, feature])
        pulls = ((x - x.mean()) / len(x)).groupby(x.index if blocks is None else blocks[has]).sum()
        expected[group] += (pulls**2).sum() * len(pulls) / (len(pulls) - 1)
    assert_allclose(job_of(run).replicates.noise.diagonal(), expected)


@pytest.mark.parametrize("metric", ["correlation", "abscor", "uncentered", "euclidean", "sqeuclidean"])
def test_without_noise_incomplete_means_have_their_pairwise_distances(metric):
    means = GAPS[:5]
    found = corrected_distances(np.nan_to_num(means)[None], np.zeros((5, 5)), metric, present=~np.isnan(means))
    assert_allclose(found[0], plain.distances(means, metric))


@pytest.mark.parametrize("metric", ["correlation", "manhattan"])
def test_a_feature_that_one_group_lacks_or_has_once(metric, tmp_path):
    values = GAPS.copy()
    values[GROUP == 0, :2] = np.nan
    values[np.flatnonzero(GROUP == 0)[0], 1] = 1
    model = quick(metric=metric).fit(values, groupby=GROUP)
    assert_allclose(
        model.linkage_, quick(metric=metric, scales="narrow").fit(pd.DataFrame(values).groupby(GROUP).mean()).linkage_
    )
    assert model.n_valid_.min() == 30
    model.save(tmp_path / "r")
    assert_array_equal(load(tmp_path / "r").extend(5).counts_, model.extend(5).counts_)


def test_genotypes_with_gaps_give_a_tree_of_the_populations(tmp_path, capsys):
    fields = DATA / "inputs/fields"
    sheet = ["--groups", str(fields / "genotypes_gaps_pops.csv"), "--groupby", "pop"]
    assert (
        main(["fit", str(fields / "genotypes_gaps.csv"), *sheet, "--metric", "euclidean", "--out", str(tmp_path)]) == 0
    )
    assert load(tmp_path).names_ == list("VWXYZ")
    assert "warning" not in capsys.readouterr().err


@pytest.mark.slow
def test_sparse_members_stay_sparse_in_their_donors():
    rng = np.random.default_rng(0)
    cells = sparse.random_array((6000, 3000), density=0.002, rng=rng, format="csr")
    tracemalloc.start()
    PvClust(n_boot=1).fit(cells, groupby=rng.integers(5, size=6000), blocks=rng.integers(3000, size=6000))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 4000 * 3000  # some 5,000 pairs of a type and a donor, if they were dense


def test_too_many_groups_are_refused_at_once():
    cells = sparse.eye_array(20_000, 30_000, format="csr")
    with pytest.raises(ValueError, match="10,000 × 30,000.*merge groups"):
        PvClust().fit(cells, groupby=np.arange(20_000) // 2)
