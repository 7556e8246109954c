import os
import shutil

import pytest

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
IN_A_BROWSER = [
    pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="needs Chromium on the PATH"),
    pytest.mark.xdist_group("browser"),
    pytest.mark.slow,
]


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-quic"])


@pytest.fixture
def show(browser, tmp_path):
    """Open a model's report offline. It must raise no error and ask for nothing but itself."""
    context, problems = browser.new_context(offline=True, viewport={"width": 1400, "height": 1000}), []

    def opened(model, **options):
        model.to_html(path := tmp_path / "report.html", **options)
        page = context.new_page()
        page.on("pageerror", problems.append)
        page.on("console", lambda message: problems.append(message.text))
        page.on(
            "request",
            lambda request: (
                request.url == path.as_uri()
                or request.url.startswith(("data:", "blob:"))
                or problems.append(request.url)
            ),
        )
        page.goto(path.as_uri())
        return page

    yield opened
    context.close()
    assert problems == []
