"""``fit``, ``lung`` and ``export``."""

import logging
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from typing import Any

import joblib
import pandas as pd

from ..bootstrap.dask import SILENCE_SECONDS
from ..datasets import load_lung
from ..errors import import_extra, warn
from ..estimator import PvClust, load
from ..export.console import say
from ..read import read_matrix
from ..read.groups import read_groups
from ..read.options import ReadOptions
from ..settings import Settings
from ..settings.parameters import DECLARED, REFITTABLE
from .outputs import Outputs

_LUNG = {
    "n_boot": 10_000,
    "threshold": 0.9,
    "random_state": 0,
    "compare": "au",
    "plots": ("geometry",),
    "curves": (37, 57, 62, 67),
}


def _given(args: Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: getattr(args, name) for name in names if name in args}


def _model(args: Namespace) -> PvClust:
    params: dict[str, Any] = {"n_jobs": -1, "verbose": not args.quiet} | _given(args, DECLARED)
    model = PvClust.r_compatible(**params) if getattr(args, "r_compatible", False) else PvClust(**params)
    Settings(**model.get_params())  # a mistyped option should not wait for a large file
    return model


def fit(args: Namespace) -> None:
    model, outputs = _model(args), Outputs(args)
    data = read_matrix(args.file, **_given(args, (field.name for field in fields(ReadOptions))))
    if not args.quiet:
        say(f"read {len(data)} rows × {data.shape[1]} columns, {data.isna().to_numpy().sum():,} cells missing")
    _run(model, data, args, outputs)


def lung(args: Namespace) -> None:
    args = Namespace(**_LUNG | vars(args))
    _run(_model(args), load_lung(), args, Outputs(args))


def export(args: Namespace) -> None:
    loaded = load(args.file).set_params(n_jobs=-1, verbose=not args.quiet)
    outputs = Outputs(args)
    model = loaded.refit(**_given(args, REFITTABLE))
    if "groups" in args:
        result, matrix = model._result, model._result.run.matrix
        groups = read_groups(args.groups, {*matrix.names, *matrix.feature_names})
        model._result = replace(result, run=replace(result.run, matrix=matrix.regrouped(groups)))
    for message in model.warnings_:
        warn(message)
    outputs.write(model)


def _run(model: PvClust, data: pd.DataFrame, args: Namespace, outputs: Outputs) -> None:
    known = {*data.index, *data.columns}
    groups = read_groups(args.groups, known) if "groups" in args else None
    blocks = read_groups(args.blocks, known).iloc[:, 0] if "blocks" in args else None
    hypotheses = None
    if "hypotheses" in args:
        stated = read_groups(args.hypotheses, known).stack().dropna().droplevel(1)
        hypotheses = {name: list(members.index) for name, members in stated.groupby(stated, sort=False)}
    with _backend(getattr(args, "dask", None)):
        outputs.write(model.fit(data, hypotheses=hypotheses, groups=groups, blocks=blocks))


@contextmanager
def _backend(address: str | None) -> Iterator[None]:
    if address is None:
        yield
        return
    distributed = import_extra("distributed", "dask")
    try:
        client = distributed.Client(address)
    except OSError as error:
        raise OSError(f"No Dask scheduler answers at {address}: start one with `dask scheduler`. ({error})") from error
    # Workers may still be in a batch queue.
    with _without_logs(), client, joblib.parallel_config(backend="dask", wait_for_workers_timeout=SILENCE_SECONDS):
        yield


@contextmanager
def _without_logs() -> Iterator[None]:
    """Dask logs a traceback for each failure that we report in a line."""
    logging.disable()
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)
