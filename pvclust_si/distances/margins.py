"""Each object's own sums for a correlation: Σw, Σw·x and Σw·x².

Summing over the shared features of every pair would take six products as large as the cross products. Missing cells
are few, so a pair's sums are instead its objects' own, less the few terms that the partner lacks.
"""

from functools import partial

import numpy as np
from scipy import sparse

from .._steps import slices
from .._types import Bools, Floats, Ints
from .products import CACHED_TERMS
from .scratch import Scratch

_TILE_CELLS = 2**20


class Margins:
    """For one batch of weights. The replicates are the last axis, so that each sum's row is contiguous.

    ``own`` is (3, objects, replicates): Σ w·xᵏ over the features that the object has, for k = 0, 1, 2.
    ``values`` is (objects, features), with 0 in the ``missing`` cells.
    """

    def __init__(self, values: Floats, missing: Bools | None, weights: Floats, scratch: Scratch) -> None:
        self.values = values
        self.missing = missing
        self.scratch = scratch
        p = len(values)
        own = np.zeros((3 * p, len(weights)))
        own[:p] = weights.sum(axis=1)
        self._add_sums_and_squares(weights, out=own[p:])
        if missing is not None:
            self.by_feature = np.ascontiguousarray(weights.T)
            self.lacks = scratch.kept("lacks", partial(sparse.csr_array, missing, dtype=float))
            self.lost = np.zeros_like(own)
            own[:p] -= self.lacks @ self.by_feature
        self.own = own.reshape(3, p, -1)

    def _add_sums_and_squares(self, weights: Floats, out: Floats) -> None:
        p, n = self.values.shape
        tile_width = max(1, _TILE_CELLS // p)
        for features in slices(n, tile_width):
            make = partial(self._powers, features)
            powers = self.scratch.kept("powers", make) if n <= tile_width else make()
            out += powers[p:] @ weights[:, features].T

    def lost_to(self, j: int) -> Floats:
        """The part of ``own`` that lies in the features which object j lacks. The next call overwrites it."""
        p = len(self.values)
        lacked = self.lacks.indices[self.lacks.indptr[j] : self.lacks.indptr[j + 1]]
        make = partial(self._powers, lacked)
        all_fit_in_memory = 3 * p * self.lacks.nnz <= CACHED_TERMS
        powers = self.scratch.kept(("powers", j), make) if all_fit_in_memory else make()
        # The first j rows are Σw of earlier objects. A pair's Σw is the same from both sides, so they are never used.
        np.matmul(powers[j:], self.by_feature.take(lacked, axis=0), out=self.lost[j:])
        return self.lost.reshape(3, p, -1)

    def _powers(self, features: slice | Ints) -> Floats:
        """x⁰, x¹ and x² of every object at these features, as (3 · objects, features); 0 where it lacks one."""
        x = self.values[:, features]
        present = np.ones(x.shape) if self.missing is None else ~self.missing[:, features]
        return np.vstack([present, x, x * x])
