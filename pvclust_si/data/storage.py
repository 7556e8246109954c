"""What the preparation asks of the values, and its answer for dense ones. ``sparse.py`` has the other."""

from collections.abc import Callable
from typing import Protocol

import numpy as np
import pandas as pd

from .._types import Bools, Floats, Ints

Cell = tuple[int, int, float]  # its gene, its sample and its value


class Storage(Protocol):
    """The values of genes in samples, which the steps change. ``word`` is what a gene is called in messages."""

    word: str

    def first_cell(self, test: Callable[[Floats], Bools]) -> Cell | None:
        """The first that passes a test, which 0 must fail."""

    def counts(self) -> Floats:
        """All values, as (genes, samples)."""

    def replace(self, values: Floats) -> None: ...

    def totals(self) -> Floats:
        """Of each sample."""

    def divide_samples(self, divisors: Floats) -> None: ...

    def log2(self) -> None:
        """Take log2(x + 1)."""

    def variances(self) -> Floats:
        """Of each gene; exactly 0 for a constant one, whatever the rounding of its mean."""

    def keep(self, genes: Ints) -> None: ...

    def center(self) -> None: ...

    def divide_genes(self, divisors: Floats) -> None: ...


class DenseGenes:
    """``frame`` is genes × samples. It starts as the table's own, so no step writes into it."""

    def __init__(self, frame: pd.DataFrame, word: str) -> None:
        self.frame = frame
        self.word = word

    def first_cell(self, test: Callable[[Floats], Bools]) -> Cell | None:
        found = test(self.counts())
        if not found.any():
            return None
        gene, sample = np.argwhere(found)[0]
        return gene, sample, self.frame.iat[gene, sample]

    def counts(self) -> Floats:
        return self.frame.to_numpy()

    def replace(self, values: Floats) -> None:
        self.frame = pd.DataFrame(values, index=self.frame.index, columns=self.frame.columns, copy=False)

    def totals(self) -> Floats:
        return self.counts().sum(axis=0)

    def divide_samples(self, divisors: Floats) -> None:
        self.replace(self.counts() / divisors)

    def log2(self) -> None:
        self.frame = np.log2(self.frame + 1)

    def variances(self) -> Floats:
        return np.where(self._varies(), self.frame.var(axis=1), 0)

    def keep(self, genes: Ints) -> None:
        self.frame = self.frame.iloc[genes]

    def center(self) -> None:
        centred = self.frame.sub(self.frame.mean(axis=1), axis=0)
        self.frame = centred.mul(self._varies(), axis=0)  # a constant gene becomes exactly 0, and keeps its gaps

    def divide_genes(self, divisors: Floats) -> None:
        self.frame = self.frame.div(divisors, axis=0)

    def _varies(self) -> Bools:
        return (self.frame.max(axis=1) > self.frame.min(axis=1)).to_numpy()
