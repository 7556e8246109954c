"""SI beside ET-SI and the selective double bootstrap on the smooth concave region: values and costs."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pvclust_si.regions import double_bootstrap_pvalues, et_pvalues, normal_pvalues

from .common import Floats, Row
from .planar import Region

REGION = Region("concave", "smooth")
Y = np.array([1.0, 2.8])
_REPLICATES = 100_000  # at each scale


def in_h(points: Any) -> ArrayLike:
    return points[:, 1] <= REGION.edge(points[:, 0])


def project(point: Any) -> Floats:
    """The nearest point of the boundary, on a grid."""
    u = np.linspace(point[0] - 4, point[0] + 4, 801)
    distances = np.hypot(u - point[0], REGION.edge(u) - point[1])
    nearest = u[distances.argmin()]
    return np.array([nearest, REGION.edge(nearest)])


def _with_error(value: float, error: float) -> str:
    return f"{value:.4f} ± {error:.4f}"


def _multiscale(seed: int, k: int) -> Row:
    found = normal_pvalues(Y, in_h, n_boot=_REPLICATES, k=k, random_state=seed)
    return {
        "p": _with_error(found.p_au, found.se_au),
        "selective p": _with_error(found.p_si, found.se_si),
        "points classified": f"{_REPLICATES * len(found.scales):,}",
    }


def _from_the_null(seed: int, method: Callable[..., Any], **sizes: int) -> Row:
    found = method(Y, in_h, project, random_state=seed, **sizes)
    return {
        "p": _with_error(found.p, found.se),
        "selective p": _with_error(found.p_selective, found.se_selective),
        "points classified": f"{found.n_evaluations:,}",
    }


def table(seed: int = 0) -> pd.DataFrame:
    methods = {
        "AU, SI (k = 2)": partial(_multiscale, k=2),
        "AU, SI (k = 3)": partial(_multiscale, k=3),
        "ET, ET-SI": partial(_from_the_null, method=et_pvalues, n_boot=650_000),
        "double bootstrap, SDBP": partial(
            _from_the_null, method=double_bootstrap_pvalues, n_boot=20_000, n_inner=10_000
        ),
    }
    rows = []
    for name, method in methods.items():
        began = time.perf_counter()
        values = method(seed)
        seconds = time.perf_counter() - began
        rows.append({"method": name, **values, "seconds": f"{seconds:.2f}"})
    return pd.DataFrame(rows)
