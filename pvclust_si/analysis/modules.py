"""The second fit of ``--modules``: the genes of a tree of samples, clustered by those samples."""

import warnings
from dataclasses import replace

import pandas as pd

from .._names import numbered
from ..data.matrix import Matrix
from ..data.table import Inputs
from ..errors import PvClustWarning, plural
from ..result.heat import Centred
from ..result.modules import can_be_tested, modules_of
from ..result.result import Result
from ..result.run import FEW_UNITS
from ..settings import Settings
from .steps import Execution, analyse

_MOST_GENES = 1000
_FEW_REPLICATES = 10  # where no support can be used


def check_for_modules(matrix: Matrix) -> None:
    matrix.data("--modules")
    if matrix.objects_are_genes:
        raise ValueError("--modules adds a tree of the genes to one of the samples, and here the genes are clustered.")


def fit_genes(samples: Result, execution: Execution) -> Result:
    matrix = samples.run.matrix
    table = pd.DataFrame(matrix.data("--modules").T, numbered(list(matrix.feature_names)), list(matrix.names))
    table = table.iloc[Centred(samples).most_variable(_MOST_GENES)]
    # A gene needs enough values that vary to have a correlation with any other.
    table = table[(table.std(axis=1) > 0) & (table.notna().mean(axis=1) > 0.75)]
    settings = Settings(
        genes="rows",
        n_boot=_FEW_REPLICATES if len(matrix.names) < FEW_UNITS else samples.run.n_boot,
        scales="narrow",  # a ninth of a dozen samples would have no correlation
        slack=0.2,
        threshold=samples.settings.threshold,
    )
    own = replace(execution, checkpoint=None, random_state=samples.run.seed, verbose=False)
    # The first fit has said what bears on the data.
    with warnings.catch_warnings(action="ignore", category=PvClustWarning):
        return analyse(Inputs(data=table), settings, own)


def about_the_modules(genes: Result) -> str:
    modules = modules_of(genes)
    n_inside = genes.table["size"][list(modules.values())].sum()
    count = f"{len(modules)} {plural('module', len(modules))}, with {n_inside:,} of the {len(genes.names):,} genes"
    if can_be_tested(genes):
        return f"The stable branches of the genes' tree give {count}."
    return (
        f"With under {FEW_UNITS} samples, the genes' branches cannot be tested. "
        f"Cutting their tree at a correlation of 0.5 gives {count}."
    )
