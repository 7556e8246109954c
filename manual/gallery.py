"""The figures of the manual. The report's picture needs Chromium on the PATH."""

import shutil
import tempfile
from pathlib import Path
from typing import Any

import matplotlib
import pandas as pd

from pvclust_si import PvClust, load_leukaemia, load_lung, read_matrix, save_figure


def draw(root: Path) -> None:
    matplotlib.use("agg")
    folder, (data, patients) = root / "docs/figures", load_leukaemia()
    leukaemia = PvClust(genes="columns", top=500, center=True, slack=0.2, random_state=0).fit(data, groups=patients)
    lung = PvClust(n_boot=10_000, threshold=0.9, n_jobs=-1, random_state=0).fit(load_lung())
    table = read_matrix(root / "datasets/simulated_counts.tsv")
    sheet = pd.read_csv(root / "datasets/simulated_samples.csv", index_col=0)
    counts = PvClust(cluster="columns", normalize="thin", top=500, center=True, random_state=0).fit(table, groups=sheet)
    figures: dict[str, Any] = {
        "leukaemia": leukaemia.plot(width_mm=183, style="compact", strips=["lineage", "molecular"]),
        "heatmap": leukaemia.plot_heatmap(width_mm=183, style="compact"),
        "collapsed": lung.plot(width_mm=89, orientation="horizontal", style="compact", collapse=0.5),
        "counts": counts.plot(width_mm=89),
    }
    for name, figure in figures.items():
        save_figure(figure, folder / f"{name}.png", dpi=170)
    save_figure(lung.plot(compare="au"), folder / "lung.png", dpi=130)
    with tempfile.TemporaryDirectory() as scratch:
        leukaemia.to_html(report := Path(scratch, "report.html"), title="Acute lymphoblastic leukaemia")
        _photograph(report, folder / "report.png")


def _photograph(report: Path, picture: Path) -> None:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-quic"])
        page = browser.new_context(offline=True, viewport={"width": 1300, "height": 1060}).new_page()
        page.goto(report.as_uri())
        page.click('.values[data-id="126"] text')
        page.screenshot(path=picture)
