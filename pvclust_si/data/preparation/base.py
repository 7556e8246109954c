"""What a step is, and the table that it works on."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..._types import Bools, Floats, Ints
from ...errors import listing
from ...settings import Settings
from ..removal import Removal
from ..storage import DenseGenes, SparseGenes


class Genes:
    """The values on their way through the steps, which change ``storage``.

    ``positions`` has the remaining genes' places in the input. ``notes`` gathers what the steps cost.
    """

    def __init__(
        self,
        storage: DenseGenes | SparseGenes,
        *,
        gene_names: Sequence[str],
        sample_names: Sequence[str],
        removal: Removal | None = None,
        is_new: bool = False,
        missing_numbers: Sequence[float] = (),
        thin_as_given: bool = False,
    ) -> None:
        self.storage = storage
        self.word = storage.word
        self._all_names = np.array(gene_names, object)
        self.sample_names = np.array(sample_names, object)
        self.removal = removal
        self.is_new = is_new  # whether the steps were learnt from other data
        self.missing_numbers = missing_numbers  # those that the reader took for missing
        self.thin_as_given = thin_as_given
        self.positions: Ints = np.arange(len(gene_names))
        self.notes: list[str] = []

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def names(self) -> Any:
        return self._all_names[self.positions]

    @property
    def is_dense(self) -> bool:
        return isinstance(self.storage, DenseGenes)

    def keep(self, genes: Ints) -> None:
        self.storage.keep(genes)
        self.positions = self.positions[genes]

    def refuse(self, test: Callable[[Floats], Bools], *, need: str, remedy: str) -> None:
        """Raise an error for the first cell that passes the test."""
        cell = self.storage.first_cell(test)
        if cell is None:
            return
        gene, sample, value = cell
        sample_word = {"row": "column", "column": "row", "gene": "sample"}.get(self.word, "member")
        raise ValueError(
            f"{need}, but {self.word} {self.names[gene]!r}, {sample_word} "
            f"{self.sample_names[sample]!r} is {value:g}. {remedy}"
        )

    def refuse_negatives(self, *, need: str, option: str) -> None:
        if self.is_new:
            need = "The new data has negative values, which the fit's preparation cannot take"
            remedy = "It may be on a log scale already: give it as the fitted data was given, before any preparation."
        else:
            remedy = f"The data may be on a log scale already: leave {option} out."
        self.refuse(lambda values: values < 0, need=need, remedy=remedy)

    def checked_depths(self, depths: Floats) -> Floats:
        """Of the samples, none of which may be empty."""
        if (depths > 0).all():
            return depths
        empty = listing(self.sample_names[~(depths > 0)])
        if self.is_new:
            raise ValueError(f"There are no counts at all in {empty}: leave such samples out.")
        raise ValueError(
            f"There is nothing to normalise in {empty}: remove such samples. "
            f"If they are genes, say that the genes are not the {self.word}s (genes, --genes)."
        )


@dataclass(frozen=True, kw_only=True)
class Step(ABC):
    """Its fields are all that it learnt, and are saved with a result: arrays, or what JSON holds."""

    said: str = ""  # for ``preparation_``

    @classmethod
    @abstractmethod
    def learn(cls, genes: Genes, settings: Settings) -> Self | None:
        """The step for this data, or None if there is nothing to do. It changes no value."""

    @abstractmethod
    def apply(self, genes: Genes) -> None:
        """To the fitted samples, or to new ones. Those have NaN for what they lack, and each is changed by itself."""

    def apply_to_new_genes(self, genes: Genes, settings: Settings) -> None:
        """Where the genes are the objects, the new ones are other genes of the fitted samples."""
        self.apply(genes)


@dataclass(frozen=True, kw_only=True)
class Selection(Step):
    """It keeps some genes, by their places among those that were left."""

    kept: Ints

    def apply(self, genes: Genes) -> None:
        genes.keep(self.kept)

    def apply_to_new_genes(self, genes: Genes, settings: Settings) -> None:
        """All that the user asks about are kept."""


@dataclass(frozen=True, kw_only=True)
class OfEachGene(Step):
    """It learns something of each gene, from that gene alone."""

    def apply_to_new_genes(self, genes: Genes, settings: Settings) -> None:
        step = self.learn(genes, settings)
        assert step is not None
        step.apply(genes)
