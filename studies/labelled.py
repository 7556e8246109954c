"""Real tables with known classes: our populations beside the peers, odd samples, and placing one half by the other.

A folder holds each table as NAME.csv.gz (samples × features), and its classes as NAME.classes.csv.
"""

import subprocess
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import cut_tree
from scipy.spatial.distance import squareform
from sklearn.datasets import load_wine
from sklearn.metrics import adjusted_rand_score, silhouette_score

from pvclust_si import PvClust, PvClustWarning, auto
from pvclust_si.analysis.plan import distance_maker
from pvclust_si.data.odd import odd_samples

from .common import Floats, Row, all_rows, in_parallel, markdown

MAJOR = "`populations()`, major"
FINEST = "`populations()`, finest"
_LEAST_CLASS = 5  # samples. A smaller class is not counted
_RECOVERED = 0.75  # the Jaccard index of a class and a group
_NOISE = 1.5  # times each feature's standard deviation
_TRIES = 5  # of a random choice, in each table


def write_traits(folder: Path) -> None:
    """Tables of a few traits, from R's packages and scikit-learn."""
    folder.mkdir(parents=True, exist_ok=True)
    subprocess.check_call(["Rscript", Path(__file__).with_name("traits.R"), folder])
    wine = load_wine(as_frame=True)
    wine.data.rename(index="s{}".format).to_csv(folder / "wine.csv.gz")
    wine.target.rename(index="s{}".format).to_csv(folder / "wine.classes.csv")


def names_in(folder: Path) -> list[str]:
    names = sorted(path.name.removesuffix(".classes.csv") for path in folder.glob("*.classes.csv"))
    if not names:
        raise SystemExit(f"{folder} has no NAME.classes.csv: give --tables, as docs/calibration.md describes.")
    return names


def _read(folder: Path, name: str) -> tuple[pd.DataFrame, pd.Series]:
    table = pd.read_csv(folder / f"{name}.csv.gz", index_col=0)
    classes = pd.read_csv(folder / f"{name}.classes.csv", index_col=0).iloc[:, 0]
    return table, classes.loc[table.index]


def _fitted(table: pd.DataFrame) -> PvClust:
    """Populations need only the tree, so the bootstrap is a token."""
    warnings.simplefilter("ignore", PvClustWarning)
    return auto(table, cluster="rows", genes="columns", n_boot=5, verbose=False)


# Beside the peers


def _best_silhouette(model: PvClust, distances: Floats) -> Any:
    cuts = cut_tree(model.linkage_, n_clusters=range(2, 11)).T
    return max(cuts, key=lambda groups: silhouette_score(distances, groups, metric="precomputed"))


def _peers_in_r(values: Floats, distances: Floats, model: PvClust) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "values"), values)
        np.savetxt(Path(folder, "distances"), distances)
        linkage = "ward.D2" if model.method == "ward" else model.method
        command = ["Rscript", str(Path(__file__).with_name("peers.R")), folder, linkage]
        subprocess.run(command, check=True, capture_output=True)
        return pd.read_csv(Path(folder, "groups.csv"))


def _codes(labels: Any) -> Any:
    """A sample that is in no group counts as a group of its own."""
    codes, _ = pd.factorize(np.asarray(labels, object))
    return np.where(codes < 0, -1 - np.arange(len(codes)), codes)


def _recovered(classes: pd.Series, groups: Any) -> set[Any]:
    shared = pd.crosstab(classes.to_numpy(), _codes(groups))
    sizes = shared.sum(axis=1)
    in_either = np.add.outer(sizes.to_numpy(), shared.sum().to_numpy()) - shared
    best = (shared / in_either).max(axis=1)
    return set(best.index[(best >= _RECOVERED) & (sizes >= _LEAST_CLASS)])


def _contest(folder: Path, name: str) -> list[Row]:
    table, classes = _read(folder, name)
    model = _fitted(table)
    result = model._result
    values = result.run.matrix.data("the peers").astype(float)
    distances = squareform(distance_maker(result.run.matrix, result.settings)(values).observed())
    found = model.populations()
    divisions = {
        MAJOR: found.major,
        FINEST: found.labels,
        "`separation()`": model.separation().labels,
        "the cut of best silhouette": _best_silhouette(model, distances),
        **_peers_in_r(values, distances, model),
    }
    rows = []
    for method, groups in divisions.items():
        recovered = _recovered(classes, groups)
        if method == FINEST:  # a user sees both rows of bars
            recovered |= _recovered(classes, found.major)
        rows.append(
            {
                "table": name,
                "method": method,
                "index": adjusted_rand_score(classes, _codes(groups)),
                "recovered": len(recovered),
                "classes": (classes.value_counts() >= _LEAST_CLASS).sum(),
                "is_whole": pd.Series(groups).nunique() == 1,
            }
        )
    return rows


