"""Whether two of a replicate's distances are equal.

Sorting them all would cost as much as the tree. Tied data nearly always shows it in its first few distances. Otherwise
digests of 32 bits are sorted, which is over twice as fast, and only the distances that share a digest are compared.
"""

import numpy as np

from .._types import Bools, Floats

_GLANCE = 128


def has_ties(distances: Floats) -> Bools:
    """For each row of (replicates, pairs), which holds no NaN and no −0."""
    tied = _has_repeats(distances[:, :_GLANCE])
    if distances.shape[1] <= _GLANCE or tied.all():
        return tied
    halves = np.ascontiguousarray(distances, dtype=float).view(np.uint32)
    digests = halves[:, ::2] ^ halves[:, 1::2]
    ordered = np.sort(digests, axis=1)
    repeats = ordered[:, 1:] == ordered[:, :-1]
    for row in np.flatnonzero(repeats.any(axis=1) & ~tied):
        # A table by the last 16 bits finds the suspects in one pass, and a few more, which do no harm.
        is_suspect = np.zeros(2**16, bool)
        is_suspect[ordered[row, 1:][repeats[row]].astype(np.uint16)] = True
        suspects = distances[row, is_suspect.take(digests[row].astype(np.uint16))]
        tied[row] = _has_repeats(suspects[None])[0]
    return tied


def _has_repeats(rows: Floats) -> Bools:
    ordered = np.sort(rows, axis=1)
    return (ordered[:, 1:] == ordered[:, :-1]).any(axis=1)
