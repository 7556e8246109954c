"""The study of labelled tables, on a folder of one."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from studies import labelled
from studies import populations as simulated

pytestmark = pytest.mark.examples


@pytest.fixture
def folder(tmp_path):
    sample = simulated.design(np.random.default_rng(0), conditions=3, replicates=12)
    pd.DataFrame(sample.values).rename(index="s{}".format).to_csv(tmp_path / "design.csv.gz")
    pd.Series(sample.truth).rename(index="s{}".format).to_csv(tmp_path / "design.classes.csv")
    return tmp_path


def has_the_peers():
    code = "library(mclust); library(dynamicTreeCut); library(ConsensusClusterPlus)"
    return shutil.which("Rscript") and not subprocess.run(["Rscript", "-e", code], capture_output=True).returncode


def test_the_contest_scores_plain_classes_as_recovered(folder):
    if not has_the_peers():
        pytest.skip("needs R's mclust, dynamicTreeCut and ConsensusClusterPlus")
    runs, _ = labelled.contest(folder, n_jobs=1)
    assert len(runs) == 7
    assert runs.set_index("method").loc[labelled.MAJOR, ["index", "recovered"]].tolist() == [1, 3]


def test_odd_samples_and_halves(folder):
    assert "| 0 of 36 | 5 of 5 |" in labelled.odd(folder, n_jobs=1)
    assert "| several populations | 5 | 100.0 | 100.0 |" in labelled.halves(folder, n_jobs=1)
