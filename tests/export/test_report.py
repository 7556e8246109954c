import json
import re
from xml.etree import ElementTree

import pandas as pd
import pytest

from manual.__main__ import build_site
from pvclust_si import PvClust, PvClustWarning, read_matrix
from pvclust_si.cli import main
from pvclust_si.export.methods import methods_parts

from ..plain import AWKWARD_NAMES, DATA, ROOT, planted
from .conftest import IN_A_BROWSER

pytestmark = IN_A_BROWSER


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
    page.mouse.click(box["x"] + 0.75 * box["width"], box["bottom"])
    text, bounds = page.inner_text("#details"), lung.conf_int().loc[62]
    assert f"{lung.table_.loc[62, 'si']:.3f}\t{bounds.si_low:.3f} – {bounds.si_high:.3f}" in text
    assert set(page.locator("#members li").all_inner_texts()) == set(lung.table_.loc[62, "members"])
    assert page.locator("#curve polyline").count() == 2


def test_the_table_sorts(show, lung):
    page = show(lung)
    for ascending in (False, True):
        page.locator("#clusters").get_by_role("button", name="size", exact=True).click()
        sizes = list(lung.table_["size"][ids(page, "#clusters tbody tr")])
        assert sizes == sorted(sizes, reverse=not ascending)


def test_the_tables_cells_follow_the_controls(show, lung):
    page = show(lung)

    def column(name):
        position = page.locator("#clusters th").all_text_contents().index(name) + 1
        return [float(text) for text in page.locator(f"#clusters td:nth-child({position})").all_text_contents()]

    page.select_option("#slack", "0.2")
    assert column("si") == pytest.approx(list(lung.refit(slack=0.2).table_["si"]), abs=1e-3)
    page.select_option("#adjust", "bh")
    adjusted = lung.refit(slack=0.2, adjust="bh").table_["p_adjusted"]
    assert column("p_adjusted") == pytest.approx(list(adjusted), rel=0.05)  # two digits are shown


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
    page = show(model := PvClust(n_boot=3, scales=[0.5, 1, 1.5, 2], random_state=0).fit(planted(1000)))
    labelled = model.table_.loc[ids(page, ".values")]
    assert set() < set(model.pick().index) <= set(labelled.index)
    assert set(labelled["status"]) <= {"ok", "always"}
    assert page.locator(".branch").count() == 998
    page.fill("#search", "S777")
    page.press("#search", "Enter")
    assert page.locator(".leaf.match").all_text_contents() == ["s777"]
    shown = page.locator(".leaf").all_text_contents()
    page.click("#zoom-in")
    assert 0 < page.locator(".leaf").count() < len(shown)
    page.click("#zoom-out")
    page.mouse.move(500, 400), page.mouse.down(), page.mouse.move(700, 400), page.mouse.up()
    assert page.locator(".leaf").all_text_contents() != shown
    page.click("#zoom-all")
    assert page.locator(".branch").count() == 998


def selected(page):
    return int(page.inner_text("#details h2").split()[1].rstrip(":"))


def test_a_stem_and_its_numbers_select_their_own_cluster(show, lung):
    page = show(lung)
    for id in (31, 55, 62):
        box = page.locator(f'.branch[data-id="{id}"]').evaluate("branch => branch.getAttribute('d')")
        (x, level, top), corner = (
            map(float, re.search(r".*M(.*),(.*)V(.*)", box).groups()),
            page.locator("#tree").bounding_box(),
        )
        page.mouse.click(corner["x"] + 1 + x, corner["y"] + 1 + 0.3 * level + 0.7 * top)
        assert selected(page) == id
    page.click('.values[data-id="37"] text')
    assert selected(page) == 37


def test_slack_and_adjustment_move_the_boxes_the_table_and_the_methods(show, leukaemia):
    page = show(leukaemia)
    for slack, adjust, threshold in ((0.2, None, 0.95), (0, "holm", 0.9), (0.3, "bh", 0.8), (0.1, "holm", 0.5)):
        page.select_option("#slack", f"{slack:g}"), page.select_option("#adjust", adjust or "")
        page.locator("#threshold").fill(str(threshold))
        model = leukaemia.refit(slack=slack, adjust=adjust, threshold=threshold)
        assert sorted(ids(page, ".box")) == list(model.pick().index)
        assert page.inner_text("#methods") == " ".join(
            methods_parts(model._result, None, model._design_if_any(model._result))
        )
    with page.expect_download() as download:
        page.click("#download-table")
    table = pd.read_csv(download.value.path(), index_col="id")
    pd.testing.assert_frame_equal(
        table[["si", "p_adjusted"]], model.table_[["si", "p_adjusted"]], check_index_type=False
    )
    assert set(json.loads(table.loc[89, "members"])) == set(model.table_.loc[89, "members"])


