import os
import subprocess
import sys
import time

import cloudpickle
import joblib
import pytest
from distributed import Client, LocalCluster
from numpy.testing import assert_array_equal
from scipy.spatial.distance import pdist

from pvclust_si import PvClust, PvClustWarning, load
from pvclust_si.bootstrap import dask
from pvclust_si.cli import main

from ..plain import planted

pytestmark = [pytest.mark.xdist_group("dask"), pytest.mark.slow]


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as local:
        yield local


class Watched:
    """A metric that leaves a file whenever it is unpickled, and can kill the first worker that gets far."""

    def __init__(self, folder, fatal_call=None):
        self.folder, self.fatal_call, self.calls = folder, fatal_call, None

    def __setstate__(self, state):
        vars(self).update(state, calls=0)
        (self.folder / f"{os.getpid()}-{time.monotonic_ns()}.received").touch()

    def __call__(self, values):
        if self.calls is not None:
            self.calls += 1
            if self.calls == self.fatal_call and not (self.folder / "killed").exists():
                (self.folder / "killed").touch()
                os._exit(1)
        return pdist(values, "correlation")


def test_same_counts_with_the_data_sent_once_to_each_worker(cluster, tmp_path, eager_workers):
    with Client(cluster) as client, joblib.parallel_config(backend="dask"):
        client.wait_for_workers(2)
        model = PvClust(Watched(tmp_path), n_boot=40, random_state=0).fit(planted())
        left = client.run(lambda dask_worker: [name for name in dask_worker.plugins if "pvclust" in name])
        pids = sorted(map(str, client.run(os.getpid).values()))
    assert_array_equal(model.counts_, PvClust(n_boot=40, random_state=0).fit(planted()).counts_)
    assert sorted(path.name.split("-")[0] for path in tmp_path.glob("*.received")) == pids
    assert not any(left.values())


def test_same_counts_when_a_worker_is_lost(cluster, tmp_path, eager_workers):
    with Client(cluster) as client, joblib.parallel_config(backend="dask"):
        model = PvClust(Watched(tmp_path, fatal_call=100), n_boot=40, random_state=0).fit(planted())
        client.wait_for_workers(2)  # the replacement
    assert (tmp_path / "killed").exists()
    assert_array_equal(model.counts_, PvClust(n_boot=40, random_state=0).fit(planted()).counts_)


@pytest.mark.parametrize("given", [{}, {"groupby": [0, 1, 2, 3] * 6}], ids=["normal", "members"])
def test_other_kinds_of_replicate(cluster, given):
    model, data = PvClust(n_boot=260, approximate=True, random_state=0), planted(24, 2000, 0.2)
    expected = model.fit(data, **given).counts_
    with Client(cluster), joblib.parallel_config(backend="dask"):
        assert_array_equal(model.fit(data, **given).counts_, expected)


def our_plugins(cluster):
    return [name for name in cluster.scheduler.worker_plugins if "pvclust" in name]


def test_a_worker_of_another_version_is_named(cluster, monkeypatch):
    monkeypatch.setattr(dask, "__version__", "0.0")
    with Client(cluster), joblib.parallel_config(backend="dask"), pytest.raises(RuntimeError, match="same version"):
        PvClust(n_boot=5).fit(planted())
    assert not our_plugins(cluster)


def test_what_is_sent_opens_without_the_package():
    content = cloudpickle.dumps(dask._self_contained(b"job", "name", "1"))
    code = "import pickle, sys; sys.modules['pvclust_si'] = None; print(pickle.load(sys.stdin.buffer)[0].content)"
    assert subprocess.check_output([sys.executable, "-c", code], input=content).strip() == b"b'job'"


def test_a_task_that_kills_its_workers_is_reported_at_once(cluster, monkeypatch):
    parent = os.getpid()
    monkeypatch.setattr(cluster.scheduler, "allowed_failures", 0)
    monkeypatch.setattr(dask, "SILENCE_SECONDS", 60)
    model = PvClust(lambda x: pdist(x) if os.getpid() == parent else os._exit(1), n_boot=1, scales=[0.5, 1, 2])
    with Client(cluster) as client, joblib.parallel_config(backend="dask"):
        with pytest.raises(RuntimeError, match="A worker died") as caught:
            model.fit(planted())
        client.wait_for_workers(2)
    assert type(caught.value.__cause__).__name__ == "KilledWorker"
    assert not our_plugins(cluster)


def test_waiting_for_workers_is_said_and_ends(monkeypatch):
    monkeypatch.setattr(dask, "_POLL_SECONDS", 0.05)
    with (
        LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as empty,
        Client(empty),
        joblib.parallel_config(backend="dask", wait_for_workers_timeout=0.3),
    ):
        with pytest.warns(PvClustWarning, match="no worker"), pytest.raises(RuntimeError, match="No Dask worker came"):
            PvClust(n_boot=5).fit(planted())
        assert not our_plugins(empty)


def test_a_lost_scheduler_is_one_line(tmp_path):
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as empty:
        command = [sys.executable, "-m", "pvclust_si", "lung", "--quiet", "--out", tmp_path]
        environment = os.environ | {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "2s"}
        process = subprocess.Popen(
            [*command, "--dask", empty.scheduler_address], stderr=subprocess.PIPE, text=True, env=environment
        )
        assert "has no worker" in process.stderr.readline()
    (line,) = process.communicate(timeout=90)[1].splitlines()
    assert line.startswith("error: The connection to the Dask scheduler was lost")


def test_command_line_uses_even_a_cluster_of_one_worker(cluster, tmp_path):
    cluster.scale(1)
    while len(cluster.scheduler.workers) != 1:
        time.sleep(0.05)
    planted().rename(columns="g{}".format).to_csv(tmp_path / "data.csv")
    before = cluster.scheduler.n_tasks
    command = ["fit", str(tmp_path / "data.csv"), "--n-boot", "300", "--seed", "0", "--out", str(tmp_path / "out")]
    assert main([*command, "--dask", cluster.scheduler_address]) == 0
    assert cluster.scheduler.n_tasks > before
    expected = PvClust(n_boot=300, random_state=0).fit(planted())
    assert_array_equal(load(tmp_path / "out/result.pvclust").counts_, expected.counts_)
