"""The figures of the manual. The report's picture needs Chromium on the PATH."""

import shutil
import tempfile
import warnings
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pandas as pd

from pvclust_si import PvClust, PvClustWarning, auto, load_leukaemia, load_lung, read_matrix, save_figure


def draw(root: Path) -> None:
    matplotlib.use("agg")
    folder = root / "docs/figures"
    data, patients = load_leukaemia()
    leukaemia = auto(data, groups=patients, verbose=False)
    lung = PvClust(n_boot=10_000, threshold=0.9, n_jobs=-1, random_state=0).fit(load_lung())
    table = read_matrix(root / "datasets/simulated_counts.tsv")
    sheet = pd.read_csv(root / "datasets/simulated_samples.csv", index_col=0)
    counts = PvClust(cluster="columns", normalize="thin", top=500, center=True, random_state=0).fit(table, groups=sheet)
    page: dict[str, Any] = {"width_mm": 183, "style": "compact", "populations": True}
    figures: dict[str, Any] = {
        "leukaemia": leukaemia.plot(ids=False, **page),
        "heatmap": leukaemia.plot_heatmap(features="markers", gaps=True, **page),
        "map": leukaemia.plot_map(color="molecular"),
        "collapsed": lung.plot(width_mm=89, orientation="horizontal", style="compact", collapse=0.5),
        "modules": _modules(data, patients),
        "counts": counts.plot(width_mm=89, style="compact"),
    }
    for name, values in four_cases().items():
        model = PvClust("euclidean", "ward", slack=0.2, random_state=0)
        with warnings.catch_warnings(action="ignore", category=PvClustWarning):  # of the case with six features
            model.fit(values)
        figures[f"case-{name}"] = model.plot(
            width_mm=110, height_mm=50, style="compact", labels=False, ids=False, populations=True
        )
    for name, figure in figures.items():
        save_figure(figure, folder / f"{name}.png", dpi=170)
    save_figure(lung.plot(compare="au"), folder / "lung.png", dpi=130)
    with tempfile.TemporaryDirectory() as scratch:
        report = Path(scratch, "report.html")
        leukaemia.to_html(report, title="Acute lymphoblastic leukaemia", populations=True)
        _photograph(report, folder / "report.png")


def _modules(data: pd.DataFrame, patients: pd.DataFrame) -> Any:
    data = data[data.var().nlargest(60).index]
    settings: dict[str, Any] = {"genes": "columns", "center": True, "slack": 0.2, "random_state": 0}
    samples = PvClust(**settings).fit(data, groups=patients[["lineage"]])
    genes = PvClust(cluster="columns", **settings).fit(data)
    return samples.plot_heatmap(feature_tree=genes, zscore=True, style="compact", width_mm=183)


def four_cases() -> dict[str, Any]:
    """Thirty samples, with or without stable branches, and with or without a gap."""
    rng = np.random.default_rng(0)
    group = np.repeat([-1, 1], 15)[:, None]
    factors = rng.standard_normal((30, 3)) @ rng.standard_normal((3, 1000))
    return {
        "both": 0.5 * group * rng.standard_normal(200) + rng.standard_normal((30, 200)),
        "stable": factors + rng.standard_normal((30, 1000)),
        "separate": 2 * group + rng.standard_normal((30, 6)),
        "neither": rng.standard_normal((30, 200)),
    }


def _photograph(report: Path, picture: Path) -> None:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-quic"])
        page = browser.new_context(offline=True, viewport={"width": 1366, "height": 1200}).new_page()
        page.goto(report.as_uri())
        page.click('.bar[data-population="A"]', position={"x": 3, "y": 3})
        page.screenshot(path=picture)
