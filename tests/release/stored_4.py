"""The analyses behind ``tests/data/format4``. Run with commit 3c5df73, this file wrote them."""

import contextlib
import json
import pickle
import warnings
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

from pvclust_si import PvClust, fit_counts

from .program import plain
from .program_4 import halves, many_samples, with_a_failed_sample

FOLDER = Path(__file__).resolve().parents[1] / "data/format4"
SHORT = 40
LONG = 600

OLD, NEW = halves()
MANY, KINDS = many_samples()
FAILED, FAILED_KINDS = with_a_failed_sample()
BY_COLUMN = {"genes": "columns"}


def as_counts(table):
    depths = np.linspace(1, 2, len(table))[:, None]
    return pd.DataFrame(np.random.RandomState(0).poisson(np.exp2(table) * depths), table.index, table.columns)


def as_intensities(table):
    """With 0 where a protein was not detected."""
    is_detected = np.random.RandomState(1).random_sample(table.shape) > 0.05
    return np.exp2(table + 12).round() * is_detected


# parameters, data, arguments of fit, new data
CASES = {
    "scaled": (BY_COLUMN | {"log2": True, "top": 40, "standardize": True}, OLD, {}, NEW),
    "vst": (BY_COLUMN | {"normalize": "vst", "top": 40, "center": True}, as_counts(OLD), {}, as_counts(NEW)),
    "thin": (BY_COLUMN | {"normalize": "thin", "top": 40, "center": True}, as_counts(OLD), {}, 3 * as_counts(NEW)),
    "shares": (BY_COLUMN | {"normalize": "proportions", "top": 40, "metric": "braycurtis"}, OLD, {}, NEW),
    "undetected": (
        BY_COLUMN | {"log2": True, "center": True},
        as_intensities(OLD).replace(0, np.nan),
        {},
        as_intensities(NEW),
    ),
    "genes": ({"genes": "rows", "standardize": True}, OLD, {}, NEW),
    "array": ({"cluster": "columns", "top": 40, "center": True}, OLD.T.to_numpy(), {}, NEW.T.to_numpy()),
    "odd": (BY_COLUMN | {"center": True}, FAILED, {"groups": FAILED_KINDS}, NEW),
    "subsample": (BY_COLUMN | {"center": True}, MANY, {"groups": KINDS, "subsample": 30}, MANY[:6]),
}
PICKLED = ("odd", "subsample", "vst")
RESUMED = ("scaled", "thin", "subsample")
SAMPLES = ["major", "label", "leaf_order"]


def fitted(name, **more):
    params, data, arguments, _ = CASES[name]
    return PvClust(**params | {"n_boot": SHORT, "random_state": 7} | more).fit(data, **arguments)


def as_text(table):
    return plain(table.astype(object).where(table.notna(), None))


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
    for name, (*_, new) in CASES.items():
        model = fitted(name)
        model.save(FOLDER / f"{name}.pvclust")
        expected[name] = {
            "counts": model.counts_.tolist(),
            "si": model.table_["si"].tolist(),
            "preparation": model.preparation_,
            "samples": as_text(model.samples()[SAMPLES]),
            "odd": model.samples().query("odd == True").index.tolist(),
            "placed": as_text(model.populations().predict(new)),
            "longer": fitted(name, n_boot=LONG).counts_.tolist(),
        }
        if name in RESUMED:
            expected[name]["held"] = write_half_of_a_run(name)
        if name in PICKLED:
            found = {"model": model, "populations": model.populations(), "separation": model.separation()}
            for kind, each in found.items():
                (FOLDER / f"{name}.{kind}.pickle").write_bytes(pickle.dumps(each))

    model = fitted("subsample")
    model.save(FOLDER / "bare.pvclust", data=False)
    count_fit = fit_counts(model.counts_, model.n_valid_, model.scales_)
    (FOLDER / "count_fit.pickle").write_bytes(pickle.dumps(count_fit))
    (FOLDER / "expected.json").write_text(json.dumps(expected) + "\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    write()
