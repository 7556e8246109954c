"""The usual preparation of an expression table, done once, before resampling."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .._types import Bools, Floats, Ints
from ..errors import listing
from ..settings import Settings
from . import counts

_SMALLEST_COUNTS = 50  # fractions that all stay below this are logarithms or shares, and no estimated counts


@dataclass
class Preparation:
    """``frame`` is genes × samples, whichever way the input lay. ``word`` is what a gene was there."""

    frame: pd.DataFrame
    word: str
    kept: Ints
    steps: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, frame: pd.DataFrame, genes: str, settings: Settings) -> "Preparation":
        done = cls(frame if genes == "rows" else frame.T, genes[:-1], np.arange(frame.shape[genes == "columns"]))
        if settings.normalize:
            done._normalize(settings.normalize)
        if settings.log2:
            done._log2()
        if settings.top is not None:
            done._top(settings.top)
        if settings.center or settings.standardize:
            done._center(settings.standardize)
        return done

    def _refuse(self, cells: Bools, need: str, remedy: str) -> None:
        if cells.any():
            i, j = np.argwhere(cells)[0]
            other = "column" if self.word == "row" else "row"
            raise ValueError(
                f"{need}, but {self.word} {self.frame.index[i]!r}, {other} {self.frame.columns[j]!r} is "
                f"{self.frame.iat[i, j]:g}. {remedy}"
            )

    def _keep(self, genes: Ints | Bools) -> None:
        self.frame, self.kept = self.frame.iloc[genes], self.kept[genes]

    def _set(self, values: Floats) -> None:
        self.frame = pd.DataFrame(values, self.frame.index, self.frame.columns, copy=False)

    def _normalize(self, method: str) -> None:
        values, need = self.frame.to_numpy(), f"normalize={method!r} needs counts"
        self._refuse(values < 0, need, "The data may be on a log scale already: leave normalize out.")
        self._refuse(np.isnan(values), need, "If an empty cell means 0, read the file with blank=0 (--blank 0).")
        if method == "proportions":
            self._set(values / self._totals())
            self.steps.append("each sample was divided by its total")
            return
        if (fractions := values != values.round()).any():
            if values.max() < _SMALLEST_COUNTS or np.allclose(self._totals(), 1e6, rtol=1e-3):
                self._refuse(fractions, need, "The data looks normalised already: give raw counts, or use log2.")
            self._set(values.round())
            self.steps.append("estimated counts were rounded")
        total = len(values)
        self._drop_low_counts()
        if method == "thin":
            self._thin()
        factors, how = counts.size_factors(values := self.frame.to_numpy())
        self._set(counts.stabilised(values, factors))
        self.steps.append(
            f"{total - len(values):,} of {total:,} {self.word}s with under {counts.MIN_READS} reads were dropped"
        )
        self.steps.append(f"counts were scaled by {how} and variance-stabilised (Anders and Huber, 2010)")

    def _totals(self) -> Floats:
        totals = self.frame.to_numpy().sum(axis=0)
        if not totals.all():
            raise ValueError(
                f"There is nothing to normalise in {listing(self.frame.columns[totals == 0])}: remove such samples. "
                f"If they are genes, say that the genes are not the {self.word}s (genes, --genes)."
            )
        return totals

    def _drop_low_counts(self) -> None:
        self._keep(counts.expressed(self.frame.to_numpy()))
        if len(self.frame) < 3:
            raise ValueError(f"Under 3 {self.word}s have {counts.MIN_READS} reads: use normalize='proportions'.")
        self._totals()

    def _thin(self) -> None:
        factors = counts.size_factors(self.frame.to_numpy())[0]
        if (shallow := counts.shallow(factors)).any():
            self.notes.append(
                f"Thinning to the depth of {listing(self.frame.columns[shallow])} costs a typical library "
                f"{1 - factors.min() / np.median(factors):.0%} of its reads: consider leaving such libraries out."
            )
        self._set(counts.thinned(self.frame.to_numpy(), factors))
        self.steps.append("counts were thinned binomially to the depth of the shallowest library")
        self._drop_low_counts()

    def _log2(self) -> None:
        remedy = "The data may be on a log scale already: leave log2 out."
        self._refuse(self.frame.to_numpy() < 0, "log2 needs counts or intensities", remedy)
        self.frame = np.log2(self.frame + 1)
        self.steps.append("values were transformed to log2(x + 1)")

    def _top(self, top: int) -> None:
        if top < len(self.frame):
            self.steps.append(f"the {top:,} most variable of {len(self.frame):,} {self.word}s were kept")
            self._keep(np.sort(np.argsort(-_variances(self.frame), kind="stable")[:top]))

    def _center(self, standardize: bool) -> None:
        frame, variances = self.frame, _variances(self.frame)
        self.frame = frame.sub(frame.mean(axis=1), axis=0).mul(variances > 0, axis=0)
        if standardize:
            self.frame = self.frame.div(np.sqrt(np.where(variances > 0, variances, 1)), axis=0)
            if (constant := variances == 0).any():
                self.notes.append(
                    f"Constant {self.word}s cannot be standardised and were set to 0: {listing(frame.index[constant])}."
                )
        self.steps.append(f"each {self.word} was centred" + " and scaled to unit variance" * standardize)


def _variances(frame: pd.DataFrame) -> Floats:
    """Exactly 0 for a constant row, whatever the rounding of its mean."""
    return np.where(frame.max(axis=1) > frame.min(axis=1), frame.var(axis=1), 0)
