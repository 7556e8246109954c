import matplotlib
import pytest

from pvclust_si import PvClust, load_leukaemia, load_lung
from pvclust_si.bootstrap import workers
from pvclust_si.bootstrap.clusters import ClusterJob

from .plain import AWKWARD_NAMES, planted

matplotlib.use("agg")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    from matplotlib import pyplot

    pyplot.close("all")


@pytest.fixture(scope="session")
def lung():
    return PvClust(threshold=0.9, random_state=0).fit(load_lung())


@pytest.fixture(scope="session")
def model():
    return PvClust(n_boot=200, random_state=0).fit(planted(), hypotheses={"mixed": ["s0", "s5"]})


@pytest.fixture(scope="session")
def awkward():
    data = planted(len(AWKWARD_NAMES)).set_axis(AWKWARD_NAMES)
    groups = dict(zip(AWKWARD_NAMES, ["$x_1$", "_<b>y"] * len(AWKWARD_NAMES), strict=False))
    return PvClust(n_boot=100, random_state=0).fit(data, hypotheses={"=h</script>": AWKWARD_NAMES[:2]}, groups=groups)


@pytest.fixture
def eager_workers(monkeypatch):
    """Send even a small job to the workers, in many blocks."""
    for name in ("_PROBE_SECONDS", "_WORTH_WORKERS_SECONDS", "_BLOCK_SECONDS"):
        monkeypatch.setattr(workers, name, 0)


@pytest.fixture
def counted(monkeypatch):
    """The size of each block of replicates that is drawn in this process."""
    count, sizes = ClusterJob.count, []
    monkeypatch.setattr(
        ClusterJob, "count", lambda job, *block: sizes.append(block[2] - block[1]) or count(job, *block)
    )
    return sizes


@pytest.fixture(scope="session")
def leukaemia():
    data, patients = load_leukaemia()
    return PvClust(cluster="columns", top=500, center=True, slack=0.2, random_state=0).fit(data.T, groups=patients)
