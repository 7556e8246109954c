import errno
import json
import os
import shutil
import signal
import subprocess
import sys
import time
import warnings
import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy.spatial.distance import pdist

from pvclust_si import PvClust, load
from pvclust_si.bootstrap.clusters import ClusterJob
from pvclust_si.store import checkpoint
from pvclust_si.store.archive import read_archive

from ..plain import DATA, ROOT, planted


def test_round_trip(awkward, tmp_path):
    awkward.save(path := tmp_path / "saved")
    loaded = load(path)
    pd.testing.assert_frame_equal(loaded.table_, awkward.table_, check_exact=True)
    pd.testing.assert_frame_equal(loaded.hypotheses_, awkward.hypotheses_)
    pd.testing.assert_frame_equal(loaded.refit(k=2).table_, awkward.refit(k=2).table_)
    assert loaded.get_params() == awkward.get_params()
    assert loaded._result.run.matrix.object_annotations == awkward._result.run.matrix.object_annotations
    assert loaded.plot().patches
    assert_array_equal(loaded.extend(30).counts_, PvClust(n_boot=130, random_state=0).fit(planted(16)).counts_)


def test_what_is_not_saved_is_said(model, tmp_path):
    model.save(path := tmp_path / "saved", data=False)
    with pytest.raises(ValueError, match="saved without its data"):
        load(path).extend(1)
    PvClust(lambda x: pdist(x), n_boot=5).fit(planted()).save(path)
    assert len(load(path).refit(k=2).table_) == 10
    with pytest.raises(ValueError, match="was a function"):
        load(path).extend(1)


def test_format_1_still_opens_and_resumes(tmp_path, counted):
    old = load(DATA / "format1.pvclust")
    assert (old.n_boot_, old.seed_, old.metric, old.names_[1]) == (40, 7, "euclidean", "s1")
    assert list(old.hypotheses_.loc["pair", "members"]) == ["s0", "s5"]
    assert old.plot_heatmap().axes
    data, pair = old._result.run.matrix.values, {"pair": ["s0", "s5"]}
    data = pd.DataFrame(data, index=old.names_)
    # Equal counts also pin the random streams, on which extending an old run depends.
    assert_array_equal(PvClust(**old.get_params()).fit(data).counts_, old.counts_)
    path = shutil.copy(DATA / "format1.checkpoint", tmp_path)
    counted.clear()
    resumed = PvClust("euclidean", n_boot=60, checkpoint=path).fit(data, hypotheses=pair)
    assert sum(counted) == 20 * len(old.scales_)
    assert_array_equal(resumed.counts_, old.extend(20).counts_)


def flip_a_byte(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in change(members).items():
            archive.writestr(name, content)


def make_newer(path):
    rewritten(path, lambda old: old | {"meta.json": json.dumps(json.loads(old["meta.json"]) | {"format": 6})})


def add_a_pickle(path):
    np.save(other := path.parent / "objects.npy", np.array([{}]), allow_pickle=True)
    rewritten(path, lambda old: old | {"linkage.npy": other.read_bytes()})


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (flip_a_byte, "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:300]), "damaged"),
        (lambda path: path.write_text("my notes"), "no pvclust-si"),
        (add_a_pickle, "damaged"),
        (make_newer, "newer format 6"),
    ],
)
def test_bad_files_are_refused_by_name_and_left_alone(harm, message, tmp_path):
    saved, progress = tmp_path / "the.result", tmp_path / "the.progress"
    model = PvClust(n_boot=5, checkpoint=progress).fit(planted())
    model.save(saved)
    for path, call in ((saved, lambda: load(saved)), (progress, lambda: model.fit(planted()))):
        harm(path)
        before = path.read_bytes()
        with pytest.raises(ValueError, match=f"{path.name}.*{message}"):
            call()
        assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("change", "culprit"),
    [
        ({"method": "single"}, "method"),
        ({"random_state": 2}, "random_state"),
        ({"scales": "narrow"}, "scales"),
        ({"n_boot": 4}, "n_boot"),
        ({"metric": lambda x: pdist(x, "cosine")}, "metric"),
        ({"center": True}, "center"),
    ],
)
def test_a_checkpoint_of_another_run_is_refused(change, culprit, tmp_path):
    params = {"metric": lambda x: pdist(x), "n_boot": 5, "random_state": 1, "checkpoint": tmp_path / "c"}
    PvClust(**params).fit(planted())
    before = params["checkpoint"].read_bytes()
    with pytest.raises(ValueError, match=f"differs in {culprit}"):
        PvClust(**params | change).fit(planted())
    assert params["checkpoint"].read_bytes() == before


