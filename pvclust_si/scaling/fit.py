"""``fit_counts``: fit every model, weigh them, and tabulate the values."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from .._types import Bools, Floats
from ..errors import check_fraction
from . import wls
from .bound import TAILS_AT_A_FLAT_BOUNDARY, Bound
from .intervals import bounds
from .ml import fit_ml
from .models import DEFAULT_MODELS, Curves, FitOptions
from .tails import NORMAL, Tails
from .values import SUPPORTS, Extrapolation

FLAGGED = ("few", "never", "rare", "outside")
NO_MODEL = "none"
_RARE_BELOW = 0.05  # raw BP, under which the extrapolation rests on a few replicates


class CountFit:
    """What ``fit_counts`` returns: ``table``, ``conf_int`` and ``model_table``. Rows are numbered from 1.

    Examples
    --------
    >>> from pvclust_si import fit_counts
    >>> fit_counts([9841, 9635, 9181, 8464], 10_000, [0.693, 1, 1.443, 2.082]).conf_int().shape
    (1, 6)
    """

    def __init__(self, fit: "ScalingFit") -> None:
        self._fit = fit
        self.table: pd.DataFrame = fit.table()

    def conf_int(self, level: float = 0.95) -> pd.DataFrame:
        """Intervals for the Monte Carlo error of each support, the choice of model included."""
        return self._fit.conf_int(level)

    def model_table(self, id: int) -> pd.DataFrame:
        """One row's candidate models: coefficients, errors, AIC, weight and values."""
        return self._fit.model_table(id)

    def __repr__(self) -> str:
        return repr(self.table)


def fit_counts(
    counts: ArrayLike,
    n_boot: ArrayLike,
    scales: ArrayLike,
    models: Sequence[str] = DEFAULT_MODELS,
    select: Literal["best", "average"] = "best",
    k: int | None = 3,
    fitting: Literal["ml", "wls"] = "ml",
) -> CountFit:
    """Turn multiscale bootstrap counts into BP, AU and SI.

    Parameters
    ----------
    counts : array of shape (scales,) or (rows, scales)
        How many replicates showed the event, such as a cluster, at each scale.
    n_boot : int or array of shape (scales,)
        How many replicates there were at each scale.
    scales : array of shape (scales,)
        σ² = n/n′.
    models, select, k, fitting
        As in `PvClust`.

    Examples
    --------
    >>> from pvclust_si import fit_counts
    >>> fit = fit_counts([9841, 9635, 9181, 8464], 10_000, [0.693, 1, 1.443, 2.082])
    >>> fit.table.loc[1, "status"]
    'ok'
    """
    options = FitOptions.checked(models, select, k, fitting)
    return CountFit(ScalingFit.of(*_checked_counts(counts, n_boot, scales, options), options))


def _checked_counts(
    counts: ArrayLike, n_boot: ArrayLike, scales: ArrayLike, options: FitOptions
) -> tuple[Floats, Floats, Floats]:
    try:
        hits, total, sigma2 = (np.array(value, dtype=float) for value in (counts, n_boot, scales))
    except (TypeError, ValueError) as error:
        raise ValueError(f"counts, n_boot and scales must be arrays of numbers: {error}.") from None
    hits = np.atleast_2d(hits)
    if sigma2.ndim != 1 or not ((sigma2 > 0) & (sigma2 < np.inf)).all():
        raise ValueError("scales must be a sequence of positive numbers, σ² = n/n′.")
    if hits.shape[1:] != sigma2.shape:
        raise ValueError(f"counts has shape {hits.shape}, but needs one column for each of {len(sigma2)} scales.")
    if total.shape not in ((), sigma2.shape) or not ((total >= 1) & (total < np.inf)).all():
        raise ValueError("n_boot must be one positive number, or one for each scale.")
    bad = np.argwhere(~((hits >= 0) & (hits <= total)))
    if len(bad):
        row, column = bad[0]
        raise ValueError(f"counts[{row}, {column}] is {hits[row, column]:g}: a count lies between 0 and n_boot.")
    if ((hits > 0) & (hits < 1)).any() and hits.max() <= 1:
        raise ValueError("counts looks like frequencies: multiply them by n_boot.")
    options.check_scales(len(np.unique(sigma2)), "Count at more scales, or use smaller models.")
    return hits, np.broadcast_to(total, sigma2.shape), sigma2


