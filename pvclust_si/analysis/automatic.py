"""The steps of ``auto``, for the function and the command alike: look at the data, choose, and apply the choices.

Options go by their names in Python: parameters of the model, arguments of ``fit``, and options of the reader.
"""

import warnings
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ..advice.choices import Choice, choose
from ..advice.findings import Findings
from ..advice.samples import guess_samples
from ..data.frames import as_frame, names_of, tabular
from ..data.inputs import Inputs
from ..data.sparse import in_memory, is_sparse
from ..data.table import known_samples, samples_named_by
from ..errors import PvClustWarning, listing, several
from ..read.edges import odd_edges

Options = dict[str, Any]
_LISTS = ("drop", "na_values")  # of the reader. What is chosen for these adds to what was given


@dataclass(frozen=True)
class Plan:
    given: Options
    choices: list[Choice]
    shape: tuple[int, int]  # of the table

    @property
    def chosen(self) -> Options:
        return merged(self.choices)

    @property
    def options(self) -> Options:
        """All that the run gets."""
        chosen = self.chosen
        lists = {name: [*several(self.given.get(name, ())), *chosen[name]] for name in _LISTS if name in chosen}
        return self.given | chosen | lists

    def reasons(self, as_text: Callable[[Options], str]) -> list[str]:
        return [f"{each.reason}: {as_text(each.params)}" if each.params else f"{each.reason}." for each in self.choices]


def plan_for(inputs_under: Callable[[Options], Inputs], given: Options) -> Plan:
    """``inputs_under`` reads the data as some options say. The run is to call it again, with the plan's options."""
    with warnings.catch_warnings(action="ignore", category=PvClustWarning):  # the run will say what still holds
        first_look = inputs_under(given)
    return Plan(given, choices_for(first_look, given), shape=tabular(first_look.resolved().data).shape)


def choices_for(inputs: Inputs, given: Options) -> list[Choice]:
    inputs = inputs.resolved()
    data = tabular(inputs.data)
    choices = []

    no_data = _odd_lines(data, wanted={*several(given.get("keep") or ()), *several(given.get("samples") or ())})
    if no_data:
        reason = f"Unlike the rest by name and by scale, {listing(no_data)} are taken for no data"
        choices.append(Choice({"drop": no_data}, reason))
        data = without(data, no_data)

    names = names_of(data)
    findings = Findings(in_memory(data) if is_sparse(data) else as_frame(data).to_numpy(), names)
    samples = guess_samples(
        findings,
        by_format=known_samples(data),
        by_sheet=samples_named_by(replace(inputs, data=data), names),
        corner=str(data.index.name or "") if isinstance(data, pd.DataFrame) else "",
    )
    others = choose(findings, samples, {name: value for name, value in given.items() if name not in _LISTS})
    return others[:1] + choices + others[1:]  # the axis comes first, since all else depends on it


def _odd_lines(data: Any, wanted: Collection[str]) -> list[str]:
    if not isinstance(data, pd.DataFrame):
        return []
    rows, columns = odd_edges(as_frame(data))
    return [name for name in rows + columns if name not in wanted]


def without(frame: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    return frame.drop(index=names, columns=names, errors="ignore")


def merged(choices: list[Choice]) -> Options:
    return {name: value for choice in choices for name, value in choice.params.items()}
