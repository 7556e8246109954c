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

from .._types import Bools, Floats, Ints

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
        if not sparse.issparse(self.sums):
            products = self._products_by_block(means, centred)
        elif self.n_blocks < len(self.block):
            products = self._products_of_sparse_blocks(means, centred)
        else:
            products = self._squares_of_sparse_units(means, centred)
        noise = products * np.outer(self.factors, self.factors)
        return self.recentred(self.recentred(noise).T)

    def _units_by_block(self) -> list[Ints]:
        order = np.argsort(self.block, kind="stable")
        return np.split(order, np.flatnonzero(np.diff(self.block[order])) + 1)

    def _products_by_block(self, means: Floats, centred: bool) -> Floats:
        products = np.zeros((len(means), len(means)))
        for units in self._units_by_block():
            groups = self.group[units]
            pulls = self.sums[units] - self.counts[units, None] * means[groups]
            if centred:
                pulls -= pulls.mean(axis=1, keepdims=True)
            products[np.ix_(groups, groups)] += pulls @ pulls.T
        return products

    def _products_of_sparse_blocks(self, means: Floats, centred: bool) -> Floats:
        """(sum − count·mean)·(sum′ − count′·mean′) is multiplied out, since each difference would be dense."""
        products = np.zeros((len(means), len(means)))
        of_means = means @ means.T
        by_feature = np.ascontiguousarray(means.T)
        totals = means.sum(axis=1)
        for units in self._units_by_block():
            groups = self.group[units]
            counts = self.counts[units]
            sums = self.sums[units]
            mixed = (sums @ by_feature)[:, groups] * counts
            of_both = np.outer(counts, counts) * of_means[np.ix_(groups, groups)]
            block = (sums @ sums.T).todense() - mixed - mixed.T + of_both
            if centred:
                over_features = sums.sum(axis=1) - counts * totals[groups]
                block -= np.outer(over_features, over_features) / means.shape[1]
            products[np.ix_(groups, groups)] += block
        return products

    def _squares_of_sparse_units(self, means: Floats, centred: bool) -> Floats:
        """The same where no two units share a block, which takes one step for many of them."""
        squares = np.zeros(len(means))
        for group, units, sums in self.chunks():
            mean = means[group]
            counts = self.counts[units]
            squares[group] += sums.data @ sums.data - 2 * counts @ (sums @ mean) + (counts @ counts) * (mean @ mean)
            if centred:
                squares[group] -= ((sums.sum(axis=1) - counts * mean.sum()) ** 2).sum() / len(mean)
        return np.diag(squares)

    def recentred(self, by_group: Floats) -> Floats:
        """Where the mean of all members was taken off, it varies with them. The groups are the last axis but one."""
        return by_group if self.centre is None else by_group - (self.centre @ by_group)[..., None, :]


def corrected_distances(profiles: Floats, noise: Floats, metric: str, present: Bools | None = None) -> Floats:
    """From (replicates, groups, features), which are centred already for a correlation, to (replicates, pairs).

    ``present`` (groups, features) is given if some means are missing. Each pair then uses the features that it shares.
    """
    first, second = np.triu_indices(len(noise), 1)
    gram: Floats
    lengths: Floats
    own_noise: Floats
    if present is None:
        gram = profiles @ profiles.mT
        lengths = np.broadcast_to(gram.diagonal(axis1=1, axis2=2)[:, :, None], gram.shape)
        own_noise = np.broadcast_to(noise.diagonal()[:, None], noise.shape)
    else:
        gram, lengths, own_noise = _over_shared_features(profiles, noise, present, metric)
    # Entry (g, h) of the lengths is g's squared length in its pair with h.
    true_lengths = lengths - own_noise
    products = gram[:, first, second] - noise[first, second]
    if metric in ("euclidean", "sqeuclidean"):
        squares = np.maximum(true_lengths[:, first, second] + true_lengths[:, second, first] - 2 * products, 0)
        if present is not None:  # scaled up to all features, as in the observed tree
            squares *= present.shape[1] / (present @ present.T.astype(float))[first, second]
        distances = np.sqrt(squares) if metric == "euclidean" else squares
    else:
        true_lengths = np.maximum(true_lengths, _LEAST_LENGTH * lengths)
        r = products / np.sqrt(true_lengths[:, first, second] * true_lengths[:, second, first])
        distances = 1 - (np.abs(r) if metric == "abscor" else r)
    return np.ascontiguousarray(distances)


def _over_shared_features(
    profiles: Floats, noise: Floats, present: Bools, metric: str
) -> tuple[Floats, Floats, Floats]:
    """The inner products, the squared lengths, and the noise in those, taken as even over a group's features."""
    has = present.astype(float)
    used = has * present.all(axis=0) if metric == "uncentered" else has  # the cosine drops every incomplete feature
    n_shared = used @ used.T
    x = profiles * used
    gram = x @ x.mT
    lengths = (x * x) @ used.T
    if metric in ("correlation", "abscor"):
        sums = x @ used.T
        gram -= sums * sums.mT / n_shared
        lengths -= sums**2 / n_shared
    noise_a_feature = noise.diagonal() / has.sum(axis=1)
    return gram, lengths, noise_a_feature[:, None] * n_shared
