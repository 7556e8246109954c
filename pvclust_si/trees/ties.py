"""Which sets of distances have a tie.

Sorting all distances to find ties would cost more than the tree. Tied data nearly always shows it in its first few
distances. Otherwise they go through a hash table, in which equal distances must meet.
"""

import numpy as np

from .._types import Bools, Floats, slices

_GLANCE = 128
_CHUNK = 2**15  # distances whose table stays in the cache
_MOST_BITS = 24  # of a slot's number
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # 2⁶⁴ over the golden ratio: a product's high bits depend on every bit


def has_ties(distances: Floats) -> Bools:
    """For each row of (replicates, pairs), which holds no NaN and no −0."""
    n_replicates, n_pairs = distances.shape
    first_few = np.sort(distances[:, :_GLANCE], axis=1)
    tied = (first_few[:, 1:] == first_few[:, :-1]).any(axis=1)
    if n_pairs > _GLANCE:
        for some in slices(n_replicates, max(1, _CHUNK // n_pairs)):
            if not tied[some].all():
                tied[some] = _meet_in_a_table(np.ascontiguousarray(distances[some], dtype=float))
    return tied


def _meet_in_a_table(rows: Floats) -> Bools:
    """Each distance writes its position into the slot that its bits name, and one of the writers is left there.

    The others compare themselves with that winner, and then compete again without it. So two equal distances stay
    together until one of them wins. Each row has slots of its own: eight or more a distance, up to a cap.
    """
    n_rows, n_pairs = rows.shape
    bits = min(_MOST_BITS, (8 * n_pairs).bit_length())
    hashes = rows.view(np.uint64) * _GOLDEN
    hashes >>= np.uint64(64 - bits)
    slots = hashes.view(np.int64)
    slots[1:] += np.arange(1, n_rows)[:, None] << bits
    slots = slots.ravel()

    values = rows.ravel()
    positions = np.arange(values.size, dtype=np.min_scalar_type(values.size))
    table = np.empty(n_rows << bits, positions.dtype)  # only slots that were written are read
    tied = np.zeros(n_rows, bool)
    while len(positions) and not tied.all():
        table[slots] = positions
        winners = table.take(slots)
        losers = np.flatnonzero(winners != positions)
        positions = positions[losers]
        is_equal = values[positions] == values[winners[losers]]
        tied[positions[is_equal] // n_pairs] = True
        positions = positions[~is_equal]
        slots = slots[losers[~is_equal]]
    return tied
