"""Random draws that depend only on the seed, the scale and the replicate's number.

Each (seed, scale, purpose) has one PCG64 stream, in which every replicate owns a stretch of fixed length, so any
block of replicates can jump straight to its own. Only raw words are used: NumPy keeps those stable across
versions, which it does not promise for ``Generator``'s methods. Saved runs rely on this layout to resume.
"""

import numbers
import secrets
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from .._types import Floats, Ints, ceil_div, slices

_INDICES, _TIES, _NORMALS = range(3)  # the purposes
_CHUNK = 2**15  # cells that stay in the cache. It is also the most jitters that a replicate draws, so it is fixed
_JITTER_BITS = 20


def check_random_state(value: Any) -> None:
    is_whole = isinstance(value, numbers.Integral) and not isinstance(value, bool) and int(value) >= 0
    if not is_whole and not isinstance(value, np.random.Generator | np.random.RandomState | None):
        raise ValueError(f"random_state must be None, a whole number from 0 up, or a NumPy generator, not {value!r}.")


def resolve_seed(random_state: Any) -> int:
    """One integer that names the whole run, so that it can be reported and stored."""
    check_random_state(random_state)
    if random_state is None:
        return secrets.randbits(32)
    if isinstance(random_state, np.random.Generator | np.random.RandomState):
        return int.from_bytes(random_state.bytes(4), "little")
    return int(random_state)


class Draws:
    """The draws of consecutive replicates, from number ``start`` on, at the scale that ``key`` names."""

    def __init__(self, seed: int, key: int, start: int) -> None:
        self._seed = seed
        self._key = int(key)
        self._start = int(start)
        self._streams: dict[int, np.random.PCG64] = {}

    def _words(self, purpose: int, replicates: int, words_each: int) -> NDArray[np.uint64]:
        """The next replicates' stretches of a stream, as (replicates, words)."""
        if purpose not in self._streams:
            self._streams[purpose] = self._stream(purpose, words_each)
        return self._streams[purpose].random_raw((replicates, words_each))

    def _stream(self, purpose: int, words_each: int) -> np.random.PCG64:
        stream = np.random.PCG64(np.random.SeedSequence(self._seed, spawn_key=(self._key, purpose)))
        stream.advance(self._start * int(words_each))
        return stream

    def _state(self, purpose: int, count: int) -> NDArray[np.uint64]:
        """For the kernel, where each replicate takes so many half words: the stream's state and its increment."""
        state = self._stream(purpose, ceil_div(count, 2)).state["state"]
        return np.array([*divmod(state["state"], 2**64), *divmod(state["inc"], 2**64)], np.uint64)

    def state_of_indices(self, size: int) -> NDArray[np.uint64]:
        return self._state(_INDICES, size)

    def state_of_ties(self, n_pairs: int) -> NDArray[np.uint64]:
        return self._state(_TIES, min(n_pairs, _CHUNK))

    def _half_words(self, purpose: int, replicates: int, count: int) -> NDArray[np.uint32]:
        """(replicates, count) numbers of 32 bits: two from each word, the low half first on any machine."""
        words = self._words(purpose, replicates, ceil_div(count, 2))
        return words.astype("<u8", copy=False).view("<u4")[:, :count]

    def indices(self, replicates: int, n: int, size: int) -> Ints:
        """(replicates, size) indices below ``n``: ⌊n · u/2³²⌋ for 32 random bits u, uniform to within n/2³²."""
        drawn = self._half_words(_INDICES, replicates, size) * np.int64(n)
        drawn >>= 32
        return drawn

    def weights(self, size: int, out: Floats) -> Floats:
        """Fill (replicates, n) with how often each feature was drawn."""
        n_replicates, n = out.shape
        for some in slices(n_replicates, max(1, _CHUNK // size)):
            rows = out[some]
            drawn = self.indices(len(rows), n, size)
            if len(rows) > 1:  # each row counts in bins of its own, so that one call serves them all
                drawn += n * np.arange(len(rows))[:, None]
            rows[:] = np.bincount(drawn.ravel(), minlength=rows.size).reshape(rows.shape)
        return out

    def break_ties(self, distances: Floats) -> None:
        """Raise each positive distance at random by up to 2²⁰ units in its last place, 2e-10 of itself.

        That is far more than rounding noise and far less than any difference that means something, so tied
        pairs merge in random order, and in the same order under every linkage library.
        """
        bits = distances.view(np.int64)  # adding 1 to these gives the next float
        n_replicates, n_pairs = bits.shape
        width = min(n_pairs, _CHUNK)
        for some in slices(n_replicates, _CHUNK // width):
            rows = bits[some]
            jitter = self._half_words(_TIES, len(rows), width) >> (32 - _JITTER_BITS)
            rows[:, :width] += jitter
            if n_pairs > width:  # so many pairs come one replicate at a time
                _jitter_the_rest(rows[0, width:], jitter[0])

    def uniforms(self, replicates: int, dim: int) -> Floats:
        """The middles of 2⁵² equal steps from 0 to 1, so never 0 or 1 themselves."""
        steps = self._words(_NORMALS, replicates, dim) >> np.uint64(12)
        return (steps + 0.5) / 2**52

    def normals(self, replicates: int, dim: int) -> Floats:
        return ndtri(self.uniforms(replicates, dim))


def _jitter_the_rest(bits: Ints, jitter: Ints) -> None:
    """Among many objects, new draws for all pairs would cost a quarter of the linkage.

    So each further stretch of pairs takes the same draws, under a shift and a mask that the draws themselves supply.
    """
    width = len(jitter)
    twice = np.tile(jitter.astype(np.int64), 2)  # in which any cyclic shift is a slice
    for number, stretch in enumerate(slices(len(bits), width)):
        at = 2 * number % width
        shift, mask = jitter[at : at + 2].tolist()
        start = -shift % width
        part = bits[stretch]
        part += twice[start : start + len(part)] ^ mask
