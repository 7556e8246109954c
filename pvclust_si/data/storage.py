"""The values as the preparation changes them: dense, or sparse and perhaps on disk."""

import hashlib
import json
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
import pandas as pd
from scipy import sparse

from .._types import Bools, Floats, Ints, slices
from .frames import LARGEST, Named, on_disk

Cell = tuple[int, int, float]  # its gene, its sample and its value
_CELLS = 2**22  # at a time, so that no temporary array is as large as the data
WOULD_BE_DENSE = (
    "That preparation would make the sparse matrix dense. Normalise the members first, as scanpy's "
    "normalize_total and log1p do, or pass a dense matrix."
)


class DenseGenes:
    """``frame`` is genes × samples, at first the table's own, so no step writes into it. ``word`` names a gene."""

    def __init__(self, frame: pd.DataFrame, word: str) -> None:
        self.frame = frame
        self.word = word

    def first_cell(self, test: Callable[[Floats], Bools]) -> Cell | None:
        """The first that passes a test, which 0 must fail."""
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
        return np.nansum(self.counts(), axis=0)

    def divide_samples(self, divisors: Floats) -> None:
        self.replace(self.counts() / divisors)

    def log2(self) -> None:
        self.frame = np.log2(self.frame + 1)

    def variances(self) -> Floats:
        """Exactly 0 for a constant gene, whatever the rounding of its mean."""
        return np.where(self.varies(), self.frame.var(axis=1), 0)

    def keep(self, genes: Ints) -> None:
        self.frame = self.frame.iloc[genes]

    def means(self) -> Floats:
        return self.frame.mean(axis=1).to_numpy()

    def subtract(self, means: Floats, *, varies: Bools) -> None:
        centred = self.frame.sub(means, axis=0)
        self.frame = centred.mul(varies, axis=0)  # a constant gene becomes exactly 0, and keeps its gaps

    def divide_genes(self, divisors: Floats) -> None:
        self.frame = self.frame.div(divisors, axis=0)

    def varies(self) -> Bools:
        return (self.frame.max(axis=1) > self.frame.min(axis=1)).to_numpy()


def _unnamed(data: Any) -> Any:
    return data.values if isinstance(data, Named) else data


def is_sparse(data: Any) -> bool:
    return sparse.issparse(_unnamed(data)) or on_disk(_unnamed(data))


def in_memory(data: Any) -> Any:
    """As a sparse array, which may share the user's memory."""
    values = _unnamed(data)
    if hasattr(values, "to_memory"):
        values = values.to_memory()
    elif on_disk(values):
        n_rows, n_columns = values.shape
        parts = [sparse.csr_array(values[rows]) for rows in slices(n_rows, max(1, _CELLS // n_columns))]
        values = sparse.vstack(parts, format="csr")
    return sparse.csc_array(values) if values.format == "csc" else sparse.csr_array(values)


class SparseGenes:
    """It is never made dense. ``rows`` is our own copy, members × genes, and the values are that less ``offset``."""

    word = "feature"

    def __init__(self, by_member: Any, order: Ints) -> None:
        self.rows = sparse.csr_array(by_member)[order]
        if self.rows.dtype != np.float32:  # which halves the memory of an atlas, until a step needs more digits
            self._to_double()
        self.rows.sum_duplicates()
        self.offset: Floats | float = 0
        if self.first_cell(lambda values: ~(np.abs(values.astype(float)) <= LARGEST)):
            raise ValueError("Some stored values of the sparse matrix are missing or infinite: replace them.")

    def digest(self, *about: Any) -> str:
        digest = hashlib.sha256(json.dumps(about).encode())
        for array, kind in ((self.rows.data, "<f8"), (self.rows.indices, "<i4"), (self.rows.indptr, "<i8")):
            for part in slices(len(array), _CELLS):
                digest.update(array[part].astype(kind).data)
        return digest.hexdigest()

    def first_cell(self, test: Callable[[Floats], Bools]) -> Cell | None:
        for part in slices(self.rows.nnz, _CELLS):
            found = np.flatnonzero(test(self.rows.data[part]))
            if len(found):
                at = part.start + found[0]
                member = int(np.searchsorted(self.rows.indptr, at, side="right")) - 1
                return self.rows.indices[at], member, self.rows.data[at]
        return None

    def counts(self) -> NoReturn:
        raise ValueError(WOULD_BE_DENSE)

    def replace(self, values: Floats) -> NoReturn:
        raise ValueError(WOULD_BE_DENSE)

    def totals(self) -> Floats:
        self._to_double()
        return self.rows.sum(axis=1)

    def divide_samples(self, divisors: Floats) -> None:
        self._to_double()
        self.rows.data /= divisors.repeat(np.diff(self.rows.indptr))

    def log2(self) -> None:
        self._to_double()
        np.log2(self.rows.data + 1, out=self.rows.data)

    def variances(self) -> Floats:
        n_members, n_genes = self.rows.shape
        means = self.means()
        # Start as if every cell were 0, then put each stored value in the place of its 0.
        squares_of_zeros = n_members * means**2
        squares = squares_of_zeros.copy()
        for part in slices(self.rows.nnz, _CELLS):
            genes = self.rows.indices[part]
            change = (self.rows.data[part] - means[genes]) ** 2 - means[genes] ** 2
            squares += np.bincount(genes, change, n_genes)
        return np.where(squares > 1e-12 * squares_of_zeros, squares, 0) / (n_members - 1)

    def keep(self, genes: Ints) -> None:
        self.rows = self.rows[:, genes]

    def varies(self) -> Bools:
        return self.variances() > 0

    def subtract(self, means: Floats, *, varies: Bools) -> None:
        self.offset = means

    def divide_genes(self, divisors: Floats) -> None:
        self._to_double()
        self.rows.data /= divisors[self.rows.indices]
        self.offset = self.offset / divisors

    def means(self) -> Floats:
        n_members, n_genes = self.rows.shape
        sums = np.zeros(n_genes)
        for part in slices(self.rows.nnz, _CELLS):
            sums += np.bincount(self.rows.indices[part], self.rows.data[part], n_genes)
        return sums / n_members

    def _to_double(self) -> None:
        self.rows = self.rows.astype(float, copy=False)
