"""What the studies share: the tests that they compare, and their output."""

import warnings
from collections.abc import Callable, Iterable, Sequence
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
_STEP = 0.01


def exact_pvalues(psi: Callable[[float], Floats]) -> dict[str, Floats]:
    """The paper's tests, with S the complement of H, from an exactly known ψ(σ²)."""
    below, value, above = (psi(1 + step) for step in (-_STEP, 0, _STEP))
    slope, bend = (above - below) / (2 * _STEP), (above - 2 * value + below) / _STEP**2
    tests = {"BP": ndtr(-value), "2BP": 2 * ndtr(-value)}
    for k in (2, 3):
        z, t = (value + slope * gap + (k == 3) * bend * gap**2 / 2 for gap in (-2, -1))
        tests |= {f"AU k={k}": ndtr(-z), f"2AU k={k}": 2 * ndtr(-z), f"SI k={k}": ndtr(-z) / ndtr(t - z)}
    return tests


def in_parallel(function: Callable[..., Any], tasks: Sequence[Iterable[Any]], n_jobs: int) -> list[Any]:
    results = joblib.Parallel(n_jobs, return_as="generator")(joblib.delayed(function)(*task) for task in tasks)
    return list(tqdm(results, total=len(tasks), disable=None))


def quietly(model: PvClust, data: Any, **arguments: Any) -> PvClust:
    with warnings.catch_warnings(action="ignore", category=PvClustWarning):
        return model.fit(data, **arguments)


def clusters_of(linkage: Any) -> list[frozenset[int]]:
    sets = [frozenset([i]) for i in range(len(linkage) + 1)]
    for left, right in linkage[:, :2].astype(int):
        sets.append(sets[left] | sets[right])
    return sets[len(linkage) + 1 : -1]


def rate(values: pd.Series, scale: float = 100, digits: int = 1) -> str:
    """A mean over independent runs, in percent, ± its standard error."""
    return f"{scale * values.mean():.{digits}f} ± {scale * values.astype(float).sem():.{digits}f}"


def ratio(part: pd.Series, whole: pd.Series) -> str:
    """Σ part / Σ whole in percent. Clusters of one tree are not independent, so the error is that between runs."""
    if not whole.sum():
        return "–"
    share = part.sum() / whole.sum()
    return rate(share + (part - share * whole) / whole.mean(), digits=2)


def panels(rows: int, columns: int, **options: Any) -> tuple[Figure, Any]:
    figure = Figure(figsize=(4.2 * columns, 3.4 * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def markdown(table: pd.DataFrame) -> str:
    rows = [list(table.columns), ["---"] * table.shape[1], *table.to_numpy().tolist()]
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in rows)


def write(folder: Path, name: str, *outputs: Figure | pd.DataFrame | str) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for output in outputs:
        if isinstance(output, Figure):
            save_figure(output, path := folder / f"{name}.png", dpi=110)
        elif isinstance(output, str):
            (path := folder / f"{name}.md").write_text(output, encoding="utf-8")
        else:
            output.to_csv(path := folder / f"{name}.csv", index=False)
        print(f"wrote {path}")
