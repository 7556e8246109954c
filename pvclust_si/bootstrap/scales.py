"""The scales σ² = n/n′, and the replicate sizes n′ that stand for them."""

from typing import Any

import numpy as np

from .._types import Floats, Ints
from ..errors import check_choice

# 9^(j/6) for j = −6 … 6. They are written out because the last bit of a computed power depends on the processor,
# and ``normal_pvalues`` names its random streams by these bits.
_WIDE = (
    *(0.1111111111111111, 0.1602499522563787, 0.23112042478354491, 0.3333333333333333),
    *(0.4807498567691361, 0.6933612743506347, 1.0, 1.4422495703074083, 2.080083823051904),
    *(3.0, 4.3267487109222245, 6.240251469155713, 9.0),
)
_NAMED = {"wide": np.array(_WIDE), "narrow": 10 / np.arange(5, 15)}
MIN_SIZE = 5
_FEW_FEATURES = 20
_SMALLEST_SCALE = 1e-3


def checked_scales(scales: Any) -> Floats:
    """The distinct σ² of a named or listed set, in its own order."""
    if isinstance(scales, str):
        check_choice("scales", scales, _NAMED)
        return _NAMED[scales].copy()
    values = np.asarray(scales)
    usable = values.ndim == 1 and values.dtype.kind in "iuf"
    if not usable or not ((values >= _SMALLEST_SCALE) & (values < np.inf)).all():
        raise ValueError(
            f"scales must be 'wide', 'narrow' or a sequence of σ² = n/n′, each at least {_SMALLEST_SCALE}, "
            f"not {scales!r}."
        )
    return np.array(list(dict.fromkeys(values.tolist())), dtype=float)


def sizes_at(n: float, scales: Floats) -> Ints:
    """Each scale's n′, without repeats."""
    # The guard keeps 916 · 9^(1/2) at 2748, and lets a σ² copied to ten digits give back its n′.
    sizes = np.floor(n / scales * (1 + 1e-9))
    return np.array(list(dict.fromkeys(sizes.tolist())), dtype=np.int64)


def replicate_sizes(n: float, scales: Floats, unit: str = "features") -> tuple[Ints, list[str]]:
    """The n′ that are large enough to use, and what to tell the user about the others."""
    sizes = sizes_at(n, scales)
    notes = []
    if (sizes < MIN_SIZE).any():
        notes.append(
            f"The scales that would draw fewer than {MIN_SIZE} {unit} were dropped "
            f"(n′ = {', '.join(map(str, sizes[sizes < MIN_SIZE]))})."
        )
    return sizes[sizes >= MIN_SIZE], notes


def weak_theory(n: float, unit: str) -> list[str]:
    if n >= _FEW_FEATURES:
        return []
    return [
        f"Only {n:g} {unit} are resampled. The theory behind AU and SI is weak below {_FEW_FEATURES}: "
        "treat the values as rough."
    ]
