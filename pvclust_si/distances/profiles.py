"""The means of groups: how they vary with their members, and the distances between such noisy profiles.

A *unit* is the members of one group in one block; without blocks, a single member. With B blocks and n members in
group g, unit (g, b) pulls the group's mean by

    c_gb = Σ over its members of (x − mean_g) / n · √(B / (B − 1))

Small groups have noisier means, which makes the large ones look alike. That noise adds Σ_b c_gb·c_hb to the inner
product of two profiles, and replicates have it taken off.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from .._types import Floats, Ints

CORRECTED = ("correlation", "abscor", "uncentered", "euclidean", "sqeuclidean")
_LEAST_LENGTH = 0.05
_CHUNK = 2**12


@dataclass(frozen=True)
class Members:
    """For each unit, in the order of the groups: the sum of its members' values, their count, its group and block.

    ``sums`` may be sparse. ``centre`` is each group's share in the mean that the profiles were centred on, if any.
    """

    sums: Any
    counts: Ints
    group: Ints
    block: Ints
    centre: Floats | None = None

    @property
    def n_blocks(self) -> int:
        return int(self.block.max()) + 1

    @property
    def factors(self) -> Floats:
        """Each group's √(B / (B − 1)) / n."""
        n_units = np.bincount(self.group)
        return np.sqrt(n_units / (n_units - 1)) / np.bincount(self.group, self.counts)

    def chunks(self) -> Iterator[tuple[int, slice, Any]]:
        """A group, some of its units, and their sums in double precision."""
        edges = np.searchsorted(self.group, np.arange(self.group[-1] + 2)).tolist()
        for group, (start, stop) in enumerate(pairwise(edges)):
            for at in range(start, stop, _CHUNK):
                units = slice(at, min(at + _CHUNK, stop))
                yield group, units, self.sums[units].astype(float)

    def means(self) -> Floats:
        totals = np.zeros((self.group[-1] + 1, self.sums.shape[1]))
        for group, _, sums in self.chunks():
            totals[group] += sums.sum(axis=0)
        return totals / np.bincount(self.group, self.counts)[:, None]

    def noise(self, means: Floats, *, centred: bool) -> Floats:
        """Σ_b c_gb·c_hb as (groups, groups); if ``centred``, with each c centred over the features."""
        summed = self._squares_of_sparse_members if sparse.issparse(self.sums) else self._products_by_block
        noise = summed(means, centred) * np.outer(self.factors, self.factors)
        return self.recentred(self.recentred(noise).T)

    def _products_by_block(self, means: Floats, centred: bool) -> Floats:
        products = np.zeros((len(means), len(means)))
        order = np.argsort(self.block, kind="stable")
        new_blocks = np.flatnonzero(np.diff(self.block[order])) + 1
        for units in np.split(order, new_blocks):
            groups = self.group[units]
            pulls = self.sums[units] - self.counts[units, None] * means[groups]
            if centred:
                pulls -= pulls.mean(axis=1, keepdims=True)
            products[np.ix_(groups, groups)] += pulls @ pulls.T
        return products

    def _squares_of_sparse_members(self, means: Floats, centred: bool) -> Floats:
        """Single members share no block. Σ|x − mean|² is multiplied out, since x − mean would be dense."""
        squares = np.zeros(len(means))
        for group, _, x in self.chunks():
            mean = means[group]
            squares[group] += x.data @ x.data - 2 * (x @ mean).sum() + x.shape[0] * mean @ mean
            if centred:
                squares[group] -= ((x.sum(axis=1) - mean.sum()) ** 2).sum() / len(mean)
        return np.diag(squares)

    def recentred(self, by_group: Floats) -> Floats:
        """Where the mean of all members was taken off, it varies with them. The groups are the last axis but one."""
        return by_group if self.centre is None else by_group - (self.centre @ by_group)[..., None, :]


def corrected_distances(profiles: Floats, noise: Floats, metric: str) -> Floats:
    """From (replicates, groups, features), which are centred already for a correlation, to (replicates, pairs)."""
    gram = profiles @ profiles.mT
    (first, second) = np.triu_indices(len(noise), 1)
    lengths = gram.diagonal(axis1=1, axis2=2)
    products = gram[:, first, second] - noise[first, second]
    true_lengths = lengths - noise.diagonal()
    if metric in ("euclidean", "sqeuclidean"):
        squares = np.maximum(true_lengths[:, first] + true_lengths[:, second] - 2 * products, 0)
        distances = np.sqrt(squares) if metric == "euclidean" else squares
    else:
        true_lengths = np.maximum(true_lengths, _LEAST_LENGTH * lengths)
        r = products / np.sqrt(true_lengths[:, first] * true_lengths[:, second])
        distances = 1 - (np.abs(r) if metric == "abscor" else r)
    return np.ascontiguousarray(distances)
