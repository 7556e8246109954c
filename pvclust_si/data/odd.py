"""Odd samples: those that the others cannot explain, and those that lie far from all others.

Once genes are chosen by their variance, a real subtype lies further out than a failed array does. So this looks at
all the features, before ``top`` and centring.
"""

import numpy as np
from scipy.spatial.distance import pdist
from scipy.special import ndtri

from .._types import Floats

NOISY = "the other samples cannot explain it"
FAR = "it lies far from all other samples"
LEAST_OBJECTS = 5  # with fewer, there is no "rest" to be unlike

_MANY_FEATURES = 50  # with fewer, a residual's length is mostly chance
_MOST_FEATURES = 20_000  # an even sample of so many gives the lengths to a hundredth
_RIDGE = 0.1  # of the median sample's squared length
_LEAST_RATIO = 1.3  # to the median residual
_AMONG_FEW = 1.5  # raises it where the others are too few to span what they share
_LEAST_MADS = 3
_RISK = 0.002  # that the longest of many residuals passes by chance
_FOR_THE_TAILS = 30  # residuals, which show how heavy those are
_CLOSE_COMPANY = 0.8  # of the usual distance. The failed arrays of real studies have no neighbour under 0.87
_RATIO_IN_COMPANY = 3  # to the median residual
_FOR_THE_USUAL = 100  # samples
_FAR = 2  # times the usual distance between two samples
_ROUGHNESS = 5  # raises it, so that 5 samples of 2 normal features pass in under 5 %
_LONG_TAIL = 10  # the 99th percentile over the median, from which values have not been logged


