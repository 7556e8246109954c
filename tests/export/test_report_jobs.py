"""The report as a reader uses it: changing the decision, finding things, and taking them away."""

import io
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from pvclust_si import PvClust
from pvclust_si.cli import main

from ..plain import planted
from .conftest import IN_A_BROWSER
from .test_report import ids

pytestmark = IN_A_BROWSER
PHONE = {"width": 375, "height": 667}


@pytest.fixture
def page(show, leukaemia):
    return show(leukaemia, populations=True)


def table_of(page, selector):
    rows = page.eval_on_selector_all(
        f"{selector} tr", "rows => rows.map(row => [...row.cells].map(c => c.textContent))"
    )
    return pd.DataFrame(rows[1:], columns=rows[0]).set_index(rows[0][0])


def saved(page, button):
    """By the keyboard."""
    with page.expect_download() as download:
        page.press(button, "Enter")
    return Path(download.value.path()).read_text("utf-8-sig")


def is_on_the_screen(page, selector):
    box = page.locator(selector).first.bounding_box()
    return box["y"] >= 0 and box["y"] + box["height"] <= page.viewport_size["height"]


def test_the_populations_and_the_samples_follow_the_decision(page, leukaemia):
    assert page.is_hidden("#fixed")
    page.select_option("#slack", "0")
    exact = leukaemia.refit(slack=0)
    branch = leukaemia.populations().table.loc["B4", "cluster_id"]
    assert leukaemia.table_.loc[branch, "si"] > 0.9 > exact.table_.loc[branch, "si"]
    assert table_of(page, "#population-table").loc["B4", "SI"] in ("–", f"{exact.table_.loc[branch, 'si']:.2f}")
    boxes = exact.samples()["cluster_id"].astype("string").fillna("")
    assert table_of(page, "#sample-table")["boxed branch"].to_dict() == boxes.to_dict()
    assert "stay those of the run: SI ≥ 0.95 (slack 0.2)" in page.inner_text("#fixed")
    page.click("#restore")
    assert (page.input_value("#slack"), sorted(ids(page, ".box"))) == ("0.2", list(leukaemia.pick().index))


def test_after_back_the_controls_agree_with_the_figure(page, leukaemia):
    page.select_option("#slack", "0")
    page.evaluate("location.href = 'about:blank'")
    page.wait_for_url("about:blank")
    page.go_back()
    page.wait_for_selector(".box")
    shown = leukaemia.refit(slack=float(page.input_value("#slack")))
    assert sorted(ids(page, ".box")) == list(shown.pick().index)


def test_it_opens_with_the_design_then_the_branches_then_the_populations(page):
    tops = [page.locator(each).bounding_box()["y"] for each in ("#lead", "#summary", "#headline", "#tree")]
    assert tops == sorted(tops)
    assert list(table_of(page, "#population-table").index) == ["A", "B", "B4", "B5", "B10"]
    first, *glosses = page.locator("#lead p").all_inner_texts()[:3]
    assert first.startswith("lineage explains")
    assert [each.split()[0] for each in glosses] == ["p", "SI,"]


def test_on_a_phone_the_first_screen_says_how_sure_the_answer_is(page):
    page.set_viewport_size(PHONE)
    assert is_on_the_screen(page, "#lead p") and "SI 0.99" in page.inner_text("#lead p")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert page.locator("#populations .scroll").evaluate("box => box.scrollWidth <= box.clientWidth")


@pytest.mark.filterwarnings("ignore::pvclust_si.PvClustWarning")
def test_an_odd_sample_comes_first(show):
    data = planted(16, 200, strength=3)
    data.iloc[5] = 30 * np.random.default_rng(1).normal(size=200)
    page = show(PvClust("euclidean", n_boot=20, random_state=0).fit(data), populations=True)
    assert page.inner_text("#odd").startswith("s5 is odd")
    assert page.locator("#odd").bounding_box()["y"] < page.locator("#summary").bounding_box()["y"]


@pytest.mark.filterwarnings("ignore::pvclust_si.PvClustWarning")
def test_where_no_test_ran_the_page_claims_none(show):
    page = show(PvClust(n_boot=20, random_state=0).fit(planted(4)), populations=True)
    assert "the test found groups" not in page.inner_text("body")
    assert "no test for a gap was run" in page.inner_text("#about-bars")
    assert all(table.locator("td").count() for table in page.locator("table:visible").all())


def test_the_page_has_the_studys_name_and_its_command(browser, tmp_path):
    planted().to_csv(tmp_path / "liver.csv")
    words = ["fit", str(tmp_path / "liver.csv"), "--cluster", "rows", "--n-boot", "20", "--formats", "svg"]
    assert main([*words, "--out", str(tmp_path / "out"), "--quiet"]) == 0
    page = browser.new_context(offline=True).new_page()
    page.goto((tmp_path / "out/report.html").as_uri())
    assert page.title() == page.inner_text("h1") == "liver.csv"
    assert page.inner_text("#command").startswith(f"pvclust-si {' '.join(words)}")


