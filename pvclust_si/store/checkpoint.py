"""The progress of a run, saved every few seconds so that the same call can resume it."""

import hashlib
import json
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import numpy as np

from .._types import PathLike
from ..bootstrap.tally import Tally
from ..distances import canonical_metric
from ..result.result import Run
from .archive import damage_named, read_archive, write_archive

_SAVE_SECONDS = 2.0


def _identity(run: Run) -> dict[str, Any]:
    """Everything but the seed that decides the counts."""
    settings, values = run.settings, run.matrix.data("a checkpoint")
    digest = hashlib.sha256(json.dumps([run.matrix.names, values.shape]).encode())
    for row in values:  # missing cells come in several bit patterns
        digest.update(np.where(np.isnan(row), np.inf, row).astype("<f8").tobytes())
    return {
        **{name: getattr(settings, name) for name in ("cluster", "method", "missing", "ties", "power", "convention")},
        "metric": settings.metric_name if callable(settings.metric) else canonical_metric(settings.metric),
        "data": digest.hexdigest(),
        "scales": run.sizes.tolist(),
        "hypotheses": [list(members) for members in run.hypotheses.values()],
    }


class Checkpoint:
    """A run's latest tally, and each total that it completed on the way.

    The completed totals let a script that fits and then extends, or draws in rounds, replay its steps exactly.
    With no path, nothing is read or written.
    """

    def __init__(self, path: PathLike | None, run: Run, *, seed_given: bool) -> None:
        if path is not None and not isinstance(path, str | os.PathLike):
            raise ValueError(f"checkpoint must be the path of a file, not {path!r}.")
        self._path, self._linkage = path, run.tree.linkage
        self.seed, self._n_boot = run.seed, run.settings.n_boot
        self._completed: list[Tally] = []
        self._latest: Tally | None = None
        self._unsaved, self._saved_at = True, 0.0
        if path is not None:
            self._identity = _identity(run)
            if Path(path).expanduser().exists():
                self._resume(path, run, seed_given)

    def _resume(self, path: PathLike, run: Run, seed_given: bool) -> None:
        meta, arrays = read_archive(path, "checkpoint")
        with damage_named(path, "checkpoint"):
            differs = [name for name, value in self._identity.items() if meta["identity"][name] != value]
            # Functions can share a name, so the tree has to vouch for them.
            if (
                not differs
                and callable(run.settings.metric)
                and not np.allclose(arrays["linkage"], self._linkage, atol=0)
            ):
                differs.append("metric")
            if seed_given and meta["seed"] != run.seed:
                differs.append("random_state")
            if meta["n_boot"] > run.settings.n_boot and not run.n_boot:
                differs.append("n_boot")
            tallies = [Tally(done, sums) for done, sums in zip(arrays["done"], arrays["sums"], strict=True)]
        if differs:
            raise ValueError(
                f"The checkpoint {os.fspath(path)} is of other data or settings: it differs in {', '.join(differs)}. "
                "It was left untouched: repeat the call that wrote it, or choose another path."
            )
        self.seed, self._n_boot, self._completed, self._unsaved = meta["seed"], meta["n_boot"], tallies, False

    @property
    def replicates(self) -> int:
        return max((int(tally.done.sum()) for tally in self._completed), default=0)

    def furthest(self, start: Tally, total: int) -> Tally:
        """The best point from which to reach ``total`` replicates a scale."""
        usable = [tally for tally in self._completed if tally.done.max() <= total]
        return max([start, *usable], key=lambda tally: int(tally.done.sum()))

    def record(self, tally: Tally) -> None:
        self._latest, self._unsaved = tally, True
        if time.monotonic() - self._saved_at > _SAVE_SECONDS:
            self._save()

    def keep(self, tally: Tally) -> None:
        """Note a completed total, which supersedes the partial tallies on the way to it."""
        total = tally.done[0]
        self._completed = [
            *(old for old in self._completed if old.done.max() > total or old.done.min() == old.done.max() < total),
            tally,
        ]
        self._latest = None

    def _save(self) -> None:
        if self._path is None or not self._unsaved:
            return
        tallies = self._completed if self._latest is None else [*self._completed, self._latest]
        meta = {"identity": self._identity, "seed": self.seed, "n_boot": self._n_boot}
        arrays = {name: np.array([getattr(tally, name) for tally in tallies]) for name in ("done", "sums")}
        write_archive(self._path, "checkpoint", meta, arrays | {"linkage": self._linkage})
        self._unsaved, self._saved_at = False, time.monotonic()

    def __enter__(self) -> Self:
        self._save()  # fixes the seed, and finds an unwritable path before any work is done
        return self

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        if kind is None:
            self._save()
        else:
            with suppress(OSError):  # the error under way says more
                self._save()
