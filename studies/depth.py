"""Libraries that differ in depth: what each preparation makes of them."""

from itertools import product
from typing import Any

import numpy as np

from pvclust_si import PvClust

from .common import Row, all_rows, clusters_of, markdown, quietly

LIBRARIES = 12
GENES = 2000
FOLD = 5  # the deepest library over the shallowest
_SIZE = 20  # of the negative binomial: a dispersion of 0.05
PLANTED = [frozenset(range(start, LIBRARIES, 3)) for start in range(3)]
PREPARATIONS: dict[str, dict[str, Any]] = {
    "`log2`": {"log2": True},
    '`normalize="vst"`': {"normalize": "vst"},
    '`normalize="thin"`': {"normalize": "thin"},
}


def simulate(rng: np.random.Generator, effect: float = 0, *, graded: bool = False) -> np.ndarray:
    """Negative binomial counts, genes × libraries. In each of three groups, a tenth of the genes have an effect."""
    base = np.exp(rng.normal(3, 2, (GENES, 1)))
    effects = effect * rng.standard_normal((GENES, 3))
    is_affected = rng.random((GENES, 3)) < 0.1
    group = np.arange(LIBRARIES) % 3
    depths = np.geomspace(1, FOLD, LIBRARIES) if graded else np.repeat([1, FOLD], LIBRARIES // 2)
    mean = base * np.exp((effects * is_affected)[:, group]) * depths
    return rng.negative_binomial(_SIZE, _SIZE / (_SIZE + mean))


def _one_dataset(number: int, n_boot: int) -> list[Row]:
    rng = np.random.default_rng([11, number])
    planted = simulate(rng, effect=0.7)
    two_depths = simulate(rng)
    graded_depths = simulate(rng, graded=True)
    rows = []
    for name, metric in product(PREPARATIONS, ("correlation", "euclidean")):
        model = PvClust(metric, cluster="columns", n_boot=n_boot, random_state=rng, **PREPARATIONS[name])
        row: Row = {"preparation": name, "distance": metric}
        row["two depths: a pick"] = not quietly(model, two_depths).pick().empty
        row["graded depths: a pick"] = not quietly(model, graded_depths).pick().empty

        clusters = clusters_of(quietly(model, planted).linkage_)
        picks = {clusters[id - 1] for id in model.pick(outermost=False).index}
        row["planted: all three found"] = picks >= set(PLANTED)
        row["planted: a false pick inside one"] = any(pick < group for pick, group in product(picks, PLANTED))
        rows.append(row)
    return rows


def table(datasets: int = 40, n_boot: int = 1000, n_jobs: int = -1) -> str:
    """Counts of data sets."""
    runs = all_rows(_one_dataset, [(number, n_boot) for number in range(datasets)], n_jobs)
    return markdown(runs.groupby(["preparation", "distance"], sort=False).sum().reset_index())
