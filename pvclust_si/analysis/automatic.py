"""The steps of ``auto``, for the function and the command alike: look at the data, choose, and apply the choices.

Options go by their names in Python: parameters of the model, arguments of ``fit``, and options of the reader.
"""

import warnings
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._names import by_their_stems, drop_name, numbered, respelled
from .._reading import Reading, places_to_drop, without
from ..advice.choices import Choice, choose
from ..advice.columns import Aside, other_columns
from ..advice.findings import Findings
from ..advice.samples import Guess, guess_samples
from ..data.frames import as_frame, coded, headings_of, names_of, tabular
from ..data.orientation import along, other_axis, with_rows
from ..data.storage import in_memory, is_sparse
from ..data.table import Inputs, known_samples, samples_named_by
from ..distances.definitions import NOT_RESAMPLED, canonical_metric
from ..errors import PvClustWarning, listing, several
from ..read.edges import odd_edges

Options = dict[str, Any]
_LISTS = ("drop", "na_values")  # of the reader. What is chosen for these adds to what was given


@dataclass(frozen=True)
class Plan:
    given: Options
    choices: list[Choice]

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
    return Plan(given, choices_for(first_look, given))


def choices_for(inputs: Inputs, given: Options) -> list[Choice]:
    inputs = inputs.resolved()
    data = tabular(inputs.data)
    known = _known_axis(replace(inputs, data=data))
    if _has_categories(data, given):
        data, _ = coded(data)
        known = known or Guess("rows", "some columns hold categories")
    findings = _findings_of(data)
    if findings.is_symmetric and inputs.groupby is None:
        raise ValueError(f"This table is symmetric, or nearly so, as distances or correlations are. {NOT_RESAMPLED}")

    wanted = {*several(given.get("keep") or ()), *several(given.get("samples") or ())}
    asides = [] if given.get("samples") else _other_columns(data, inputs, known, wanted)
    bookkeeping = [name for each in asides for name in each.names]
    reasons = [each.reason for each in asides]
    if bookkeeping:
        data = without(data, *places_to_drop(data, bookkeeping))
    unlike = _odd_lines(data, wanted | _in_the_sheet(data, inputs))
    if unlike:
        reasons.append(f"Set aside as unlike the rest, by name and by scale: {listing(unlike)}")
        data = without(data, *places_to_drop(data, unlike))
        bookkeeping += unlike
    if bookkeeping:
        findings = _findings_of(data)
    samples = guess_samples(findings, known=known, clustered=given.get("cluster"))
    if given.get("genes"):
        samples = Guess(other_axis(given["genes"]), "you said where the genes are")

    empty = _empty_samples(findings, samples.axis) if isinstance(data, pd.DataFrame) else []
    if empty:
        reasons.append(f"Nothing was measured in {listing(empty)}")
        findings = _findings_of(without(data, *places_to_drop(data, empty)))
    dropped = [Choice({"drop": bookkeeping + empty}, ". ".join(reasons))] if reasons else []
    others = choose(findings, samples, {name: value for name, value in given.items() if name not in _LISTS})
    return others[:1] + dropped + others[1:]  # the axis comes first, since all else depends on it


def _has_categories(data: Any, given: Options) -> bool:
    is_gower = canonical_metric(given.get("metric", "correlation")) == "gower"
    return is_gower and isinstance(data, pd.DataFrame) and any(dtype.kind not in "biuf" for dtype in data.dtypes)


def _findings_of(data: Any) -> Findings:
    return Findings(
        in_memory(data) if is_sparse(data) else as_frame(data).to_numpy(), names_of(data), headings_of(data)
    )


def _known_axis(inputs: Inputs) -> Guess | None:
    by_format = known_samples(inputs.data)
    if by_format:
        return Guess(by_format, "the format keeps them there")
    by_labels = samples_named_by(inputs, names_of(inputs.data))
    if by_labels and (inputs.annotations is not None or inputs.groupby is not None):
        return Guess(by_labels, "the labels that you gave fit them")
    title = next(iter(Reading.of(inputs.data).annotations), None)
    return Guess(by_labels, f"the file labels them by {title!r}") if by_labels else None


def _in_the_sheet(data: Any, inputs: Inputs) -> set[str]:
    """The columns that it names."""
    sheet = inputs.annotations
    if not isinstance(data, pd.DataFrame) or not isinstance(sheet, pd.DataFrame | pd.Series | Mapping):
        return set()
    names = list(map(str, sheet if isinstance(sheet, Mapping) else sheet.index))
    _, columns = names_of(data)
    found = set(columns).intersection(names) | set(respelled(names, columns)[0].values())
    return found or set(by_their_stems(names, columns)[0].values())


def _other_columns(data: Any, inputs: Inputs, known: Guess | None, wanted: Collection[str]) -> list[Aside]:
    if not isinstance(data, pd.DataFrame) or (known and known.axis == "rows"):
        return []
    is_free = [not str(name).isdigit() for name in data.columns]  # ``drop`` takes a bare number for a position
    samples = _in_the_sheet(data, inputs)
    frame = as_frame(data)
    frame = frame.loc[:, ~frame.columns.isin(set(wanted) - samples)]
    return (
        list(other_columns(frame, in_the_sheet=samples, set_aside=Reading.of(data).set_aside)) if all(is_free) else []
    )


def _odd_lines(data: Any, wanted: Collection[str]) -> list[str]:
    if not isinstance(data, pd.DataFrame):
        return []
    rows, columns = odd_edges(as_frame(data))
    return [name for name in rows + columns if name not in wanted]


def _empty_samples(findings: Findings, axis: str) -> list[str]:
    """Among presences or codes, all zeros are an answer like any other."""
    values = with_rows(axis, findings.values)
    is_empty = (np.isnan(values) | ((values == 0) & (findings.largest not in (1, 2)))).all(axis=1)
    names = numbered(along(axis, findings.names))
    return [drop_name(names[i], axis, names) for i in np.flatnonzero(is_empty)] if not is_empty.all() else []


def merged(choices: list[Choice]) -> Options:
    return {name: value for choice in choices for name, value in choice.params.items()}
