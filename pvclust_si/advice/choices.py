"""What ``auto`` chooses, each with its reason. Whatever the user gave wins."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .._types import ceil_div
from ..bootstrap import cost
from ..bootstrap.scales import checked_scales
from ..data.orientation import other_axis
from ..distances.definitions import canonical_metric, definition_of
from ..result.run import FEW_UNITS
from .findings import Findings
from .kinds import COMPONENTS, LOGGED, SPECTRA, Kind, kind_of_data
from .samples import Guess

_TOP = 500  # genes. On labelled cancer studies, 1,000 or 2,000 did no better
_WIDE = 2 * _TOP  # with fewer genes, ``top`` would hardly choose
_VERY_WIDE = 5000  # features, from which normal replicates are both close to exact ones and several times as fast
_FEW_REPLICATES = 100  # where the supports will not be used
_MOST_OBJECTS = 3000
_SUBSAMPLE = 1000  # objects, for which there is still time for a useful number of replicates
_REPLICATES = (1000, 500, 300, 200, 100, 50, 30, 20)
_BUDGET = 120  # seconds of one core without the kernel, as ``cost`` guesses them: about 30 with it
_PAIR_BY_PAIR = 20  # times as slow as a distance that is one matrix product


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
        if kind is SPECTRA and self.resamples_the_features and not self.given.keys() & {"effective_features", "top"}:
            yield Choice({"blocks": self.features.run_length}, "Runs of neighbours are resampled whole")
        else:
            yield from self._for_wide_data()
        yield from self._subsample()
        yield from self._replicates(kind)
        yield Choice({"slack": 0.2, "random_state": 0}, "A large cluster may lose a few members, and the seed is fixed")

    def _axis(self) -> Choice:
        axis = self.samples.axis
        params = {"cluster": axis, "genes": other_axis(axis)}
        if self.samples.is_sure:
            return Choice(params, f"The samples are the {axis}, since {self.samples.reason}")
        other = other_axis(axis)
        name, value = ("genes", axis) if "cluster" in self.given else ("cluster", other)
        remedy = f"If they are the {other}, give {name}={value!r} (--{name} {value})"
        doubt = f"Check this first: little shows where the samples are. {remedy}. They were taken to be the {axis}"
        return Choice(params, doubt)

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
        elif self.findings.has_gaps and params.get("normalize") and "normalize" not in clashing:
            params = LOGGED if "missing" in self.given else params | {"missing": "complete"}
        if self.of_groups and params.get("metric") == "binary":  # means vary by degrees
            params["metric"] = "euclidean"
        if self.of_groups and params.get("normalize") == "thin":  # a shallow cell would cost all others their reads
            params = LOGGED
        return {name: value for name, value in params.items() if name not in clashing}

    def _for_wide_data(self) -> Iterator[Choice]:
        count = self.features.count
        clusters_genes = not self.of_groups and not self.resamples_the_features
        if count > _WIDE and (self._value("center") or clusters_genes):
            yield Choice({"top": _TOP}, f"Of {count:,} genes, the most variable carry the signal")
        elif count > _VERY_WIDE and self.resamples_the_features and not self.given.keys() & {"metric", "top"}:
            yield Choice({"approximate": True}, f"With {count:,} features, normal replicates are as good and faster")

    @property
    def _shape(self) -> tuple[int, int]:
        """The objects and the features that the run will have."""
        n_samples = self.features.values.shape[0]
        n_genes = min(self.features.count, self._value("top") or self.features.count)
        p, n = (n_samples, n_genes) if self.resamples_the_features else (n_genes, n_samples)
        return min(p, self._value("subsample") or p), n

    def _subsample(self) -> Iterator[Choice]:
        p, _ = self._shape
        if p > _MOST_OBJECTS and self.resamples_the_features and self.given.get("hypotheses") is None:
            reason = f"A tree of {p:,} would take long, so a random sample is clustered, and the rest placed in it"
            yield Choice({"subsample": _SUBSAMPLE}, reason)

    def _affordable_replicates(self) -> int:
        """From the size alone, so that every machine makes the same choice."""
        p, n = self._shape
        is_a_product = definition_of(canonical_metric(self._value("metric") or "correlation")).allows_for_noisy_means
        if self._value("approximate"):
            n //= cost.NORMAL_GAIN
        each = cost.seconds_each(p, n if is_a_product else _PAIR_BY_PAIR * n) * len(checked_scales("wide"))
        each *= cost.COST_OF_GAPS if self.findings.has_gaps else 1
        return next((count for count in _REPLICATES if count * each <= _BUDGET), _REPLICATES[-1])

    def _replicates(self, kind: Kind | None) -> Iterator[Choice]:
        if self.of_groups:
            return
        affordable = self._affordable_replicates()
        few = {"n_boot": min(affordable, _FEW_REPLICATES)}
        run_length = self._value("blocks")
        _, n = self._shape
        n_units = ceil_div(n, run_length) if isinstance(run_length, int) else n
        if n_units < FEW_UNITS:
            reason = f"With only {n_units} features or runs, nothing can be picked, so go by the populations"
            yield Choice(few, reason)
        elif kind is COMPONENTS:
            yield Choice(few, "Such scores cannot be resampled, so go by the populations")
        elif affordable < _REPLICATES[0]:
            noise = (_REPLICATES[0] / affordable) ** 0.5
            reason = f"Fewer replicates keep the run short, and make SI {noise:.1f} times as noisy. Raise this for more"
            yield Choice({"n_boot": affordable}, reason)
