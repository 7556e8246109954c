"""The analyses behind ``tests/data/format1``. Run with commit 24d4908 and pandas 2.2, this file wrote them."""

import contextlib
import json
import pickle
from pathlib import Path

import numpy as np
from scipy.spatial.distance import pdist

from pvclust_si import PvClust, load_lung

FOLDER = Path(__file__).resolve().parents[1] / "data/format1"
GAPS = load_lung().iloc[:9, :90]
COUNTS = np.exp2(GAPS.T.fillna(0) + 6).round()
NAMES = list(GAPS.index)
ANNOTATED = {"hypotheses": {"pair": NAMES[:2]}, "groups": {name: name[-4:] for name in NAMES}}
R = {"cluster": "columns", "scales": "narrow", "fitting": "wls", "ties": "first", "convention": "r"}

# parameters, data, arguments of fit
CASES = {
    "r": (R | {"method": "ward", "metric": "euclidean"}, GAPS.T, {}),
    "prepared": ({"cluster": "columns", "log2": True, "top": 60, "center": True}, COUNTS, {}),
    "annotated": ({"k": 2, "threshold": 0.8}, GAPS, ANNOTATED),
}


def fitted(name, **more):
    params, data, arguments = CASES[name]
    return PvClust(**params | {"n_boot": 40, "random_state": 7} | more).fit(data, **arguments)


def cityblock(values):
    return pdist(values, "cityblock")


def write():
    from pvclust_si.bootstrap.clusters import ClusterJob

    expected = {}
    for name in CASES:
        model = fitted(name, checkpoint=FOLDER / f"{name}.checkpoint").set_params(checkpoint=None)
        model.save(FOLDER / f"{name}.pvclust")
        longer = fitted(name, n_boot=600).counts_.tolist()
        expected[name] = {"counts": model.counts_.tolist(), "si": model.table_["si"].tolist(), "at 600": longer}
    model.save(FOLDER / "bare.pvclust", data=False)
    (FOLDER / "annotated.pickle").write_bytes(pickle.dumps(model))
    PvClust(cityblock, n_boot=40, random_state=7).fit(COUNTS.T).save(FOLDER / "function.pvclust")
    (FOLDER / "expected.json").write_text(json.dumps(expected) + "\n")

    count, calls = ClusterJob.count, iter(range(17))

    def interrupted(*block):
        if next(calls, None) is None:
            raise KeyboardInterrupt
        return count(*block)

    from pvclust_si.bootstrap import workers

    ClusterJob.count, workers._BLOCK_SECONDS = interrupted, 0
    with contextlib.suppress(KeyboardInterrupt):
        fitted("prepared", n_boot=600, checkpoint=FOLDER / "half.checkpoint")


if __name__ == "__main__":
    write()