def test_a_cluster_is_explained_and_annotations_are_searched(show, leukaemia):
    page = show(leukaemia, title="<b>Mine</b>", labels={"01003": "first"})
    page.click('.values[data-id="89"] text')
    assert "lineage: 33 of 33 T" in page.inner_text("#makeup")
    assert page.inner_text("#markers").startswith(leukaemia.markers(89).index[0])
    assert "first" in page.locator("#members li").all_inner_texts()
    page.click('.values[data-id="126"] text')
    share = leukaemia.membership(126)[list(leukaemia.table_.loc[126, "members"])]
    assert page.inner_text("#wanderers").startswith(f"{share.idxmin()} leaves in {1 - share.min():.0%}")
    page.fill("#search", "t")
    assert (page.inner_text("#found"), page.title()) == ("1 of 33", "<b>Mine</b>")
    with page.expect_download() as download:
        page.click("#download-tree")
    drawing = ElementTree.parse(download.value.path())
    assert "lineage" in [text.text for text in drawing.findall(".//{*}text")]
    assert len(drawing.findall(".//{*}image")) == 1


def test_the_keyboard_and_the_wheel(show, lung):
    page = show(lung)
    page.focus("#tree")
    for key, id in (("ArrowDown", 71), ("ArrowDown", 70), ("ArrowUp", 71)):
        page.keyboard.press(key)
        assert selected(page) == id
    page.keyboard.press("+")
    assert (shown := page.locator(".leaf").count()) < 73
    page.mouse.move(500, 400), page.mouse.wheel(0, 300)
    page.wait_for_timeout(300)
    assert (page.evaluate("scrollY") > 0, page.locator(".leaf").count()) == (True, shown)


@pytest.mark.parametrize("width", [375, 1400])
def test_nothing_is_clipped(show, width):
    page = show(PvClust(n_boot=5).fit(planted(6).set_axis([f"{letter}{'W' * 26}" for letter in "abcdef"])))
    page.set_viewport_size({"width": width, "height": 800})
    page.click("#zoom-all")
    tree, names = page.locator("#tree").bounding_box(), [leaf.bounding_box() for leaf in page.locator(".leaf").all()]
    assert max(box["y"] + box["height"] for box in names) <= tree["y"] + tree["height"]
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_populations_have_bars_a_table_and_a_sentence(show):
    model = PvClust(n_boot=20, random_state=0).fit(planted(strength=3).set_axis(AWKWARD_NAMES[:12]))
    page = show(model, separation=model.separation())
    assert page.locator(".bar").count() == 3
    assert "Populations" in page.inner_text("#group-key")
    assert page.locator("#population-table tr").count() == 1 + 3
    assert page.locator("#sample-table td:first-child").all_text_contents() == AWKWARD_NAMES[:12]
    assert "3 separate populations, of 4, 4 and 4 objects" in page.inner_text("#methods")
    assert show(model).is_hidden("#populations")


def test_the_picks_that_an_outlier_would_hide(show):
    model = PvClust("binary", random_state=0).fit(read_matrix(DATA / "inputs/fields/outgroup_hides_groups.csv"))
    page = show(model)
    assert sorted(ids(page, ".box")) == sorted(model._result.boxed())
    assert "Picks among the rest: 3" in page.inner_text("#summary")


def test_the_key_and_the_hits_need_no_scrolling_on_a_laptop(show, leukaemia):
    page = show(leukaemia)
    page.set_viewport_size({"width": 1366, "height": 650})  # what a browser leaves of 768
    page.fill("#search", "BCR/ABL")
    for selector in ("#key", "#hits", "circle.match", "#heat"):
        box = page.locator(selector).first.bounding_box()
        assert box["y"] + box["height"] <= 650, selector


