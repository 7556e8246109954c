"""``fit``, ``lung`` and ``export``."""

import logging
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import joblib
import pandas as pd

from .._types import READ_GROUPS
from ..bootstrap.dask import SILENCE_SECONDS
from ..datasets import load_lung
from ..errors import import_extra, warn
from ..estimator import PvClust, load
from ..export.console import say
from ..read import read_matrix
from ..read.groups import read_groups
from ..read.hdf5 import open_h5ad
from ..read.options import ReadOptions
from ..settings import Settings
from ..settings.parameters import DECLARED, REFITTABLE
from ..settings.rules import words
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
    reading = _given(args, (field.name for field in fields(ReadOptions)))
    columns = [name for name in _given(args, ("groups", "blocks")).values() if not Path(name).expanduser().exists()]
    if (columns or "groupby" in args or "use_rep" in args) and (data := open_h5ad(args.file)) is not None:
        if others := sorted(reading.keys() - {"layer"}):
            raise ValueError(
                f"--{others[0].replace('_', '-')} does not go with the columns of an h5ad file: leave it out."
            )
        _run(model, data, args, outputs, {*data.obs_names, *data.var_names}, **_given(args, ("layer", "use_rep")))
        return
    data = read_matrix(args.file, **reading)
    if not args.quiet:
        say(f"read {len(data)} rows × {data.shape[1]} columns, {data.isna().to_numpy().sum():,} cells missing")
    _run(model, data, args, outputs, {*data.index, *data.columns}, **_given(args, ("use_rep",)))


def lung(args: Namespace) -> None:
    args = Namespace(**_LUNG | vars(args))
    _run(_model(args), data := load_lung(), args, Outputs(args), {*data.index, *data.columns})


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


def _run(model: PvClust, data: Any, args: Namespace, outputs: Outputs, known: set[str], **more: Any) -> None:
    groups, blocks, groupby = (getattr(args, name, None) for name in ("groups", "blocks", "groupby"))
    if groups is not None:
        is_file = isinstance(data, pd.DataFrame) or Path(groups).expanduser().exists()
        groups = read_groups(groups, known) if is_file else list(words(groups))
    if blocks is not None and Path(blocks).expanduser().exists():
        blocks = read_groups(blocks, known).iloc[:, 0]
    if groupby is not None:  # hypotheses then name groups
        tables = [
            table
            for table in (groups, getattr(data, "obs", None), getattr(data, "var", None))
            if isinstance(table, pd.DataFrame)
        ]
        known = {str(label) for table in tables if groupby in table for label in table[groupby].unique()} or known
    if isinstance(groups, pd.DataFrame) and groupby is None:
        outputs.check_annotations([*groups, *getattr(data, "attrs", {}).get(READ_GROUPS, ())])
    hypotheses = None
    if "hypotheses" in args:
        stated = read_groups(args.hypotheses, known).stack().dropna().droplevel(1)
        hypotheses = {name: list(members.index) for name, members in stated.groupby(stated, sort=False)}
    with _backend(getattr(args, "dask", None)):
        model.fit(data, hypotheses=hypotheses, groups=groups, blocks=blocks, groupby=groupby, **more)
        result, source = model._result, Path(getattr(args, "file", "the lung data")).name
        matrix = replace(result.run.matrix, source="standard input" if source == "-" else source)
        model._result = replace(result, run=replace(result.run, matrix=matrix))
        outputs.write(model)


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