@dataclass(frozen=True)
class ScalingFit:
    """Every model's curves for the rows that can be fitted, with each model's weight (models, those rows).

    ``shared`` is the standard error of a factor that is common to ψ at all scales, beside the binomial noise.
    Under Student's ``tails``, a row's AU and SI are also at least those of its ``bound``.
    """

    share: Floats
    n_boot: Floats
    scales: Floats
    options: FitOptions
    fitted: Bools
    curves: tuple[Curves, ...]
    extrapolations: tuple[Extrapolation, ...]
    akaike: Floats
    weights: Floats
    shared: float
    tails: Tails
    bound: Bound

    @classmethod
    def of(
        cls,
        counts: ArrayLike,
        n_boot: ArrayLike,
        scales: Floats,
        options: FitOptions,
        shared: float = 0,
        tails: Tails = NORMAL,
    ) -> "ScalingFit":
        hits = np.asarray(counts, dtype=float)
        total = np.asarray(n_boot, dtype=float)
        share = hits / total
        if options.fitting == "wls":
            fit = wls.fit_wls
            fitted = wls.usable(share).sum(axis=1) >= wls.MIN_SCALES
        else:
            fit = fit_ml
            fitted = (share > 0).any(axis=1) & (share < 1).any(axis=1)
        curves = tuple(fit(model, hits[fitted], total, scales) for model in options.models)
        akaike, weights = options.weights(np.array([each.aic for each in curves]))
        extrapolations = tuple(
            Extrapolation.of(each, options.k, options.expand_at, shared, tails.rows(fitted)) for each in curves
        )
        nearly_always = ~fitted & (share.mean(axis=1) >= 0.5)
        return cls(
            share=share,
            n_boot=total,
            scales=scales,
            options=options,
            fitted=fitted,
            curves=curves,
            extrapolations=extrapolations,
            akaike=akaike,
            weights=weights,
            shared=shared,
            tails=tails,
            bound=Bound.of(hits, total, scales, tails, also=nearly_always),
        )

    @property
    def _index(self) -> pd.Index:
        return pd.RangeIndex(1, len(self.share) + 1, name="id")

    @property
    def _limit(self) -> Floats:
        """The support of a row that has no curve."""
        return (self.share.mean(axis=1) >= 0.5).astype(float)

    def _column(self, per_model: list[Floats], unfitted: Floats | float) -> Floats:
        """The models' values under their weights, with ``unfitted`` for the rows that have no curve."""
        column = np.array(np.broadcast_to(unfitted, self.fitted.shape), dtype=float)
        column[self.fitted] = (self.weights * per_model).sum(axis=0)
        return column

    def table(self) -> pd.DataFrame:
        values = [each.values() for each in self.extrapolations]
        columns: dict[str, Floats] = {}
        for prefix, unfitted in (("", self._limit), ("se_", 0.0), ("p_", 1 - self._limit)):
            for name in (prefix + support for support in SUPPORTS):
                column = self._column([each[name] for each in values], unfitted)
                # Weights can sum to a rounding error above 1.
                columns[name] = column if prefix == "se_" else np.minimum(column, 1)
        for name in self._bounded_supports:
            columns |= self._under_the_bound(name, columns)
        columns["bp_raw"] = self.share[:, np.abs(self.scales - 1).argmin()]
        for name in ("signed_distance", "curvature"):
            columns[name] = self._column([each[name] for each in values], np.nan)
        best = self.akaike.argmax(axis=0)
        model = np.full(len(self.share), NO_MODEL, dtype=object)
        p_fit = np.full(len(self.share), np.nan)
        model[self.fitted] = np.array([each.model.name for each in self.curves])[best]
        p_fit[self.fitted] = np.array([each.p_fit for each in self.curves])[best, np.arange(len(best))]
        rules = {
            "always": (self.share == 1).all(axis=1),
            "never": (self.share == 0).all(axis=1),
            "rare": columns["bp_raw"] < _RARE_BELOW,
            "outside": columns["signed_distance"] <= 0,
        }
        status = np.select(list(rules.values()), list(rules), "ok")
        return pd.DataFrame({**columns, "model": model, "p_fit": p_fit, "status": status}, index=self._index)

    @property
    def _bounded_supports(self) -> tuple[str, ...]:
        """With normal tails the values stay the paper's."""
        return () if self.tails.df is None else tuple(TAILS_AT_A_FLAT_BOUNDARY)

    def _under_the_bound(self, name: str, columns: dict[str, Floats]) -> dict[str, Floats]:
        """A row with no curve has only the bound to go by: few donors never give a p-value of 0."""
        p = self.bound.p_value(name)
        replaced = self.bound.applies & (~self.fitted | (p < columns[f"p_{name}"]))
        by_bound = {name: 1 - p, f"p_{name}": p, f"se_{name}": self.bound.standard_error(name)}
        return {key: np.where(replaced, column, columns[key]) for key, column in by_bound.items()}

    def conf_int(self, level: float) -> pd.DataFrame:
        errors = ndtri((1 + check_fraction("level", level, ends=False)) / 2)
        if self.options.fitting == "wls":  # one line, and nothing to choose
            ends = [self.extrapolations[0].shifted(sign * errors) for sign in (-1, 1)]
            found = np.array([[end[name] for end in ends] for name in SUPPORTS])
        else:
            found = bounds(
                self.curves,
                share=self.share[self.fitted],
                n_boot=self.n_boot,
                scales=self.scales,
                options=self.options,
                errors=errors,
                shared=self.shared,
                tails=self.tails.rows(self.fitted),
            )
        table = self.table()
        columns: dict[str, Floats] = {}
        for name, (lowest, highest) in zip(SUPPORTS, found, strict=True):
            estimate = table[name].to_numpy()
            low = estimate.copy()  # where there is no curve, the interval has no width
            high = estimate.copy()
            low[self.fitted] = lowest.clip(0, 1)
            high[self.fitted] = highest.clip(0, 1)
            if name in self._bounded_supports:
                low = np.maximum(np.where(self.fitted, low, 0), 1 - self.bound.p_value(name, -errors))
                high = np.maximum(high, 1 - self.bound.p_value(name, errors))
            columns |= {f"{name}_low": np.minimum(low, estimate), f"{name}_high": np.maximum(high, estimate)}
        return pd.DataFrame(columns, index=self._index)

    def position(self, id: int) -> int | None:
        """Where a row stands among the fitted ones, or None if it has no curve."""
        if not isinstance(id, int | np.integer) or not 1 <= id <= len(self.share):
            raise ValueError(f"There is no id {id!r}: ids run from 1 to {len(self.share)}.")
        return int(self.fitted[: id - 1].sum()) if self.fitted[id - 1] else None

    def best(self, position: int) -> Curves:
        """The curves of the model that has the lowest AIC at this position."""
        return self.curves[self.akaike[:, position].argmax()]

    def model_table(self, id: int) -> pd.DataFrame:
        row = self.position(id)
        width = max(model.n_params for model in self.options.models)
        values = [prefix + name for prefix in ("", "se_") for name in SUPPORTS]
        coefficients = [f"{prefix}beta_{j}" for prefix in ("", "se_") for j in range(width)]
        table = pd.DataFrame(
            index=pd.Index([] if row is None else [model.name for model in self.options.models], name="model"),
            columns=[*coefficients, "deviance", "df", "p_fit", "aic", "weight", *values],
            dtype=float,
        )
        if row is None:
            return table
        for curves, extrapolation, weight in zip(self.curves, self.extrapolations, self.akaike, strict=True):
            cells = {name: getattr(curves, name)[row] for name in ("deviance", "df", "p_fit", "aic")}
            cells |= {name: column[row] for name, column in extrapolation.values().items()}
            for j, beta in enumerate(curves.beta[row]):
                cells |= {f"beta_{j}": beta, f"se_beta_{j}": np.sqrt(curves.covariance[row, j, j])}
            table.loc[curves.model.name] = pd.Series(cells | {"weight": weight[row]})
        return table

    def observed_psi(self, id: int) -> Floats:
        """σ·Φ⁻¹(frequency) at each scale: infinite where the frequency is 0 or 1."""
        return np.sqrt(self.scales) * ndtri(self.share[id - 1])
