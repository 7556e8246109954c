"""The report of a large tree in a browser. Needs Chromium on the PATH."""

import shutil
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np

from pvclust_si import PvClust

from .measure import Rows
from .one_fit import matrix

# The second frame begins only once the first has been painted.
_PAINTED = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


def report() -> Rows:
    from playwright.sync_api import sync_playwright

    yield "leaves", "file, MB", "opens in, s", "changes slack in, s"
    values = matrix("1000x100")
    values += values[np.arange(1000) // 10]  # a hundred groups, so that there are boxes to draw
    model = PvClust(n_boot=100, n_jobs=-1, random_state=0).fit(values, groups=dict(enumerate("abcd" * 250)))
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        file = Path(folder, "report.html")
        model.to_html(file)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        opening = []
        changing = []
        for _ in range(5):
            page = browser.new_context(offline=True, viewport={"width": 1366, "height": 768}).new_page()
            began = time.perf_counter()
            page.goto(file.as_uri())
            page.evaluate(_PAINTED)
            opened = time.perf_counter()
            page.select_option("#slack", "0.2")
            page.evaluate(_PAINTED)
            changing.append(time.perf_counter() - opened)
            opening.append(opened - began)
            page.close()
        yield "1,000", f"{file.stat().st_size / 1e6:.1f}", f"{median(opening):.2f}", f"{median(changing):.2f}"
