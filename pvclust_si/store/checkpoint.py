"""The progress of a run, saved every few seconds so that the same call can resume it."""

import hashlib
import json
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import numpy as np

from .._types import Floats, PathLike
from ..bootstrap.tally import Tally
from ..distances.definitions import canonical_metric
from ..result.run import Run, check_counters
from ..settings.parameters import COUNTS, DECLARED, names_of
from .archive import damage_named, from_folder, in_folder, read_archive, write_archive
from .migrations import Meta

_SAVE_SECONDS = 2.0


def _one_spelling(metric: str) -> object:
    try:
        return canonical_metric(metric)
    except ValueError:  # the name of a function
        return metric


def _identity(run: Run) -> dict[str, Any]:
    """Everything but the seed that decides the counts, each in one spelling, as JSON gives it back."""
    settings = run.settings
    blocks = run.matrix.blocks
    identity = {name: getattr(settings, name) for name in names_of(COUNTS)} | {
        "metric": _one_spelling(settings.metric_name),
        "method": settings.method_name,
        "scales": run.sizes.tolist(),
        "data": run.matrix.digest,
        "blocks": None if blocks is None else hashlib.sha256(blocks.astype("<i8").tobytes()).hexdigest(),
        "hypotheses": list(run.hypotheses.values()),
    }
    return json.loads(json.dumps(identity))


def _differences(identity: dict[str, Any], meta: Meta) -> list[str]:
    stored = {name: declared.default for name, declared in DECLARED.items()} | meta["identity"]
    stored["metric"] = _one_spelling(stored["metric"])
    unknown = list(meta.get("unknown", ()))
    if stored["data"] is None or identity["data"] is None:  # one side began as a result of format 1
        unknown.append("data")
    return [name for name, value in identity.items() if name not in unknown and stored.get(name) != value]


def _same_tree(ours: Floats, theirs: Floats) -> bool:
    rounding = 1e-12 * ours[:, 2].max()
    same_merges = np.array_equal(ours[:, :2], theirs[:, :2])
    return same_merges and np.allclose(ours[:, 2], theirs[:, 2], rtol=1e-9, atol=rounding)


def stored_meta(path: PathLike | None) -> Meta:
    """Of a checkpoint, if there is one."""
    return read_archive(path, "checkpoint")[0] if path is not None and Path(path).expanduser().exists() else {}


class Checkpoint:
    """A run's latest tally, and each total that it completed on the way.

    The completed totals let a script that fits and then extends, or draws in rounds, replay its steps exactly.
    With no path, nothing is read or written.
    """

    def __init__(self, path: PathLike | None, run: Run, *, seed_given: bool) -> None:
        self._path = path
        self._linkage = run.tree.linkage
        self._thinned_as_given = run.matrix.thinned_as_given
        self.seed = run.seed
        self._n_boot = run.settings.n_boot
        self._completed: list[Tally] = []
        self._latest: Tally | None = None
        self._unsaved = True
        self._saved_at = 0.0
        if path is not None:
            self._identity = _identity(run)
            if Path(path).expanduser().exists():
                self._resume(path, run, seed_given)

    def _resume(self, path: PathLike, run: Run, seed_given: bool) -> None:
        meta, arrays = read_archive(path, "checkpoint")
        with damage_named(path, "checkpoint"):
            differs = _differences(self._identity, meta)
            # The counts belong to one tree. It also tells apart functions that share a name.
            if not differs and not _same_tree(self._linkage, arrays["linkage"]):
                differs.append("metric or data")
            if seed_given and meta["seed"] != run.seed:
                differs.append("random_state")
            if meta["n_boot"] > run.settings.n_boot and not run.n_boot:
                differs.append("n_boot")
            tallies = [Tally(done, from_folder(str(number), arrays)) for number, done in enumerate(arrays["done"])]
            if not differs:
                for tally in tallies:
                    check_counters(tally.sums, run)
        if differs:
            raise ValueError(
                f"The checkpoint {path} is of other data or settings: it differs in {', '.join(differs)}. "
                "It was left untouched: repeat the call that wrote it, or choose another path."
            )
        self.seed = meta["seed"]
        self._n_boot = meta["n_boot"]
        self._completed = tallies
        self._unsaved = False
        if run.settings.slack:  # which counts of format 1 cannot serve
            self._completed = [tally for tally in tallies if "near" in tally.sums]

    @property
    def replicates(self) -> int:
        return max((int(tally.done.sum()) for tally in self._completed), default=0)

    def furthest(self, start: Tally, total: int) -> Tally:
        """The best point from which to reach ``total`` replicates at each scale."""
        usable = [tally for tally in self._completed if tally.done.max() <= total]
        return max([start, *usable], key=lambda tally: int(tally.done.sum()))

    def record(self, tally: Tally) -> None:
        self._latest = tally
        self._unsaved = True
        if time.monotonic() - self._saved_at > _SAVE_SECONDS:
            self._save()

    def keep(self, tally: Tally) -> None:
        """Note a completed total, which supersedes the partial tallies on the way to it."""
        total = tally.done[0]

        def still_serves(old: Tally) -> bool:
            goes_further = old.done.max() > total
            is_an_earlier_total = old.done.min() == old.done.max() < total
            return bool(goes_further or is_an_earlier_total)

        self._completed = [*filter(still_serves, self._completed), tally]
        self._latest = None

    def _save(self) -> None:
        if self._path is None or not self._unsaved:
            return
        tallies = self._completed if self._latest is None else [*self._completed, self._latest]
        meta = {
            "identity": self._identity,
            "seed": self.seed,
            "n_boot": self._n_boot,
            "thinned_as_given": self._thinned_as_given,
        }
        arrays = {"linkage": self._linkage, "done": np.array([tally.done for tally in tallies])}
        for number, tally in enumerate(tallies):
            arrays |= in_folder(str(number), tally.sums)
        write_archive(self._path, "checkpoint", meta, arrays)
        self._unsaved = False
        self._saved_at = time.monotonic()

    def __enter__(self) -> Self:
        self._save()  # fixes the seed, and finds an unwritable path before any work is done
        return self

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        if kind is None:
            self._save()
        else:
            with suppress(OSError):  # the error under way says more
                self._save()
