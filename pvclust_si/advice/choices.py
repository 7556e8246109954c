"""What ``auto`` chooses, each with its reason. Whatever the user gave wins."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .._steps import ceil_div
from ..data.orientation import other_axis
from ..distances.definitions import definition_of
from ..distances.names import canonical_metric
from ..result.run import FEW_UNITS
from .findings import Findings
from .kinds import COMPONENTS, SPECTRA, Kind, kind_of_data
from .samples import Guess

_TOP = 500  # genes. On labelled cancer studies, 1,000 or 2,000 did no better
_WIDE = 2 * _TOP  # with fewer genes, ``top`` would hardly choose
_VERY_WIDE = 5000  # features, from which normal replicates are both close to exact ones and several times as fast
_FEW_REPLICATES = 100  # where the supports will not be used


@dataclass(frozen=True)
class Choice:
    params: dict[str, Any]
    reason: str


def choose(findings: Findings, samples: Guess, given: dict[str, Any]) -> list[Choice]:
    """``given`` may hold parameters of the model, arguments of ``fit`` and options of the reader."""
    chosen: dict[str, Any] = {}
    choices = []
    for choice in _Chooser(findings, samples, given, chosen).choices():
        params = {name: value for name, value in choice.params.items() if name not in given}
        if params or not choice.params:
            chosen |= params
            choices.append(Choice(params, choice.reason))
    return choices


class _Chooser:
    """``chosen`` grows as the choices are taken, so that later ones can depend on it."""

    def __init__(self, findings: Findings, samples: Guess, given: dict[str, Any], chosen: dict[str, Any]) -> None:
        if given.get("genes"):
            samples = Guess(other_axis(given["genes"]), "you said where the genes are")
        elif "cluster" in given and not samples.is_sure:
            samples = Guess(given["cluster"], "you cluster them")
        self.findings = findings
        self.samples = samples
        self.given = given
        self.chosen = chosen
        self.features = findings.by_sample(samples.axis)
        self.of_groups = given.get("groupby") is not None
        self.resamples_the_features = not self.of_groups and given.get("cluster", samples.axis) == samples.axis

    def _value(self, name: str) -> Any:
        return (self.chosen | self.given).get(name)

    def choices(self) -> Iterator[Choice]:
        yield self._axis()
        kind = kind_of_data(self.findings, self.features)
        if kind is None:
            yield Choice({}, "The data is of no known kind, so it gets the paper's defaults")
        else:
            yield Choice(self._for_the_kind(kind), f"The data looks like {kind.name} ({kind.sign})")
        if kind is SPECTRA and self.resamples_the_features and "effective_features" not in self.given:
            yield Choice({"blocks": self.features.run_length}, "Runs of neighbours are resampled whole")
        else:
            yield from self._for_wide_data()
        yield from self._replicates(kind)
        yield Choice({"slack": 0.2}, "A large cluster counts as found even if a few of its members move")
        yield Choice({"random_state": 0}, "A fixed seed gives the same figure every time")

    def _axis(self) -> Choice:
        axis = self.samples.axis
        params = {"cluster": axis, "genes": other_axis(axis)}
        if self.samples.is_sure:
            return Choice(params, f"The samples are the {axis}, since {self.samples.reason}")
        other = other_axis(axis)
        return Choice(
            params,
            f"Check this first: nothing shows where the samples are. If they are the {other}, give cluster={other!r} "
            f"(--cluster {other}). They were taken to be the {axis}",
        )

    def _for_the_kind(self, kind: Kind) -> dict[str, Any]:
        """Without the parts that would clash with what was given."""
        params = dict(kind.params)
        clashing: set[str] = set()
        if "metric" in self.given:
            clashing.add("method")
            if definition_of(canonical_metric(self.given["metric"])).wants_raw_values:
                clashing.update(("log2", "center", "standardize"))
                if params.get("normalize") == "thin":
                    params["normalize"] = "proportions"
        if self.given.get("normalize") or self.given.get("log2"):
            clashing.update(("normalize", "log2"))
        if self.given.get("center") or self.given.get("standardize"):
            clashing.add("standardize")
            if definition_of(params.get("metric")).wants_raw_values:
                clashing.add("metric")
        if self.findings.has_gaps and params.get("normalize") == "proportions":  # which needs every cell
            clashing.add("normalize")
        if self.of_groups and params.get("metric") == "binary":  # means vary by degrees
            params["metric"] = "euclidean"
        if self.of_groups and params.get("normalize") == "thin":  # a shallow cell would cost all others their reads
            params = {"log2": True, "center": True}
        return {name: value for name, value in params.items() if name not in clashing}

    def _for_wide_data(self) -> Iterator[Choice]:
        count = self.features.count
        if count > _WIDE and self._value("center"):
            yield Choice({"top": _TOP}, f"Of {count:,} genes, the most variable carry the signal")
        elif count > _VERY_WIDE and self.resamples_the_features and not self.given.keys() & {"metric", "top"}:
            yield Choice({"approximate": True}, f"With {count:,} features, normal replicates are as good and faster")

    def _replicates(self, kind: Kind | None) -> Iterator[Choice]:
        if not self.resamples_the_features:
            return
        run_length = self._value("blocks")
        n_units = ceil_div(self.features.count, run_length) if isinstance(run_length, int) else self.features.count
        if n_units < FEW_UNITS:
            reason = f"With only {n_units} features or runs, nothing can be picked, so go by the separation test"
            yield Choice({"n_boot": _FEW_REPLICATES}, reason)
        elif kind is COMPONENTS:
            yield Choice({"n_boot": _FEW_REPLICATES}, "Such scores cannot be resampled, so go by the separation test")