def odd_samples(values: Floats, *, own_units: bool) -> dict[int, str]:
    """By position, with the reason. ``values`` is samples × features. ``own_units`` says that they will be scaled."""
    if len(values) < LEAST_OBJECTS or not values.shape[1]:
        return {}
    values = values[:, :: 1 + (values.shape[1] - 1) // _MOST_FEATURES]
    is_wide = values.shape[1] >= _MANY_FEATURES
    deviations = _deviations(_tamed(values), own_units=own_units and not is_wide, level_goes=is_wide)
    found = dict.fromkeys(_far(deviations), FAR)
    if is_wide:
        found |= dict.fromkeys(_unexplained(deviations), NOISY)
    return dict(sorted(found.items()))


def _tamed(values: Floats) -> Floats:
    """Among counts or intensities that were not logged, any sample with one large cell would be odd."""
    positive = values[values > 0]
    if (values < 0).any() or not len(positive):
        return values
    usual, high = np.quantile(positive[:: 1 + len(positive) // 2**16 | 1], [0.5, 0.99])
    return np.arcsinh(values / usual) if high > _LONG_TAIL * usual else values


def _deviations(values: Floats, *, own_units: bool, level_goes: bool) -> Floats:
    """Each cell less its feature's median, or 0 if it is missing. A sample with gaps is scaled up to its full length.

    ``own_units`` divides each feature by its spread. ``level_goes`` subtracts each sample's mean deviation, so that
    one that is only brighter than the others is not odd.
    """
    values = values[:, ~np.isnan(values).all(axis=0)]
    is_present = ~np.isnan(values)
    median = np.median if is_present.all() else np.nanmedian
    deviations = np.where(is_present, values - median(values, axis=0), 0)
    if own_units:
        spreads = np.abs(deviations).sum(axis=0) / is_present.sum(axis=0)
        deviations /= np.where(spreads > 0, spreads, 1)
    n_present = np.maximum(is_present.sum(axis=1, keepdims=True), 1)
    if level_goes:
        deviations -= is_present * deviations.sum(axis=1, keepdims=True) / n_present
    return deviations * np.sqrt(values.shape[1] / n_present)


def residual_lengths(deviations: Floats) -> tuple[Floats, float]:
    """The length of each sample's residual, and the sd that chance alone would give the logs of those lengths.

    Each sample is fitted from all the others, by a ridge regression with an intercept.
    With H the fit's hat matrix, a sample's residual is its row of (I − H)·X, up to a factor. Dividing by the length
    of that row of I − H allows for the noise of the others, which a sample at the edge takes on many times over.
    """
    ridge = _RIDGE * np.median(np.vecdot(deviations, deviations))
    centred = deviations - deviations.mean(axis=0)
    is_wide = centred.shape[1] > len(centred)
    squares, vectors = np.linalg.eigh(centred @ centred.T if is_wide else centred.T @ centred)
    scores = vectors * np.sqrt(squares.clip(0)) if is_wide else centred @ vectors
    left = ridge / (squares + ridge)  # the share of each principal axis that the fit leaves
    rows_squared = 1 - 1 / len(centred) - scores**2 @ ((1 + left) / (squares + ridge))
    lengths = np.sqrt(scores**2 @ left**2 / rows_squared.clip(1e-12))

    # That sd is √((kurtosis − 1) / 4d), for the d dimensions that the fit leaves. Presences have a high kurtosis.
    some = slice(None, None, 1 + len(centred) // _FOR_THE_TAILS)
    cells = (vectors[some] * left) @ vectors.T @ centred if is_wide else (scores[some] * left) @ vectors.T
    kurtosis = np.median(np.mean(cells**4, axis=1) / np.mean(cells**2, axis=1).clip(1e-100) ** 2)
    spreads = squares * left**2
    n_dimensions = max(centred.shape[1] - np.sum(1 - left), spreads.sum() ** 2 / np.sum(spreads**2))
    return lengths, np.sqrt(max(kurtosis - 1, 2) / (4 * n_dimensions))


def _unexplained(deviations: Floats) -> list[int]:
    squared_lengths = np.vecdot(deviations, deviations)
    if not np.median(squared_lengths) > 1e-12 * squared_lengths.max():  # most samples are copies of one
        return []
    lengths, by_chance = residual_lengths(deviations)
    logs = np.log(lengths.clip(np.finfo(float).tiny))
    excess = logs - np.median(logs)
    n_objects = len(deviations)
    limits = (
        np.log(_LEAST_RATIO + _AMONG_FEW / (n_objects - 3) ** 1.5),
        _LEAST_MADS * np.median(np.abs(excess)) / ndtri(0.75),
        -ndtri(_RISK / n_objects) * by_chance,
    )
    noisy = np.flatnonzero(excess > max(limits)).tolist()
    # Tissues and time points differ in how noisy they are. A sample that plainly belongs with another is one of those.
    usual = _usual_distance(deviations) if noisy else 0
    return [
        i for i in noisy if excess[i] > np.log(_RATIO_IN_COMPANY) or _nearest(deviations, i)[0] > _CLOSE_COMPANY * usual
    ]


def _usual_distance(deviations: Floats) -> float:
    some = deviations[:: 1 + len(deviations) // _FOR_THE_USUAL]
    return float(np.median(pdist(some)))


def _nearest(deviations: Floats, sample: int) -> Floats:
    """Its distances to its nearest and its second nearest neighbour."""
    return np.sort(np.linalg.norm(deviations - deviations[sample], axis=1))[1:3]


def _far(deviations: Floats) -> list[int]:
    """Those whose second nearest neighbour is far, so that three together are a group."""
    n_objects, n_features = deviations.shape
    lengths = np.linalg.norm(deviations, axis=1)
    # Two samples are about √2 times as far apart as one is from the centre. Few values show that only roughly.
    usual = np.sqrt(2) * np.quantile(lengths, 0.75, method="lower")
    limit = _FAR * usual * (1 + _ROUGHNESS / ((n_objects - 3) * np.sqrt(min(n_features, 9))))
    found = []
    for i in np.flatnonzero(lengths > limit / 2) if usual > 0 else ():
        if _nearest(deviations, int(i))[1] > limit:
            found.append(int(i))
    return found
