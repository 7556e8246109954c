"""Cutting a range into parts."""

from collections.abc import Iterator


def ceil_div(total: int, part: int) -> int:
    return -(-total // part)


def slices(length: int, step: int) -> Iterator[slice]:
    """Consecutive parts of ``range(length)``, of which the last may be shorter."""
    for start in range(0, length, step):
        yield slice(start, min(start + step, length))
