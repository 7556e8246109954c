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

from .._types import Floats, Ints

_INDICES, _TIES, _NORMALS = range(3)
_CHUNK = 2**15
_JITTER_BITS = 20


def check_random_state(value: Any) -> None:
    whole = isinstance(value, numbers.Integral) and not isinstance(value, bool) and int(value) >= 0
    if not whole and not isinstance(value, np.random.Generator | np.random.RandomState | None):
        raise ValueError(f"random_state must be None, a whole number from 0 up, or a NumPy generator, not {value!r}.")


def resolve_seed(random_state: Any) -> int:
    """One integer that names the whole run, so that it can be reported and stored."""
    check_random_state(random_state)
    if isinstance(random_state, np.random.Generator | np.random.RandomState):
        return int.from_bytes(random_state.bytes(4), "little")
    return secrets.randbits(32) if random_state is None else int(random_state)


class Draws:
    """The draws of consecutive replicates, from number ``start`` on, at the scale that ``key`` names."""

    def __init__(self, seed: int, key: int, start: int) -> None:
        self._seed, self._key, self._start = seed, int(key), int(start)
        self._streams: dict[int, np.random.PCG64] = {}

    def _stream(self, purpose: int, words: int) -> np.random.PCG64:
        if purpose not in self._streams:
            sequence = np.random.SeedSequence(self._seed, spawn_key=(self._key, purpose))
            self._streams[purpose] = np.random.PCG64(sequence)
            self._streams[purpose].advance(self._start * int(words))
        return self._streams[purpose]

    def indices(self, replicates: int, n: int, size: int) -> Ints:
        """(replicates, size) indices below ``n``, each from 32 bits: uniform to within n/2³²."""
        words = (size + 1) // 2
        drawn = _halves(self._stream(_INDICES, words), replicates, words)[:, :size] * np.int64(n)
        drawn >>= 32
        return drawn

    def weights(self, size: int, out: Floats) -> Floats:
        """Fill (replicates, n) with how often each feature was drawn."""
        n, step = out.shape[1], max(1, _CHUNK // size)
        for at in range(0, len(out), step):
            rows = out[at : at + step]
            drawn = self.indices(len(rows), n, size)
            if len(rows) > 1:
                drawn += n * np.arange(len(rows))[:, None]
            rows[:] = np.bincount(drawn.ravel(), minlength=rows.size).reshape(rows.shape)
        return out

    def break_ties(self, distances: Floats) -> None:
        """Raise each positive distance at random by up to 2²⁰ units in its last place, 2e-10 of itself.

        That is far more than rounding noise and far less than any difference that means something, so tied
        pairs merge in random order, and in the same order under every linkage library.
        """
        bits, width = distances.view(np.int64), min(distances.shape[1], _CHUNK)
        words, step = (width + 1) // 2, _CHUNK // width
        for at in range(0, len(bits), step):
            rows = bits[at : at + step]
            jitter = _halves(self._stream(_TIES, words), len(rows), words)[:, :width] >> (32 - _JITTER_BITS)
            rows[:, :width] += jitter
            # Among many objects new draws would cost a quarter of the linkage, so each further stretch of
            # pairs takes the same ones, under a random rotation and a random mask.
            twice = np.tile(jitter[0].astype(np.int64), 2) if rows.shape[1] > width else jitter[0]
            for stretch, left in enumerate(range(width, rows.shape[1], width)):
                shift, mask = jitter[0, 2 * stretch % width :][:2].tolist()
                part = rows[0, left : left + width]
                part += twice[-shift % width :][: len(part)] ^ mask

    def normals(self, replicates: int, dim: int) -> Floats:
        words = self._stream(_NORMALS, dim).random_raw((replicates, dim))
        return ndtri(((words >> np.uint64(12)) + 0.5) / 2**52)


def _halves(stream: np.random.PCG64, rows: int, words: int) -> NDArray[np.uint32]:
    return stream.random_raw((rows, words)).astype("<u8", copy=False).view("<u4")
