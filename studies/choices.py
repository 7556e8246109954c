"""``auto``'s choices on public tables, against the right ones.

``public_tables.csv`` lists the tables, each with its R package and with the axis of its samples and its kind, which are
model-labelled. A table whose package is not installed is left out.
"""

import subprocess
import warnings
from pathlib import Path

import pandas as pd

from pvclust_si import PvClustWarning, read_matrix
from pvclust_si.analysis.automatic import choices_for, merged
from pvclust_si.data.table import Inputs

from .common import Row, all_rows, markdown

LIST = Path(__file__).with_name("public_tables.csv")


def _judged(path: Path, samples: str, kind: str) -> list[Row]:
    with warnings.catch_warnings(action="ignore", category=PvClustWarning):
        choices = choices_for(Inputs(data=read_matrix(path)), given={})
    chosen = merged(choices)
    said = [each.reason for each in choices if each.reason.startswith("The data ")]
    found = said[0].removeprefix("The data looks like ").partition(" (")[0]
    faults = {
        f"the {chosen['cluster']} as samples": chosen["cluster"] != samples,
        found: found != kind,
        f"dropped {chosen.get('drop')}": any("Set aside" in each.reason for each in choices),
    }
    return [{"table": path.stem, "right kind": kind, "wrong": "; ".join(what for what in faults if faults[what])}]


def score(folder: Path, n_jobs: int = -1) -> str:
    """The tables are written to this folder."""
    folder.mkdir(parents=True, exist_ok=True)
    subprocess.run(["Rscript", LIST.with_suffix(".R"), LIST, folder], check=True)
    listed = pd.read_csv(LIST)
    tasks = [(folder / f"{row.name}.csv", row.samples, row.kind) for row in listed.itertuples()]
    table = all_rows(_judged, [task for task in tasks if task[0].exists()], n_jobs)
    is_right = table["wrong"] == ""
    return f"Right on {is_right.sum()} of {len(table)} tables, of {len(listed)} listed.\n\n{markdown(table[~is_right])}"
