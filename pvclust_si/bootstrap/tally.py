"""The running totals of a multiscale bootstrap."""

from dataclasses import dataclass

import numpy as np

from .._types import Ints


@dataclass(frozen=True)
class Tally:
    """At each scale, replicates 0 … ``done`` − 1 are counted in ``sums`` (scales, counters).

    Adding makes a new tally, so an interrupt can never leave one half updated.
    """

    done: Ints
    sums: Ints

    @classmethod
    def empty(cls, n_scales: int, n_counters: int) -> "Tally":
        return cls(np.zeros(n_scales, np.int64), np.zeros((n_scales, n_counters), np.int64))

    def plus(self, scale: int, replicates: int, counts: Ints) -> "Tally":
        done, sums = self.done.copy(), self.sums.copy()
        done[scale] += replicates
        sums[scale] += counts
        return Tally(done, sums)
