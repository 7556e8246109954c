"""How few independent features each cluster could do with."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .analysis import Execution, count_clusters, emptied
from .bootstrap.scales import MIN_SIZE, checked_scales, sizes_at
from .plan import job_of
from .result.result import Result
from .result.run import FEW_UNITS, Run, fit_curves

_STEP = 9 ** (1 / 6)  # that of the wide scales, so that neighbouring windows share 12 of their 13 sizes


def sensitivity(result: Result, execution: Execution) -> pd.DataFrame:
    """Lower the effective number of features step by step, for as long as any cluster keeps passing."""
    run, wide = result.run, checked_scales("wide")
    if run.matrix.draws_members:
        raise ValueError(
            "sensitivity is for resampled features. Here the members are, so genes may be correlated at will."
        )
    least = pd.Series(np.nan, result.table.index)
    holding, worth = set(result.pick(outermost=False)), run.worth
    known = {size: _row(run, at) for at, size in enumerate(run.sizes.tolist())}
    # The further sizes are small: cheap to resample, and too few for normal replicates to stand for.
    job = job_of(replace(run, settings=run.settings.changed(approximate=False)))
    while holding:
        least[sorted(holding)] = np.floor(worth * (1 + 1e-9))
        if (worth := worth / _STEP) < FEW_UNITS:
            break
        sizes = (sizes := sizes_at(worth, wide))[sizes >= MIN_SIZE]
        if new := [size for size in sizes.tolist() if size not in known]:
            more = emptied(replace(run, sizes=np.array(new)))
            more = count_clusters(
                more, replace(job, sizes=more.sizes, central_scale=None), run.n_boot, replace(execution, verbose=False)
            )
            known |= {size: _row(more, at) for at, size in enumerate(new)}
        counters = {name: np.array([known[size][name] for size in sizes]) for name in _row(run, 0)}
        window = replace(run, settings=run.settings.changed(effective_features=worth), sizes=sizes, counters=counters)
        if window.kept.sum() < run.settings.fit_options.min_scales:
            break
        holding &= set(Result.of(window, fit_curves(window)).pick(outermost=False))
    return result.table[["size", run.settings.by]].assign(min_features=least)


def _row(run: Run, scale: int) -> dict[str, object]:
    return {name: counter[scale] for name, counter in run.counters.items() if name != "moved"}
