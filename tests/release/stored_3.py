"""The analyses behind ``tests/data/format3``. Run with commit d257a9d, this file wrote them."""

import contextlib
import json
import pickle
import warnings
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

from pvclust_si import PvClust, fit_counts, load

from .program import tissues
from .program_2 import libraries
from .program_3 import three_groups
from .stored_2 import CELLS, SHEET

FOLDER = Path(__file__).resolve().parents[1] / "data/format3"
SHORT = 40
LONG = 600

GROUPS, KINDS = three_groups()
NUMBERED = KINDS.assign(batch=pd.Categorical(np.arange(24) // 2))  # twelve categories that look like numbers
THREE_DONORS = SHEET["donor"].isin(["d0", "d1", "d2"])
CELLS_WITH_GAPS = CELLS.mask(np.random.RandomState(3).random_sample(CELLS.shape) < 0.1)

# parameters, data, arguments of fit
CASES = {
    "annotated": ({"genes": "columns", "top": 40, "center": True, "slack": 0.2}, GROUPS, {"groups": NUMBERED}),
    "array": ({"adjust": "holm"}, GROUPS.to_numpy(), {"groups": KINDS["kind"]}),
    "runs": ({}, tissues(12, 90), {"blocks": 3}),
    "thin": ({"cluster": "columns", "normalize": "thin", "center": True}, libraries().iloc[::-1, ::-1], {}),
    "three_donors": ({}, CELLS[THREE_DONORS], {"groups": SHEET[THREE_DONORS], "groupby": "type", "blocks": "donor"}),
    "members_with_gaps": ({"metric": "euclidean"}, CELLS_WITH_GAPS, {"groupby": SHEET["type"]}),
}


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
        expected[name] = {
            "counts": model.counts_.tolist(),
            "si": model.table_["si"].tolist(),
            "status": model.table_["status"].tolist(),
            "instability": model.instability_.tolist(),
            "preparation": model.preparation_,
            "longer": fitted(name, n_boot=LONG).counts_.tolist(),
            "held": write_half_of_a_run(name),
        }

    annotated = fitted("annotated")
    annotated.save(FOLDER / "bare.pvclust", data=False)
    (FOLDER / "annotated.pickle").write_bytes(pickle.dumps(annotated))
    expected["make-up"] = annotated.composition()["summary"].tolist()

    fitted("runs", n_boot=LONG).to_rds(FOLDER / "runs.rds")
    expected["rds"] = load(FOLDER / "runs.rds").table_["si"].tolist()
    (FOLDER / "expected.json").write_text(json.dumps(expected) + "\n")


def other_results():
    """What other public calls return, which users may have pickled too."""
    rng = np.random.default_rng(0)
    values = 3 * rng.normal(size=(2, 30)).repeat(6, axis=0) + rng.normal(size=(12, 30))
    model = PvClust(n_boot=20, random_state=0).fit(values, groups=["a"] * 6 + ["b"] * 6)
    return fit_counts(model.counts_, model.n_valid_, model.scales_), model.separation()


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    write()
    for name, result in zip(("count_fit", "separation"), other_results(), strict=True):
        (FOLDER / f"{name}.pickle").write_bytes(pickle.dumps(result))
