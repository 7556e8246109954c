"""Rows and columns that are unlike their fellows by name and by scale, such as a response or a count of cells."""

from collections import Counter
from itertools import takewhile

import numpy as np
import pandas as pd

from .._names import shape_of
from .._types import Floats
from .headings import describes_a_place_or_peak, is_covariate, is_tally

_WIDEST_EDGE = 6  # lines: as many as featureCounts or PLINK put before the data
_LEAST_FELLOWS = 5  # with fewer, no pattern of names or range of values is established
_LEAST_WHOLE = 8  # values. Fewer may all be whole by chance
_MANY_FELLOWS = 10  # among so many measures, a count or a percentage is not one more trait
_SELDOM_WHOLE = 0.2  # of the fellows' values: twice what one decimal gives


def odd_edges(frame: pd.DataFrame) -> tuple[list[str], list[str]]:
    """The names of such rows, and of such columns."""
    values = frame.to_numpy()
    return _odd(values, list(map(str, frame.index))), _odd(values.T, list(map(str, frame.columns)))


def _odd(lines: Floats, names: list[str]) -> list[str]:
    n = len(names)
    sample = names[:: max(1, n // 200)]
    usual, times = Counter(map(shape_of, sample)).most_common(1)[0]
    fellows_are_numbered = "9" in usual and times >= max(_LEAST_FELLOWS, len(sample) - _WIDEST_EDGE, len(sample) / 2)

    def is_known(i: int) -> bool:
        return describes_a_place_or_peak(names[i]) or (n > _MANY_FELLOWS and is_tally(names[i]))

    def has_an_odd_name(i: int) -> bool:
        return is_known(i) or (fellows_are_numbered and "9" not in shape_of(names[i]))

    ends = (range(n)[:_WIDEST_EDGE], range(n)[::-1][:_WIDEST_EDGE])
    suspects = sorted({i for end in ends for i in takewhile(has_an_odd_name, end)})
    if fellows_are_numbered and n == len(sample):  # then all names were seen, and one in the middle stands out too
        suspects = [i for i in range(n) if has_an_odd_name(i)]
    if not suspects or n - len(suspects) < max(_LEAST_FELLOWS, 2 * len(suspects)):
        return []
    others = np.setdiff1d(np.arange(n), suspects)
    fellows = lines[others[:: max(1, lines.size // 2**17)]]
    return [names[i] for i in suspects if is_known(i) or is_covariate(names[i]) or _unlike(lines[i], fellows)]


def _unlike(line: Floats, fellows: Floats) -> bool:
    line = line[~np.isnan(line)]
    fellows = fellows[~np.isnan(fellows)]
    if len(line) < 3 or not len(fellows):
        return False
    low, high = np.quantile(fellows, [0.01, 0.99])
    is_whole = len(line) >= _LEAST_WHOLE and line.any() and (line % 1 == 0).all()
    alone_is_whole = is_whole and np.mean(fellows % 1 == 0) < _SELDOM_WHOLE
    alone_has_fractions = (line % 1).any() and not (fellows % 1).any()
    is_only_noisy = line.min() < low and line.max() > high  # which makes an odd sample, and no other quantity
    lies_apart = not is_only_noisy and not low <= np.median(line) <= high
    return bool(alone_is_whole or alone_has_fractions or lies_apart)
