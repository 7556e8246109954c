import os
import shutil

import pytest

from pvclust_si import PvClust, PvClustWarning

from ..plain import AWKWARD_NAMES, planted

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = [
    pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="needs Chromium on the PATH"),
    pytest.mark.xdist_group("browser"),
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

    def opened(model):
        model.to_html(path := tmp_path / "report.html")
        page = context.new_page()
        page.on("pageerror", problems.append)
        page.on("console", lambda message: problems.append(message.text))
        page.on("request", lambda request: request.url == path.as_uri() or problems.append(request.url))
        page.goto(path.as_uri())
        return page

    yield opened
    context.close()
    assert problems == []


def ids(page, selector):
    return [int(id) for id in page.eval_on_selector_all(selector, "all => all.map(each => each.dataset.id)")]


def test_the_controls_move_the_boxes(show, lung):
    page = show(lung)
    assert sorted(ids(page, ".box")) == list(lung.pick().index)
    page.locator("#threshold").fill("0.5")
    assert sorted(ids(page, ".box")) == list(lung.pick(threshold=0.5).index)
    page.select_option("#by", "au")
    page.check("#flagged")
    page.locator("#threshold").fill("0.9")
    assert sorted(ids(page, ".box")) == lung._result.changed(by="au", include_flagged=True).pick()
    assert page.is_visible("#caution")


def test_a_branch_shows_its_details(show, lung):
    page = show(lung)
    box = page.locator('.branch[data-id="62"]').evaluate("branch => branch.getBoundingClientRect().toJSON()")
    page.mouse.click(box["x"] + 0.75 * box["width"], box["y"])
    text, bounds = page.inner_text("#details"), lung.conf_int().loc[62]
    assert f"{lung.table_.loc[62, 'si']:.3f}\t{bounds.si_low:.3f} – {bounds.si_high:.3f}" in text
    assert set(page.locator("#members li").all_inner_texts()) == set(lung.table_.loc[62, "members"])
    assert page.locator("#curve polyline").count() == 2


def test_the_table_sorts(show, lung):
    page = show(lung)
    for ascending in (False, True):
        page.get_by_role("button", name="size", exact=True).click()
        sizes = list(lung.table_["size"][ids(page, "#clusters tbody tr")])
        assert sizes == sorted(sizes, reverse=not ascending)


def test_methods_and_warnings(show):
    with pytest.warns(PvClustWarning):
        model = PvClust("euclidean", n_boot=20, center=True, random_state=4321).fit(planted(6, 30))
    page = show(model)
    assert page.locator("#warnings li").all_inner_texts() == model.warnings_
    for part in ("seed 4321", "pvclust-si 0.", "euclidean", "centred", "20 replicates", "Terada"):
        assert part in page.inner_text("#methods")


def test_names_stay_text(show, awkward):
    page = show(awkward)
    page.click("#clusters tbody tr:last-child")
    assert set(page.locator("#members li").all_text_contents()) == set(awkward.table_["members"].iloc[-1])
    assert {name for name in AWKWARD_NAMES if len(name) < 24} <= set(page.locator(".leaf").all_text_contents())
    assert "=h</script>" in page.inner_text("#hypotheses")
    assert (page.locator("img").count(), page.title()) == (0, "Cluster support")


def test_search_and_zoom_at_1000_leaves(show):
    page = show(PvClust(n_boot=3, scales=[0.5, 1, 1.5, 2], random_state=0).fit(planted(1000)))
    assert page.locator(".branch").count() == 998
    page.fill("#search", "S777")
    assert page.locator(".leaf.match").all_text_contents() == ["s777"]
    shown = page.locator(".leaf").all_text_contents()
    page.click("#zoom-in")
    assert 0 < page.locator(".leaf").count() < len(shown)
    page.click("#zoom-out")
    page.mouse.move(500, 400), page.mouse.down(), page.mouse.move(700, 400), page.mouse.up()
    assert page.locator(".leaf").all_text_contents() != shown
    page.click("#zoom-all")
    assert page.locator(".branch").count() == 998
