import multiprocessing
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import joblib
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.spatial.distance import pdist
from threadpoolctl import threadpool_info, threadpool_limits

from pvclust_si import PvClust
from pvclust_si.bootstrap import workers
from pvclust_si.bootstrap.tally import Tally

from ..plain import ROOT, planted

linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


class Spy:
    """A job that counts what it finds where it runs."""

    batch_size = 1

    def __init__(self):
        self.data, self.parent = np.zeros(10_000), os.getpid()

    def count(self, scale, start, stop):
        away = os.getpid() != self.parent
        # SciPy's Matrix Market reader has a pool too, once some earlier test has loaded it.
        threads = max(pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas")
        return {"away": away, "mapped": isinstance(self.data, np.memmap), "threads": threads}


def test_workers_share_the_data_and_use_one_blas_thread(eager_workers):
    with threadpool_limits(2), joblib.parallel_config("loky", inner_max_num_threads=2):
        sums = workers.run(Spy(), Tally.empty(1, away=(), mapped=(), threads=()), 9, 2).sums
    assert (sums["away"][0], sums["mapped"][0], sums["threads"][0]) == (8, 8, 9)


def test_a_lambda_runs_in_workers(eager_workers):
    model = PvClust(lambda x: 1 - np.corrcoef(x), n_boot=20, random_state=0, n_jobs=2).fit(planted())
    assert_array_equal(model.counts_, PvClust(n_boot=20, random_state=0).fit(planted()).counts_)


@linux
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_the_multiprocessing_backend_takes_every_metric_and_reports_as_it_goes(eager_workers, monkeypatch):
    data, calls, call = (planted() > 0).astype(int), [], joblib.Parallel.__call__
    monkeypatch.setattr(joblib.Parallel, "__call__", lambda *given: calls.append(1) or call(*given))
    with joblib.parallel_config("multiprocessing", n_jobs=2):
        model = PvClust("binary", n_boot=9, random_state=0).fit(data)
    assert len(calls) > 1
    assert_array_equal(model.counts_, PvClust("binary", n_boot=9, random_state=0).fit(data).counts_)


def distance_of_mortals(objects):
    assert multiprocessing.parent_process() is None or signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    return pdist(objects)


@linux
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_forked_workers_can_be_terminated(eager_workers):
    with joblib.parallel_config("multiprocessing", n_jobs=2):
        assert PvClust(distance_of_mortals, n_boot=9).fit(planted()).n_valid_.min() == 9


def test_a_full_temporary_folder_is_named(eager_workers, monkeypatch):
    def full(*given, **options):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("joblib._memmapping_reducer.dump", full)
    with pytest.raises(OSError, match="No space left.*JOBLIB_TEMP_FOLDER"):
        workers.run(Spy(), Tally.empty(1, away=()), 9, 2)


def group_members(group):
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _, its_group = path.read_text().rpartition(")")[2].split()[:3]
        except OSError:
            continue
        found += [path.parent] * (int(its_group) == group and state != "Z")
    return found


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


# The pool's feeder thread frees its locks as it ends. This makes it lose any race with the end of the process.
SLOW_TO_FREE_LOCKS = """
import threading, time
from joblib.externals.loky.backend import resource_tracker
def unregister(*given, real=resource_tracker.unregister):
    time.sleep(0.3 * threading.current_thread().daemon)
    real(*given)
resource_tracker.unregister = unregister
"""


@linux
@pytest.mark.parametrize("moment", ["imports", "processes", "threads"])
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
@pytest.mark.slow
def test_a_stopped_command_says_one_line_and_leaves_nothing_behind(name, moment, tmp_path):
    (shared := tmp_path / "shared").mkdir()
    code = "import signal; signal.signal(2, signal.default_int_handler)"
    code += SLOW_TO_FREE_LOCKS * (moment == "processes") + "\nimport pvclust_si.__main__"
    command = [sys.executable, "-c", code, "lung", "--n-boot", "1000000", "--jobs", "2", "--quiet", "--out", tmp_path]
    options = {"stderr": subprocess.PIPE, "text": True, "start_new_session": True, "cwd": ROOT}
    environment = os.environ | {"JOBLIB_TEMP_FOLDER": str(shared)}
    if moment == "processes":  # with the kernel, the workers are threads
        environment["PVCLUST_SI_KERNEL"] = "0"
    with subprocess.Popen(command, env=environment, **options) as process:
        try:
            if moment == "imports":
                wait_until(lambda: "numpy" in Path(f"/proc/{process.pid}/maps").read_text())
            else:
                assert process.stderr.readline().startswith("warning: Clustering 73 rows will take")
                wait_until(lambda: moment == "threads" or any(shared.glob("*/*")))
                time.sleep(0.3)
            # A terminal sends Ctrl-C to every process of the command; kill sends its signal to one.
            (os.killpg if name == "SIGINT" else os.kill)(process.pid, getattr(signal, name))
            said = process.communicate(timeout=60)[1]
            wait_until(lambda: not group_members(process.pid))
        finally:
            if group_members(process.pid):
                os.killpg(process.pid, signal.SIGKILL)
    said = re.sub("^warning: The compiled kernel would.*\n", "", said)
    assert (process.returncode, said) == (130, "interrupted: --checkpoint makes a run resumable.\n")
    assert not any(shared.iterdir())
