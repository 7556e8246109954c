"""New objects, in any container and either way round → their values, prepared as the fitted ones were."""

from typing import Any

import numpy as np
import pandas as pd

from .._names import numbered, respelled
from .._types import Floats
from ..errors import listing, warn
from ..settings import Settings
from .frames import Named, as_frame, from_library, tabular
from .matrix import Matrix
from .orientation import with_rows
from .preparation import Recipe
from .table import Inputs

_MOST_ABSENT = 0.2  # of the features. With more, those that mark a population may well be among them


def prepared_like(matrix: Matrix, settings: Settings, data: Any) -> pd.DataFrame:
    """Objects × the tree's features. An object that lacks too many of those has none."""
    recipe = matrix.recipe
    assert recipe is not None
    frame = _with_features_in_columns(_table(data, recipe, settings), recipe)
    absent = _absent_features(frame, recipe)
    values = recipe.applied(frame.reindex(columns=list(recipe.features)), settings)
    values = _without_the_blank(values, frame.index, matrix, n_absent=len(absent))
    return pd.DataFrame(values, index=frame.index, columns=list(matrix.feature_names))


def _table(data: Any, recipe: Recipe, settings: Settings) -> pd.DataFrame:
    """With the objects in rows, if it lies as the fitted data did."""
    if isinstance(data, pd.Series):
        data = with_rows(settings.cluster, data.to_frame().T)
    elif isinstance(data, np.ndarray) and data.ndim == 1:
        data = with_rows(settings.cluster, data[None])
    data = tabular(_as_fitted(data, recipe).resolved().data)
    if 0 in data.shape:
        raise ValueError(f"The new data is empty, with the shape {data.shape}: give at least one object.")
    if not isinstance(data, pd.DataFrame | Named) and recipe.width is not None and recipe.width not in data.shape:
        raise ValueError(
            f"The new data is {data.shape[0]:,} × {data.shape[1]:,} and has no names, but the fitted data had "
            f"{recipe.width:,} features: give all of them, in the same order."
        )
    return with_rows(settings.cluster, as_frame(data))


def _as_fitted(data: Any, recipe: Recipe) -> Inputs:
    """Of an AnnData, the values that the fit took."""
    if not from_library(data, "anndata") or not hasattr(data, "obsm"):
        return Inputs(data=data)
    has_the_layer = recipe.layer is None or recipe.layer in data.layers
    has_the_rep = recipe.use_rep in (None, "X", *data.obsm) or (recipe.use_rep == "raw" and data.raw is not None)
    if has_the_layer and has_the_rep:
        return Inputs(data=data, layer=recipe.layer, use_rep=recipe.use_rep)
    warn(
        f"The fit took {recipe.layer or recipe.use_rep!r}, which the new AnnData lacks, so its X was used: check that."
    )
    return Inputs(data=data)


def _with_features_in_columns(as_fitted: pd.DataFrame, recipe: Recipe) -> pd.DataFrame:
    """Under the names that they have in the run."""

    def renamed(frame: pd.DataFrame) -> pd.DataFrame:
        names = numbered(list(frame.columns))
        spellings, _ = respelled(names, recipe.features)
        return frame.set_axis([spellings.get(name, name) for name in names], axis=1)

    def evidence(frame: pd.DataFrame) -> tuple[float, bool]:
        # Where names are numbers, both ways may have enough of them. Then the very number of the features tells.
        share = _of_the_tree(recipe).isin(frame.columns).mean()
        return min(share, 1 - _MOST_ABSENT), frame.shape[1] == recipe.width

    return max(renamed(as_fitted), renamed(as_fitted.T), key=evidence)


def _of_the_tree(recipe: Recipe) -> pd.Index:
    return pd.Index(recipe.features)[recipe.used]


def _absent_features(frame: pd.DataFrame, recipe: Recipe) -> pd.Index:
    features = _of_the_tree(recipe)
    absent = features.difference(frame.columns, sort=False)
    lack = f"The new data lacks {len(absent):,} of the {len(features):,} features of the tree ({listing(absent, 3)})"
    if len(absent) > _MOST_ABSENT * len(features):
        raise ValueError(
            f"{lack}, and has {listing(frame.columns, 3)}. Name them alike, or fit on those that both have."
        )
    if len(absent):
        warn(f"{lack}. The others were used: if those mark a population, fit on the features that both have.")
    return absent


def _without_the_blank(values: Floats, names: pd.Index, matrix: Matrix, *, n_absent: int) -> Floats:
    """A blank cell counts as an absent feature, beyond as many as the emptiest fitted object had."""
    n_features = values.shape[1]
    n_usual = np.isnan(matrix.data("predict")).sum(axis=1).max()
    n_lacking = np.isnan(values).sum(axis=1)
    is_too_blank = n_lacking - n_usual > _MOST_ABSENT * (n_features - n_usual)
    if not is_too_blank.any():
        if not n_usual and n_lacking.max() > n_absent:
            warn(
                f"Some cells are blank in {listing(names[n_lacking > n_absent], 3)}, and none was in the fitted data. "
                "The others were used: if a blank means 0, write 0."
            )
        return values
    lack = (
        f"In {listing(names[is_too_blank], 3)}, {n_lacking[is_too_blank].min():,} or more of the {n_features:,} "
        "features of the tree are blank or absent"
    )
    remedy = "If a blank means 0, write 0. If not, fit on the features that both have."
    if is_too_blank.all():
        raise ValueError(f"{lack}. {remedy}")
    warn(f"{lack}, which is too many to place them. {remedy}")
    return np.where(is_too_blank[:, None], np.nan, values)
