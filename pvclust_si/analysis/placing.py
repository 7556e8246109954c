"""New objects → the population that each is nearest to, under the run's own preparation and distance."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._types import Floats
from ..data.new import prepared_like
from ..errors import warn
from ..result.populations import Found
from ..result.result import Result
from .yardstick import Yardstick, strangers

_STANDING_FOR_ONE = 100  # members, whose mean is as good as their population's
_LEAST_TO_RESCALE = 10  # new objects. With fewer, a feature's mean is uncertain by over a third of its spread


def predict(found: Found, data: Any, *, rescale: bool) -> pd.DataFrame:
    matrix = found.result.run.matrix
    if matrix.categorical is not None and matrix.categorical.any():
        raise ValueError("predict cannot match the codes of categories: fit the old and the new objects together.")
    if matrix.recipe is None:
        raise ValueError(
            f"Version {found.result.run.version} did not keep what its preparation learnt from the data, which "
            "predict needs: fit the data again. All else works with this result as it is."
        )
    new = prepared_like(matrix, found.result.settings, data)
    if rescale:
        new = _rescaled(new, like=matrix.data("predict")[found.members])
    placed = place(found, new.to_numpy(), names=list(new.index))

    n_unlike = placed["label"].isna().sum()
    if n_unlike > len(placed) / 2:
        of_a_platform = (
            " If it is a cohort from another platform, with a similar mix of samples, give rescale=True (--rescale)."
        )
        warn(
            f"{n_unlike:,} of {len(placed):,} new objects are like no population. The new data may be on another "
            f"scale: give it as the fitted data was given, before any preparation.{'' if rescale else of_a_platform}"
        )
    return placed


def _rescaled(new: pd.DataFrame, like: Floats) -> pd.DataFrame:
    """Each feature gets the fitted mean and spread. One that is constant in the new cohort gets the mean."""
    if len(new) < _LEAST_TO_RESCALE:
        raise ValueError(
            f"rescale takes each feature's mean and spread from the new objects, and {len(new)} are too few: "
            f"give a cohort of at least {_LEAST_TO_RESCALE}, with a mix like that of the fitted one."
        )
    fitted = pd.DataFrame(like)
    varies = (new.max() > new.min()).to_numpy()
    scores = (new - new.mean().to_numpy()) / np.where(varies, new.std(), np.inf)
    return scores * fitted.std().to_numpy() + fitted.mean().to_numpy()


def without_the_odd(values: Floats, result: Result) -> Floats:
    """Prepared values, centred and scaled as they would be had the odd objects not been there."""
    matrix = result.run.matrix
    settings = result.settings
    if not matrix.odd_ones or not (settings.center or settings.standardize):
        return values
    others = pd.DataFrame(np.delete(matrix.data("populations"), list(matrix.odd_ones), axis=0))
    spreads = others.std().to_numpy() if settings.standardize else 1
    return (values - others.mean().fillna(0).to_numpy()) / np.where(spreads > 1e-9, spreads, 1)


def place(found: Found, prepared: Floats, names: Sequence[str]) -> pd.DataFrame:
    """Each object goes to the finest population whose mean is nearest, unless it is a stranger to all."""
    result = found.result
    parts = found.division.parts
    fitted = result.run.matrix.data("predict")
    standing = [part.members[:: 1 + (len(part.members) - 1) // _STANDING_FOR_ONE] for part in parts]
    as_clustered = Yardstick(result, fitted=without_the_odd(fitted, result), populations=standing)
    new = without_the_odd(prepared, result)

    squares = as_clustered.squares_from(new)
    to_the_means = as_clustered.to_the_means(squares)
    nearest = np.nan_to_num(to_the_means, nan=np.inf).argmin(axis=1)
    first, second, *_ = *np.sort(to_the_means).T, np.nan  # a single population has no second
    major = found.major
    columns = {
        "major": np.array([major.names[major.codes[part.members[0]]] for part in parts], object)[nearest],
        "label": np.array(found.division.names, object)[nearest],
        "margin": 1 - first / np.maximum(second, np.finfo(float).tiny),
    }
    table = pd.DataFrame(columns, index=pd.Index(list(names), name="name"))
    is_stranger = strangers(as_clustered, new, squares, prepared=prepared)
    return table.mask(np.tile(is_stranger[:, None], len(columns)))
