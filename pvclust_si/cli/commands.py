"""``auto``, ``fit``, ``lung``, ``export`` and ``predict``."""

import logging
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import joblib

from ..advice.after import about_the_run, all_warnings
from ..analysis import placing
from ..analysis.separation import can_have_populations, find_populations
from ..analysis.steps import Execution, analyse, refitted
from ..bootstrap.dask import SILENCE_SECONDS
from ..data.table import Inputs
from ..datasets import load_lung
from ..errors import import_extra, warn
from ..export import answer, csv
from ..presentation.console import say
from ..presentation.wording import Nouns
from ..result.result import Result
from ..settings import Settings
from ..settings.parameters import DECLARED, R_DEFAULTS, REFITTABLE
from ..sources import Files, open_result
from ..store.atomic import write_text
from ..store.saved import SAVED
from .arguments import given
from .inputs import explicit, read_inputs, read_new, with_sheets
from .outputs import Outputs, default_folder

_LUNG = {
    "n_boot": 10_000,
    "threshold": 0.9,
    "random_state": 0,
    "compare": "au",
    "plots": ("geometry",),
    "curves": (37, 57, 62, 67),
}


def _settings(args: Namespace) -> Settings:
    return Settings(**(R_DEFAULTS if getattr(args, "r_compatible", False) else {}) | given(args, DECLARED))


def _execution(args: Namespace) -> Execution:
    return Execution.among({"n_jobs": -1, "verbose": not args.quiet} | vars(args))


def auto(args: Namespace) -> None:
    _settings(args)  # a mistyped option should not wait for a large file
    files = Files()
    fit(explicit(args, files), files)


def fit(args: Namespace, files: Files | None = None) -> None:
    _run(args, lambda: read_inputs(args, files or Files()))


def lung(args: Namespace) -> None:
    args = Namespace(**_LUNG | vars(args))
    _run(args, lambda: with_sheets(Inputs(data=load_lung(), source="the lung data"), args, Files()))


def export(args: Namespace) -> None:
    result = open_result(args.file)
    args = Namespace(**_questions_of_the_folder(args, result) | vars(args))
    outputs = Outputs(args, _execution(args))
    result = refitted(result, given(args, REFITTABLE), _execution(args))
    matrix = result.run.matrix
    outputs.check_questions(result.settings, of_groups=matrix.grouping is not None)
    if "groups" in args:
        result = result.with_annotations(Files().sheet(args.groups, (matrix.names, matrix.feature_names)))
    outputs.check_matrix(result.run.matrix)

    for message in all_warnings(result):
        warn(message)
    outputs.write(result)


def _questions_of_the_folder(args: Namespace, result: Result) -> dict[str, bool]:
    """A run's bars are drawn again, unless the user says otherwise. Its files show which test it had."""
    path = Path(args.file).expanduser()
    folder = path.parent if path.name == SAVED else path
    is_possible = can_have_populations(result.changed(**given(args, ["threshold"])))
    if given(args, ("populations", "separation")) or not is_possible:
        return {}
    if (folder / "population_table.csv").exists():
        # Version 0.4.0 left that file of an earlier run in place, but always wrote samples.csv anew.
        samples = folder / "samples.csv"
        return {"populations": not samples.exists() or samples.read_text("utf-8-sig").startswith("name,major,label,")}
    return {"separation": (folder / "separation.csv").exists()}


def predict(args: Namespace) -> None:
    path = Path(args.out if "out" in args else default_folder(args)).expanduser() / "predictions.csv"
    if path.exists() and not args.force:
        raise ValueError(f"{path} exists: choose another --out, or overwrite it with --force.")
    result = open_result(args.result)
    data = read_new(args, result.run.matrix.recipe)
    execution = _execution(args)
    found = find_populations(result, execution.n_jobs, show_progress=execution.verbose)
    placed = placing.predict(found, data, rescale=args.rescale)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_text(path, csv.table_text(placed))
    if not args.quiet:
        say(f"Placed {Nouns.of(result).objects(len(placed))}: {answer.places_text(placed['label'])}.\nOpen {path}.")


def _run(args: Namespace, read: Callable[[], Inputs]) -> None:
    """All that can be refused is, before the file is read, or else before the first replicate."""
    settings = _settings(args)
    execution = _execution(args)
    outputs = Outputs(args, execution)
    outputs.check_questions(settings, of_groups="groupby" in args)
    inputs = read()

    with _backend(getattr(args, "dask", None)):
        result = analyse(inputs, settings, execution, check=outputs.check_matrix)
        for message in about_the_run(result):
            warn(message)
        outputs.write(result)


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
