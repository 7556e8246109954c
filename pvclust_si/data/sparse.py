"""Members that are sparse or on disk, read and prepared without ever being made dense."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from .._types import Floats, Ints
from ..settings import Settings
from .frames import LARGEST, Named, on_disk

_CELLS = 2**22


def is_sparse(data: Any) -> bool:
    values = data.values if isinstance(data, Named) else data
    return sparse.issparse(values) or on_disk(values)


def _parts(length: int, step: int = _CELLS) -> Iterator[slice]:
    return (slice(at, at + step) for at in range(0, length, step))


@dataclass
class SparseRows:
    """Our own copy, members × features. The prepared values are ``rows`` less ``offset``."""

    rows: Any
    kept: Ints
    steps: list[str]
    offset: Floats | float = 0

    @classmethod
    def read(cls, values: Any, order: Ints, *, transposed: bool) -> "SparseRows":
        if hasattr(values, "to_memory"):
            values = values.to_memory()
        elif on_disk(values):
            parts = _parts(values.shape[0], max(1, _CELLS // values.shape[1]))
            values = sparse.vstack([sparse.csr_array(values[part]) for part in parts], format="csr")
        rows = sparse.csr_array(values.T if transposed else values)[order]
        if rows.dtype not in (np.float32, np.float64):
            rows = rows.astype(float)
        rows.sum_duplicates()
        if not all((np.abs(rows.data[part].astype(float)) <= LARGEST).all() for part in _parts(rows.nnz)):
            raise ValueError("Some stored values of the sparse matrix are missing or infinite: replace them.")
        return cls(rows, np.arange(rows.shape[1]), [])

    def digest(self, *about: Any) -> str:
        digest = hashlib.sha256(json.dumps(about).encode())
        for array, kind in ((self.rows.data, "<f8"), (self.rows.indices, "<i4"), (self.rows.indptr, "<i8")):
            for part in _parts(len(array)):
                digest.update(array[part].astype(kind).data)
        return digest.hexdigest()

    def prepare(self, settings: Settings) -> None:
        if settings.normalize in ("vst", "thin") or settings.genes == settings.cluster:
            raise ValueError(
                "That preparation would make the sparse matrix dense. Normalise the members first, as scanpy's "
                "normalize_total and log1p do, or pass a dense matrix."
            )
        if settings.normalize or settings.log2 or settings.standardize:
            self.rows = self.rows.astype(float, copy=False)
        if (settings.normalize or settings.log2) and self.rows.data.min(initial=0) < 0:
            raise ValueError("normalize and log2 need counts, but some values are negative: leave them out.")
        if settings.normalize:
            if not (totals := self.rows.sum(axis=1)).all():
                raise ValueError(f"{(totals == 0).sum():,} members have no counts to take proportions of: remove them.")
            self.rows.data /= totals.repeat(np.diff(self.rows.indptr))
            self.steps.append("each sample was divided by its total")
        if settings.log2:
            np.log2(self.rows.data + 1, out=self.rows.data)
            self.steps.append("values were transformed to log2(x + 1)")
        if settings.top is not None and settings.top < len(self.kept):
            self.steps.append(f"the {settings.top:,} most variable of {len(self.kept):,} features were kept")
            self.kept = np.sort(np.argsort(-self._spread()[1], kind="stable")[: settings.top])
            self.rows = self.rows[:, self.kept]
        if settings.center or settings.standardize:
            self.offset, variance = self._spread()
            if settings.standardize:
                scale = np.where(variance > 0, variance, 1) ** -0.5
                self.rows.data *= scale[self.rows.indices]
                self.offset = self.offset * scale
            self.steps.append("each feature was centred" + " and scaled to unit variance" * settings.standardize)

    def _spread(self) -> tuple[Floats, Floats]:
        """Each feature's mean and variance, in two passes."""
        (m, n), data, indices = self.rows.shape, self.rows.data, self.rows.indices
        mean = sum((np.bincount(indices[part], data[part], n) for part in _parts(len(data))), np.zeros(n)) / m
        squares = m * mean**2
        for part in _parts(len(data)):
            its_mean = mean[indices[part]]
            squares += np.bincount(indices[part], (data[part] - its_mean) ** 2 - its_mean**2, n)
        return mean, np.where(squares > 1e-12 * m * mean**2, squares, 0) / (m - 1)
