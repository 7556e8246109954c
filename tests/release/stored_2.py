"""The analyses behind ``tests/data/format2``. Run with commit 3c70680, this file wrote them."""

import contextlib
import json
import pickle
import warnings
from pathlib import Path
from unittest import mock

import numpy as np
from scipy import sparse

from pvclust_si import PvClust

from .program import tissues
from .program_2 import cells, libraries

FOLDER = Path(__file__).resolve().parents[1] / "data/format2"
SHORT, LONG = 40, 600
GAPS = tissues(12, 90)
COUNTS = libraries()
CELLS, SHEET = cells()
# A checkpoint knows its input to the last bit, which NumPy's log1p rounds differently on different processors.
with np.load(FOLDER / "cells.npz") as as_written:
    CELLS[:] = as_written["values"]
PREPARED = {"cluster": "columns", "top": 80, "center": True}
BY_DONOR = {"groups": SHEET, "groupby": "type", "blocks": "donor"}
LISTED = {"groupby": SHEET["type"].tolist(), "blocks": SHEET["donor"].tolist()}

# parameters, data, arguments of fit
CASES = {
    "slack": ({"slack": 0.2, "adjust": "holm"}, GAPS, {"hypotheses": {"pair": list(GAPS.index[:2])}}),
    "blocks": ({"effective_features": 25}, GAPS, {"blocks": np.arange(90) // 3}),
    "approximate": ({"approximate": True, "metric": "euclidean"}, GAPS, {}),
    "thin": (PREPARED | {"normalize": "thin"}, COUNTS, {}),
    "thin_unsorted": (PREPARED | {"normalize": "thin"}, COUNTS.iloc[::-1, ::-1], {}),
    "vst": (PREPARED | {"normalize": "vst"}, COUNTS, {}),
    "proportions": ({"genes": "columns", "normalize": "proportions", "metric": "braycurtis"}, COUNTS.T, {}),
    "members": ({"center": True}, CELLS, {"groupby": SHEET["type"]}),
    "donors": ({}, CELLS, BY_DONOR),
    "sparse_members": ({"top": 20}, sparse.csr_array(CELLS.to_numpy()), {"groupby": LISTED["groupby"]}),
    "sparse_donors": ({"metric": "euclidean"}, sparse.csr_array(CELLS.to_numpy()), LISTED),
}
OF_GROUPS = [name for name, (_, _, arguments) in CASES.items() if "groupby" in arguments]


def fitted(name, **more):
    params, data, arguments = CASES[name]
    return PvClust(**params | {"n_boot": SHORT, "random_state": 7} | more).fit(data, **arguments)


def write_half_of_a_run(name):
    """Interrupt the run after 17 blocks, so that its scales are unequally far. Returns the replicates drawn."""
    from pvclust_si.bootstrap import workers
    from pvclust_si.bootstrap.clusters import ClusterJob

    count = ClusterJob.count
    drawn = []

    def interrupted(job, scale, start, stop):
        if len(drawn) == 17:
            raise KeyboardInterrupt
        drawn.append(stop - start)
        return count(job, scale, start, stop)

    with (
        mock.patch.object(ClusterJob, "count", interrupted),
        mock.patch.object(workers, "_BLOCK_SECONDS", 0),
        contextlib.suppress(KeyboardInterrupt),
    ):
        fitted(name, n_boot=LONG, checkpoint=FOLDER / f"{name}.checkpoint")
    with np.load(FOLDER / f"{name}.checkpoint") as archive:
        return int(archive["done"].sum())


def write():
    expected = {}
    for name in CASES:
        model = fitted(name)
        model.save(FOLDER / f"{name}.pvclust")
        longer = fitted(name, n_boot=LONG)
        expected[name] = {
            "counts": model.counts_.tolist(),
            "si": model.table_["si"].tolist(),
            "instability": model.instability_.tolist(),
            "preparation": model.preparation_,
            "longer": longer.counts_.tolist(),
            "longer, slack 0.3": longer.refit(slack=0.3).counts_.tolist(),
            "held": write_half_of_a_run(name),
        }
    fitted("donors").save(FOLDER / "bare.pvclust", data=False)
    (FOLDER / "donors.pickle").write_bytes(pickle.dumps(fitted("donors")))
    (FOLDER / "expected.json").write_text(json.dumps(expected) + "\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    write()