def test_members_samples_and_methods_are_saved_and_copied(page, leukaemia):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    major = leukaemia.populations().major
    page.press("#population-table tbody tr", "Enter")
    assert saved(page, "[aria-label='Save the members']").split() == list(major.index[major == "A"])
    page.press("[aria-label='Copy the members']", "Enter")
    page.wait_for_selector("#details output:has-text('Copied')")
    assert page.evaluate("navigator.clipboard.readText()").split() == list(major.index[major == "A"])
    samples = pd.read_csv(io.StringIO(saved(page, "[aria-label='Save the table of samples']")), dtype=str)
    assert samples.set_index("name")["population"].to_dict() == major.to_dict()
    assert saved(page, "[aria-label='Save the methods']").startswith(page.inner_text("#methods"))


def test_a_saved_name_is_no_formula(show, awkward):
    samples = pd.read_csv(io.StringIO(saved(show(awkward), "[aria-label='Save the table of samples']")))
    assert [name.removeprefix("'") for name in samples["name"]] == awkward.names_
    assert not samples["name"].str.match("[=+@-]").any()


def test_the_saved_figure_is_the_whole_tree_and_the_caption_says_what_it_has(page):
    def figure():
        root = ElementTree.fromstring(saved(page, "#download-tree"))
        looks = [each.get("class", "").split() for each in root.iter()]
        return sum("leaf" in each for each in looks), sum("match" in each for each in looks)

    page.select_option("#adjust", "holm")
    page.fill("#search", "01005")
    page.press("#search", "Enter")
    assert figure() == (128, 0)
    caption = saved(page, "[aria-label='Save the caption']")
    assert "SI ≥ 0.95 (slack 0.2, Holm-adjusted)" in caption and "Only a part" not in caption
    page.check("#save-view")
    n_leaves, n_marks = figure()
    assert n_leaves < 128 and n_marks > 0
    assert "Only a part of the tree" in page.inner_text("#caption")


def test_an_exact_name_wins_and_an_absent_one_is_explained(show):
    data = planted(n=200).rename(columns={0: "41213_at", 1: "1213_at", 2: "4999_at"}).rename(columns=str)
    data["1213_at"] *= 0.01  # which ``top`` leaves out
    page = show(PvClust(genes="columns", top=100, n_boot=20, random_state=0).fit(data))
    page.fill("#search", " 1213_AT\t")
    assert page.inner_text("#hits").startswith("1213_at is drawn")
    page.fill("#search", "999_at")
    assert page.locator("#feature").count() == 0
    assert page.inner_text("#hits").startswith("Nothing here has that name.")
    page.click("#hits button:text-is('4999_at')")
    assert page.is_visible("#feature")


def test_what_is_found_is_selected_and_typing_does_not_zoom(page):
    n_branches = page.locator(".branch").count()
    page.locator("#search").press_sequentially("01005 ")
    assert page.locator(".branch").count() == n_branches
    assert page.locator("#sample-table tr.selected td").first.text_content() == "01005"
    assert (page.locator(".point.selected").count(), page.inner_text("#details h2")) == (1, "01005")
    for query, heading in (("b4", "Population B4"), ("#89", "Cluster 89"), ("cluster 7", "Cluster 7")):
        page.fill("#search", query)
        assert page.inner_text("#details h2").startswith(f"{heading}:")


def test_a_marker_is_high_or_low_in_a_population(page):
    page.fill("#search", "38319_at")  # CD3D, of T cells
    assert {"high in population A", "low in population B"} <= set(page.locator("#hits button").all_inner_texts())


def test_the_samples_sort_and_are_one_tab_stop(page):
    table = page.locator("#sample-table")
    table.get_by_role("button", name="age", exact=True).click()
    ages = pd.to_numeric(table_of(page, "#sample-table")["age"])
    assert ages.dropna().is_monotonic_decreasing and np.isnan(ages.iloc[-1])
    assert not [title for title in table_of(page, "#sample-table") if "_" in title]
    page.focus("[aria-label='Save the table of samples']")
    for is_inside in (True, False):
        page.keyboard.press("Tab")
        assert table.evaluate("table => table.contains(document.activeElement)") == is_inside


def test_a_row_opens_its_panel_in_view_and_escape_comes_back(page):
    page.set_viewport_size({"width": 1366, "height": 650})
    page.focus("#sample-table tbody tr")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    name = table_of(page, "#sample-table").index[1]
    assert page.inner_text("#details h2") == name and is_on_the_screen(page, "#details h2")
    page.keyboard.press("Escape")
    assert page.locator("#details h2").count() == 0
    assert page.evaluate("document.activeElement.cells[0].textContent") == name


@pytest.mark.parametrize("width", [375, 1400])
def test_the_key_is_whole(page, width):
    page.set_viewport_size({"width": width, "height": 800})
    page.select_option("#adjust", "bh")
    key = page.locator("#key").bounding_box()
    texts = page.locator("#key text")
    assert "SI ≥ 0.95 (slack 0.2, Benjamini–Hochberg-adjusted)" in texts.all_text_contents()
    assert (
        texts.evaluate_all("all => Math.max(...all.map(t => t.getBoundingClientRect().right))")
        <= key["x"] + key["width"]
    )


def test_printed_tables_have_headings_that_repeat(page):
    page.emulate_media(media="print")
    displays = page.eval_on_selector_all("table:has(td)", "all => all.map(t => getComputedStyle(t.tHead).display)")
    assert len(displays) >= 4 and set(displays) == {"table-header-group"}
