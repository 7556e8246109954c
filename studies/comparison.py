"""SI beside ET-SI and the selective double bootstrap on the smooth concave region: values and costs."""

import time
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pvclust_si.regions import double_bootstrap_pvalues, et_pvalues, normal_pvalues

from .common import Floats
from .planar import Region

REGION = Region("concave", "smooth")
Y = np.array([1.0, 2.8])


def in_h(points: Any) -> ArrayLike:
    return points[:, 1] <= REGION.edge(points[:, 0])


def project(point: Any) -> Floats:
    u = np.linspace(point[0] - 4, point[0] + 4, 801)
    nearest = u[np.hypot(u - point[0], REGION.edge(u) - point[1]).argmin()]
    return np.array([nearest, REGION.edge(nearest)])


def table(seed: int = 0) -> pd.DataFrame:
    rows = []

    def add(name: str, p: float, se: float, selective: float, se_selective: float, points: int) -> None:
        cells = (f"{p:.4f} ± {se:.4f}", f"{selective:.4f} ± {se_selective:.4f}", f"{points:,}")
        rows.append((name, *cells, f"{time.perf_counter() - began:.2f}"))

    for k in (2, 3):
        began = time.perf_counter()
        si = normal_pvalues(Y, in_h, n_boot=100_000, k=k, random_state=seed)
        add(f"AU, SI (k = {k})", si.p_au, si.se_au, si.p_si, si.se_si, 100_000 * len(si.scales))
    for name, method in (
        ("ET, ET-SI", partial(et_pvalues, n_boot=650_000)),
        ("double bootstrap, SDBP", partial(double_bootstrap_pvalues, n_boot=20_000, n_inner=10_000)),
    ):
        began = time.perf_counter()
        null = method(Y, in_h, project, random_state=seed)
        add(name, null.p, null.se, null.p_selective, null.se_selective, null.n_evaluations)
    return pd.DataFrame(rows, columns=["method", "p", "selective p", "points classified", "seconds"])
