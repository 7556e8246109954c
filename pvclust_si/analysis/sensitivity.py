"""How few independent features each cluster could do with."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..bootstrap.scales import MIN_SIZE, checked_scales, sizes_at
from ..result.result import Result
from ..result.run import FEW_UNITS, Run, fit_curves
from .plan import job_of
from .steps import Execution, count_clusters, emptied

MEMBERS_ARE_RESAMPLED = (
    "sensitivity is for resampled features. Here the members are, so genes may be correlated at will: leave it out."
)
_STEP = 9 ** (1 / 6)  # that of the wide scales, so that neighbouring windows share 12 of their 13 sizes


def sensitivity(result: Result, execution: Execution) -> pd.DataFrame:
    """Lower the effective number of features step by step, for as long as any cluster keeps passing."""
    run = result.run
    if run.matrix.draws_members:
        raise ValueError(MEMBERS_ARE_RESAMPLED)
    windows = _Windows(run, replace(execution, verbose=False))
    least = pd.Series(np.nan, result.table.index)
    holding = set(result.pick(outermost=False))  # the clusters that have passed at every step so far
    n_independent = run.n_independent
    while holding:
        least[sorted(holding)] = np.floor(n_independent * (1 + 1e-9))
        n_independent /= _STEP
        if n_independent < FEW_UNITS:
            break
        window = windows.about(n_independent)
        if window.kept.sum() < run.settings.fit_options.min_scales:
            break
        holding &= set(Result.of(window, fit_curves(window)).pick(outermost=False))
    return result.table[["size", run.settings.by]].assign(min_features=least)


class _Windows:
    """Runs on the wide scales about ever fewer features. Each replicate size is counted once."""

    def __init__(self, run: Run, execution: Execution) -> None:
        self.run = run
        self.execution = execution
        self.by_size = _counters_by_size(run)
        # The further sizes are small: cheap to resample, and too few for normal replicates to stand for.
        self.job = job_of(replace(run, settings=run.settings.changed(approximate=False)))

    def about(self, n_independent: float) -> Run:
        sizes = sizes_at(n_independent, checked_scales("wide"))
        sizes = sizes[sizes >= MIN_SIZE]
        self._count([size for size in sizes.tolist() if size not in self.by_size])
        rows = [self.by_size[size] for size in sizes]
        counters = {name: np.array([row[name] for row in rows]) for name in rows[0]}
        settings = self.run.settings.changed(effective_features=n_independent)
        return replace(self.run, settings=settings, sizes=sizes, counters=counters)

    def _count(self, sizes: list[int]) -> None:
        if not sizes:
            return
        empty = emptied(replace(self.run, sizes=np.array(sizes)))
        job = replace(self.job, sizes=empty.sizes, central_scale=None)
        self.by_size |= _counters_by_size(count_clusters(empty, job, self.run.n_boot, self.execution))


def _counters_by_size(run: Run) -> dict[int, dict[str, object]]:
    by_scale = {name: counter for name, counter in run.counters.items() if name != "moved"}
    sizes = enumerate(run.sizes.tolist())
    return {size: {name: counter[scale] for name, counter in by_scale.items()} for scale, size in sizes}
