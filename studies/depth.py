"""Libraries that differ in depth: what each preparation makes of them."""

from typing import Any

import numpy as np
import pandas as pd

from pvclust_si import PvClust

from .common import clusters_of, in_parallel, markdown, quietly

LIBRARIES, GENES, FOLD = 12, 2000, 5
PLANTED = [frozenset(range(start, LIBRARIES, 3)) for start in range(3)]
PREPARATIONS: dict[str, dict[str, Any]] = {
    "`log2`": {"log2": True},
    '`normalize="vst"`': {"normalize": "vst"},
    '`normalize="thin"`': {"normalize": "thin"},
}


def simulate(rng: np.random.Generator, effect: float = 0, *, graded: bool = False) -> np.ndarray:
    """Negative binomial counts, genes × libraries. In each of three groups, a tenth of the genes have an effect."""
    base = np.exp(rng.normal(3, 2, (GENES, 1)))
    effects = effect * rng.standard_normal((GENES, 3)) * (rng.random((GENES, 3)) < 0.1)
    depths = np.geomspace(1, FOLD, LIBRARIES) if graded else np.repeat([1, FOLD], LIBRARIES // 2)
    mean = base * np.exp(np.tile(effects, LIBRARIES // 3)) * depths
    return rng.negative_binomial(20, 20 / (20 + mean))


def _one_dataset(number: int, n_boot: int) -> list[dict[str, Any]]:
    rng, rows = np.random.default_rng([11, number]), []
    planted = simulate(rng, 0.7)
    nulls = {"two depths: a pick": simulate(rng), "graded depths: a pick": simulate(rng, graded=True)}
    for name, preparation in PREPARATIONS.items():
        for metric in ("correlation", "euclidean"):
            model = PvClust(metric, cluster="columns", n_boot=n_boot, random_state=rng, **preparation)
            row: dict[str, Any] = {"preparation": name, "distance": metric}
            row |= {design: not quietly(model, null).pick().empty for design, null in nulls.items()}
            clusters = clusters_of(quietly(model, planted).linkage_)
            picks = {clusters[id - 1] for id in model.pick(outermost=False).index}
            inside = any(pick < group for pick in picks for group in PLANTED)
            rows.append(
                row | {"planted: all three found": picks >= set(PLANTED), "planted: a false pick inside one": inside}
            )
    return rows


def table(datasets: int = 40, n_boot: int = 1000, n_jobs: int = -1) -> str:
    results = in_parallel(_one_dataset, [(number, n_boot) for number in range(datasets)], n_jobs)
    runs = pd.DataFrame([row for rows in results for row in rows])
    return markdown(runs.groupby(["preparation", "distance"], sort=False).sum().reset_index())