@pytest.mark.parametrize("tol", [None, 0.02])
@pytest.mark.parametrize("blocks", [0, 5, 17, 25])
@pytest.mark.slow
def test_an_interrupted_script_resumes_without_recounting(blocks, tol, tmp_path, monkeypatch, eager_workers):
    count, calls = ClusterJob.count, []

    def counting(job, scale, start, stop):
        calls.append(stop - start)
        if len(calls) == blocks + 1:
            calls[-1] = 0
            raise KeyboardInterrupt
        return count(job, scale, start, stop)

    def script(**params):
        return PvClust(n_boot=500, tol=tol, **params).fit(planted()).extend(100)

    monkeypatch.setattr(ClusterJob, "count", counting)
    with warnings.catch_warnings(action="ignore"):  # tol may be out of reach
        with pytest.raises(KeyboardInterrupt):
            script(checkpoint=tmp_path / "c")
        resumed = script(checkpoint=tmp_path / "c")
        assert sum(calls) == 13 * resumed.n_boot_
        assert_array_equal(resumed.counts_, script(random_state=resumed.seed_).counts_)


def replicates_in(path):
    return read_archive(path, "checkpoint")[1]["done"].sum() if path.exists() else 0


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGKILL", "SIGINT", "SIGTERM"])
@pytest.mark.slow
def test_a_killed_process_resumes(name, tmp_path, counted):
    path = tmp_path / "c"
    code = (
        "import signal, sys, time; from pvclust_si import PvClust; from tests.plain import planted, pdist\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "PvClust(lambda x: time.sleep(0.02) or pdist(x), n_boot=300, checkpoint=sys.argv[1]).fit(planted())"
    )
    with subprocess.Popen([sys.executable, "-c", code, path], cwd=ROOT, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not replicates_in(path):
            time.sleep(0.02)
        process.send_signal(getattr(signal, name))
    assert 0 < (held := replicates_in(path)) < 13 * 300
    resumed = PvClust(lambda x: pdist(x), n_boot=300, checkpoint=path).fit(planted())
    assert sum(counted) == 13 * 300 - held
    assert_array_equal(
        resumed.counts_, PvClust("euclidean", n_boot=300, random_state=resumed.seed_).fit(planted()).counts_
    )


def test_a_full_disk_keeps_the_last_good_file(tmp_path, monkeypatch):
    path, syncs = tmp_path / "c", iter(range(3))

    def fsync(descriptor):
        if next(syncs, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(checkpoint, "_SAVE_SECONDS", -1)
    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(OSError, match="Could not write .*c: No space"):
        PvClust(n_boot=20, checkpoint=path).fit(planted())
    assert list(tmp_path.iterdir()) == [path]
    assert replicates_in(path) == 40


def test_a_dead_worker_keeps_the_checkpoint(tmp_path, eager_workers, counted):
    parent, path = os.getpid(), tmp_path / "c"
    model = PvClust(lambda x: pdist(x) if os.getpid() == parent else os._exit(1), n_boot=20, checkpoint=path, n_jobs=2)
    with pytest.raises(RuntimeError, match="A worker died"):
        model.fit(planted())
    assert (held := replicates_in(path)) > 0
    counted.clear()
    assert model.set_params(n_jobs=1).fit(planted()).n_boot_ == 20
    assert sum(counted) == 13 * 20 - held


def test_a_checkpoint_is_of_the_input_and_not_of_the_last_bit_of_its_preparation(tmp_path, monkeypatch, counted):
    model = PvClust(n_boot=5, center=True, cluster="columns", checkpoint=tmp_path / "c").fit(planted().T)
    mean = pd.DataFrame.mean
    monkeypatch.setattr(pd.DataFrame, "mean", lambda *args, **options: np.nextafter(mean(*args, **options), 9))
    model.fit(planted().T)
    assert sum(counted) == 13 * 5
    with pytest.raises(ValueError, match="differs in data"):
        model.fit(planted().T[::-1].reset_index(drop=True))  # the same tree, and other replicates


def test_a_setting_that_a_file_lacks_has_its_default(model, tmp_path):
    def without_k(old):
        meta = json.loads(old["meta.json"])
        del meta["settings"]["k"]
        return old | {"meta.json": json.dumps(meta)}

    model.refit(k=2).save(path := tmp_path / "result.pvclust")
    rewritten(path, without_k)
    assert load(tmp_path).k == 3


def test_a_checkpoint_knows_its_hypotheses(tmp_path):
    model = PvClust(n_boot=2, checkpoint=tmp_path / "c").fit(planted(), hypotheses={"h": ["s0", "s1"]})
    with pytest.raises(ValueError, match="differs in hypotheses"):
        model.fit(planted(), hypotheses={"h": ["s0", "s2"]})


def test_a_folder_without_a_result(tmp_path):
    with pytest.raises(ValueError, match="is a folder"):
        load(tmp_path)


@pytest.mark.skipif(os.name != "posix", reason="POSIX permissions and devices")
def test_a_file_keeps_its_permissions_and_a_stream_its_content(model, tmp_path):
    (path := tmp_path / "table.csv").touch(0o600)
    model.to_csv(path)
    assert path.stat().st_mode & 0o777 == 0o600
    with (log := tmp_path / "log").open("wb", buffering=0) as stream:
        (link := tmp_path / "stdout").symlink_to(f"/dev/fd/{stream.fileno()}")
        stream.write(b"before")
        model.to_csv(link)
        stream.write(b"after")
    assert log.read_bytes() == b"before" + path.read_bytes() + b"after"
