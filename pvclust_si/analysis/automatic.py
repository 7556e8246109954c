"""The steps of ``auto``: look at the data, and choose."""

from dataclasses import replace
from typing import Any

import pandas as pd

from ..advice.choices import Choice, choose
from ..advice.findings import Findings
from ..advice.samples import guess_samples
from ..data.frames import as_frame, names_of, tabular
from ..data.inputs import Inputs
from ..data.sparse import in_memory, is_sparse
from ..data.table import known_samples, samples_named_by
from ..errors import listing


def choices_for(inputs: Inputs, given: dict[str, Any], odd: tuple[list[str], list[str]]) -> list[Choice]:
    """``odd`` are the rows and the columns at the edges that are no data."""
    inputs = inputs.resolved()
    data = tabular(inputs.data)
    choices = []
    rows, columns = odd
    if rows or columns:
        reason = f"Unlike the rest by name and by scale, {listing(rows + columns)} are taken for no data"
        choices.append(Choice({"drop": rows + columns}, reason))
        data = without(data, rows + columns)
    names = names_of(data)
    findings = Findings(in_memory(data) if is_sparse(data) else as_frame(data).to_numpy(), names)
    samples = guess_samples(
        findings,
        by_format=known_samples(data),
        by_sheet=samples_named_by(replace(inputs, data=data), names),
        corner=str(data.index.name or "") if isinstance(data, pd.DataFrame) else "",
    )
    others = choose(findings, samples, given)
    return others[:1] + choices + others[1:]  # the axis comes first, since all else depends on it


def without(frame: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    return frame.drop(index=names, columns=names, errors="ignore")


def merged(choices: list[Choice]) -> dict[str, Any]:
    return {name: value for choice in choices for name, value in choice.params.items()}