def contest(folder: Path, n_jobs: int = -1) -> tuple[pd.DataFrame, str]:
    """Each table's figures, and their summary."""
    runs = all_rows(_contest, [(folder, name) for name in names_in(folder)], n_jobs)
    ours = runs.loc[runs["method"] == MAJOR, "index"].to_numpy()
    rows = []
    for method, some in runs.groupby("method", sort=False):
        rows.append(
            {
                "method": method,
                "mean index": f"{some['index'].mean():.3f}",
                f"classes recovered, of {some['classes'].sum()}": some["recovered"].sum(),
                f"left whole, of {len(some)}": some["is_whole"].sum(),
                "beats our major ones by 0.1": np.sum(some["index"].to_numpy() > ours + 0.1),
            }
        )
    return runs, markdown(pd.DataFrame(rows))


# Odd samples


def _odd(folder: Path, name: str) -> Row:
    table, _ = _read(folder, name)
    model = _fitted(table)
    values = np.log2(table.to_numpy().clip(0) + 1) if model.log2 else table.to_numpy(float)
    rng = np.random.default_rng([31, *name.encode()])
    n_found = 0
    for victim in rng.choice(len(values), _TRIES, replace=False):
        spoilt = values.copy()
        spoilt[victim] += _NOISE * values.std(axis=0) * rng.standard_normal(values.shape[1])
        n_found += victim in odd_samples(spoilt, own_units=model.standardize)
    return {"samples": len(table), "flagged": len(model._result.run.matrix.odd_ones), "found": n_found}


def odd(folder: Path, n_jobs: int = -1) -> str:
    runs = pd.DataFrame(in_parallel(_odd, [(folder, name) for name in names_in(folder)], n_jobs))
    totals = runs.sum()
    figures = {
        "samples flagged": f"{totals['flagged']} of {totals['samples']:,}",
        f"found, with {_NOISE} sd of noise added": f"{totals['found']} of {_TRIES * len(runs)}",
    }
    return markdown(pd.DataFrame([figures]))


# Placing one half by the other


def _halves(folder: Path, name: str) -> list[Row]:
    table, _ = _read(folder, name)
    whole = _fitted(table).populations().major
    if whole.nunique() == 1:
        return []
    rng = np.random.default_rng([37, *name.encode()])
    rows = []
    for _ in range(_TRIES):
        is_old = rng.permutation(len(table)) < len(table) // 2
        found = _fitted(table[is_old]).populations()
        placed = found.predict(table[~is_old])["major"]
        shuffled = table[~is_old].astype(float)
        shuffled[:] = np.random.default_rng(0).permuted(shuffled.to_numpy(), axis=1)  # each sample's own genes
        # Letters mean nothing across fits. Each of the half's stands for the whole's that most of its members have.
        meaning = pd.crosstab(found.major, whole[is_old]).idxmax(axis=1)
        agrees = placed.map(meaning) == whole[~is_old]
        rows.append(
            {
                "the half has": "several populations" if found.major.nunique() > 1 else "one population",
                "new": len(placed),
                "placed": placed.notna().sum(),
                "agree": agrees.sum(),
                "shuffled placed": found.predict(shuffled)["major"].notna().sum(),
            }
        )
    return rows


def halves(folder: Path, n_jobs: int = -1) -> str:
    """Of the tables that have several populations as a whole."""
    runs = all_rows(_halves, [(folder, name) for name in names_in(folder)], n_jobs)
    rows = []
    for outcome, some in runs.groupby("the half has"):
        rows.append(
            {
                "the fitted half has": outcome,
                "halvings": len(some),
                "new samples placed, %": f"{100 * some['placed'].sum() / some['new'].sum():.1f}",
                "of which as in the whole, %": f"{100 * some['agree'].sum() / some['placed'].sum():.1f}",
                "placed with shuffled genes, %": f"{100 * some['shuffled placed'].sum() / some['new'].sum():.1f}",
            }
        )
    return markdown(pd.DataFrame(rows))
