"""The last steps: choose the genes that vary most, and put them on one level."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..._types import Bools, Floats
from ...errors import listing
from ...settings import Settings
from .base import Genes, OfEachGene, Selection


@dataclass(frozen=True, kw_only=True)
class Top(Selection):
    @classmethod
    def learn(cls, genes: Genes, settings: Settings) -> Self | None:
        top = settings.top
        if top is None or top >= len(genes):
            return None
        most_variable_first = np.argsort(-genes.storage.variances(), kind="stable")
        said = f"the {top:,} most variable of {len(genes):,} {genes.word}s were kept"
        return cls(kept=np.sort(most_variable_first[:top]), said=said)


@dataclass(frozen=True, kw_only=True)
class Centre(OfEachGene):
    """With ``spreads``, it standardises too. A gene that was constant told nothing, and becomes 0."""

    means: Floats
    varies: Bools
    spreads: Floats | None = None

    @classmethod
    def learn(cls, genes: Genes, settings: Settings) -> Self | None:
        if not (settings.center or settings.standardize):
            return None
        means = genes.storage.means()
        varies = genes.storage.varies()
        if not settings.standardize:
            return cls(means=means, varies=varies, said=f"each {genes.word} was centred")
        variances = genes.storage.variances()
        constant = variances == 0
        if constant.any():
            names = listing(genes.names[constant])
            genes.notes.append(f"Constant {genes.word}s cannot be standardised and were set to 0: {names}.")
        return cls(
            means=means,
            varies=varies,
            spreads=np.sqrt(np.where(constant, 1, variances)),
            said=f"each {genes.word} was centred and scaled to unit variance",
        )

    def apply(self, genes: Genes) -> None:
        genes.storage.subtract(self.means, varies=self.varies)
        if self.spreads is not None:
            genes.storage.divide_genes(self.spreads)
