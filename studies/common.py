"""What the studies share: the tests that they compare, and their output."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy.special import ndtr
from tqdm import tqdm

from pvclust_si import PvClust, PvClustWarning, save_figure

Floats = NDArray[np.float64]
ALPHA = 0.1
LOOKS: dict[str, dict[str, Any]] = {
    "SI k=3": {"color": "#0072B2", "linestyle": "-"},
    "2AU k=3": {"color": "#D55E00", "linestyle": "--"},
    "2BP": {"color": "#009E73", "linestyle": ":"},
    "AU k=3": {"color": "#E69F00", "linestyle": (0, (6, 4))},
    "BP": {"color": "#555555", "linestyle": (0, (1, 3))},
}
_STEP = 0.01  # of σ², for the derivatives of ψ
Row = dict[str, Any]  # of a table


def exact_pvalues(psi: Callable[[float], Floats]) -> dict[str, Floats]:
    """The paper's tests, with S the complement of H, from an exactly known ψ(σ²)."""
    below = psi(1 - _STEP)
    value = psi(1)
    above = psi(1 + _STEP)
    slope = (above - below) / (2 * _STEP)
    bend = (above - 2 * value + below) / _STEP**2

    def extrapolated(scale: float, k: int) -> Floats:
        """By the first k terms of ψ's Taylor series about σ² = 1."""
        line = value + slope * (scale - 1)
        return line if k == 2 else line + bend * (scale - 1) ** 2 / 2

    tests = {"BP": ndtr(-value), "2BP": 2 * ndtr(-value)}
    for k in (2, 3):
        at_minus_one = extrapolated(-1, k)
        at_zero = extrapolated(0, k)
        au = ndtr(-at_minus_one)
        tests[f"AU k={k}"] = au
        tests[f"2AU k={k}"] = 2 * au
        tests[f"SI k={k}"] = au / ndtr(at_zero - at_minus_one)
    return tests


def in_parallel(function: Callable[..., Any], tasks: Sequence[Iterable[Any]], n_jobs: int) -> list[Any]:
    """Each task is the arguments of one call."""
    calls = (joblib.delayed(function)(*task) for task in tasks)
    results = joblib.Parallel(n_jobs, return_as="generator")(calls)
    return list(tqdm(results, total=len(tasks), disable=None))


def all_rows(function: Callable[..., list[Row]], tasks: Sequence[Iterable[Any]], n_jobs: int) -> pd.DataFrame:
    """One table of the rows that all the calls return."""
    return pd.DataFrame(list(chain.from_iterable(in_parallel(function, tasks, n_jobs))))


def summary(runs: pd.DataFrame, keys: list[str], figures: Callable[[pd.DataFrame], Row]) -> str:
    """A row for each combination of the keys, with the figures of its runs."""
    rows = []
    for values, some in runs.groupby(keys, sort=False):
        case = dict(zip(keys, values, strict=True))
        rows.append(case | figures(some))
    return markdown(pd.DataFrame(rows))


def quietly(model: PvClust, data: Any, **arguments: Any) -> PvClust:
    with warnings.catch_warnings(action="ignore", category=PvClustWarning):
        return model.fit(data, **arguments)


def clusters_of(linkage: Any) -> list[frozenset[int]]:
    """In the order of their ids, without the single objects and the root."""
    sets = [frozenset([i]) for i in range(len(linkage) + 1)]
    for left, right in linkage[:, :2].astype(int):
        sets.append(sets[left] | sets[right])
    return sets[len(linkage) + 1 : -1]


def rate(values: pd.Series, scale: float = 100, digits: int = 1) -> str:
    """A mean over independent runs, in percent, ± its standard error."""
    mean = scale * values.mean()
    error = scale * values.astype(float).sem()
    return f"{mean:.{digits}f} ± {error:.{digits}f}"


def ratio(part: pd.Series, whole: pd.Series) -> str:
    """Σ part / Σ whole in percent. Clusters of one tree are not independent, so the error is that between runs."""
    if not whole.sum():
        return "–"
    share = part.sum() / whole.sum()
    linearised = share + (part - share * whole) / whole.mean()  # the delta method: its mean is the share
    return rate(linearised, digits=2)


def panels(rows: int, columns: int, **options: Any) -> tuple[Figure, Any]:
    figure = Figure(figsize=(4.2 * columns, 3.4 * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def markdown(table: pd.DataFrame) -> str:
    rule = ["---"] * table.shape[1]
    rows = [list(table.columns), rule, *table.to_numpy().tolist()]
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in rows)


def write(folder: Path, name: str, *outputs: Figure | pd.DataFrame | str) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for output in outputs:
        if isinstance(output, Figure):
            path = folder / f"{name}.png"
            save_figure(output, path, dpi=110)
        elif isinstance(output, str):
            path = folder / f"{name}.md"
            path.write_text(output, encoding="utf-8")
        else:
            path = folder / f"{name}.csv"
            output.to_csv(path, index=False)
        print(f"wrote {path}")
