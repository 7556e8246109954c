"""``auto``, ``fit``, ``lung`` and ``export``."""

import logging
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import joblib

from ..bootstrap.dask import SILENCE_SECONDS
from ..data.inputs import Inputs
from ..datasets import load_lung
from ..errors import import_extra, warn
from ..estimator import PvClust, load
from ..read.sheets import read_sheet
from ..settings import Settings
from ..settings.parameters import DECLARED, REFITTABLE
from .arguments import given
from .automatic import explicit
from .inputs import read_inputs, with_sheets
from .outputs import Outputs

_LUNG = {
    "n_boot": 10_000,
    "threshold": 0.9,
    "random_state": 0,
    "compare": "au",
    "plots": ("geometry",),
    "curves": (37, 57, 62, 67),
}


def _model(args: Namespace) -> PvClust:
    params: dict[str, Any] = {"n_jobs": -1, "verbose": not args.quiet} | given(args, DECLARED)
    model = PvClust.r_compatible(**params) if getattr(args, "r_compatible", False) else PvClust(**params)
    Settings(**model.get_params())  # a mistyped option should not wait for a large file
    return model


def auto(args: Namespace) -> None:
    _model(args)
    fit(explicit(args))


def fit(args: Namespace) -> None:
    model = _model(args)
    outputs = Outputs(args)
    outputs.check_questions(model, of_groups="groupby" in args)
    _run(model, read_inputs(args), args, outputs)


def lung(args: Namespace) -> None:
    args = Namespace(**_LUNG | vars(args))
    model = _model(args)
    outputs = Outputs(args)
    outputs.check_questions(model, of_groups=False)
    _run(model, with_sheets(Inputs(data=load_lung(), source="the lung data"), args), args, outputs)


def export(args: Namespace) -> None:
    loaded = load(args.file).set_params(n_jobs=-1, verbose=not args.quiet)
    outputs = Outputs(args)
    model = loaded.refit(**given(args, REFITTABLE))
    outputs.check_questions(model, of_groups=model._current().run.matrix.grouping is not None)
    if "groups" in args:
        matrix = model._current().run.matrix
        model = model._with_annotations(read_sheet(args.groups, {*matrix.names, *matrix.feature_names}))
    outputs.check_matrix(model._current().run.matrix)
    for message in model.warnings_:
        warn(message)
    outputs.write(model)


def _run(model: PvClust, inputs: Inputs, args: Namespace, outputs: Outputs) -> None:
    with _backend(getattr(args, "dask", None)):
        outputs.write(model._fit(inputs, check=outputs.check_matrix))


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