def test_the_downloaded_tree_has_its_key_and_no_advice(show, leukaemia):
    page = show(leukaemia)
    with page.expect_download() as download:
        page.click("#download-tree")
    root = ElementTree.parse(download.value.path())
    texts = {each.text for each in root.findall(".//{*}text")}
    assert {"BCR/ABL", "stable branch", "SI ≥ 0.95 (slack 0.2)"} <= texts
    assert "Zoom in to see the names." not in texts
    fills = [
        {each.get("fill") for each in root.findall(f".//{{*}}rect[@class='{kind}']")} for kind in ("cell", "swatch")
    ]
    assert len(fills[0]) > 10 and fills[0] - {"none"} <= fills[1]


def test_on_a_phone_the_details_open_on_the_screen(show, lung):
    page = show(lung)
    page.set_viewport_size({"width": 390, "height": 750})
    page.click('.values[data-id="62"] text')
    assert 0 < page.locator("#details h2").bounding_box()["y"] < 700
    page.click("#close")
    assert not page.locator("#details h2").count()


def test_a_gene_is_found_and_drawn(show, leukaemia):
    page, id = show(leukaemia), leukaemia.pick().index[0]
    page.fill("#search", gene := leukaemia.markers(id).index[0])
    assert page.is_visible("#feature") and gene in page.inner_text("#hits")
    page.click(f"#hits button:text-matches('(high|low) in cluster {id}$')")
    assert gene in page.inner_text("#markers")
    page.fill("#search", "no such gene")
    assert (page.inner_text("#found"), page.locator("#feature").count()) == ("no match", 0)


def test_the_manuals_search_works_from_disk(browser, tmp_path):
    build_site(tmp_path)
    assert {page.stem for page in ROOT.glob("docs/*.md")} == {page.stem for page in tmp_path.glob("docs/*.html")}
    page = browser.new_context(offline=True).new_page()
    page.goto((tmp_path / "docs/values.html").as_uri())
    page.click("text=Search >> visible=true")
    page.fill("#mkdocs-search-query", "Brainerd")
    page.click("#mkdocs-search-results a")
    assert page.url.endswith("docs/python.html#recipes-from-other-fields")
    page.goto((tmp_path / "notebooks/lung.html").as_uri())
    assert page.evaluate("[...document.images].filter(image => image.naturalWidth).length") == 3


@pytest.fixture(scope="module")
def with_populations():
    return PvClust(n_boot=20, random_state=0).fit(planted(strength=3).set_axis(AWKWARD_NAMES[:12]))


@pytest.mark.parametrize("width", [390, 1400])
def test_the_answer_comes_first_and_the_controls_after_the_map(show, with_populations, width):
    page = show(with_populations, populations=True)
    page.set_viewport_size({"width": width, "height": 800})
    answer, tree, map, controls = (page.locator(each).bounding_box() for each in ("#headline", "#tree", "#map", "#by"))
    assert page.inner_text("#headline") == "12 objects fall into 3 populations (p ≤ 0.025)."
    assert answer["y"] < min(tree["y"], map["y"])
    assert max(tree["y"], map["y"]) < controls["y"]
    assert (map["x"] > tree["x"] + tree["width"]) == (width == 1400)
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_a_bar_a_point_or_a_row_selects_everywhere(show, with_populations):
    page = show(with_populations, populations=True)
    major = with_populations.populations().major

    def chosen():
        points = page.eval_on_selector_all(".point.selected", "all => all.map(each => +each.dataset.object)")
        rows = page.locator("#sample-table tr.selected td:first-child").all_text_contents()
        assert rows == major.index[points].tolist()
        return rows

    page.click('.bar[data-population="B"]', position={"x": 3, "y": 3})
    assert chosen() == major.index[major == "B"].tolist()
    assert page.locator("#population-table tr.selected").inner_text().startswith("B")
    page.locator('.point[data-object="5"]').dispatch_event("click")  # its neighbours may cover it
    assert chosen() == [major.index[5]]
    page.locator("#sample-table tr").nth(1).click()
    assert chosen() == [major.index[0]] == [page.locator("#details h2").text_content()]
    assert page.locator("img").count() == 0


def test_the_report_of_a_folder_says_what_each_file_is_for(browser, with_populations, tmp_path):
    with_populations.save(tmp_path / "r.pvclust")
    folder = tmp_path / "out"
    assert main(["export", str(tmp_path / "r.pvclust"), "--populations", "--out", str(folder), "--quiet"]) == 0
    page = browser.new_context(offline=True).new_page()
    page.goto((folder / "report.html").as_uri())
    listed = page.inner_text("#files")
    assert [path.name for path in folder.iterdir() if path.name not in listed] == []
