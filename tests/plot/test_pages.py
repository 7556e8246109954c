"""Figures at a journal's sizes, their annotations, and their names."""

import inspect

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.colors import to_hex, to_rgb
from PIL import Image

from pvclust_si import PvClust, PvClustWarning, save_figure
from pvclust_si.cli import main
from pvclust_si.cli.arguments import parser
from pvclust_si.presentation.colors import SUPPORT_COLORS, choose_strips
from pvclust_si.presentation.shortening import shortened

from ..plain import planted
from .test_plots import assert_legible, by_gid, shown_texts

PATHS = [
    f"/data/projects/rnaseq_2024/aligned/star_output_two_pass/s{i}_rep{i % 2}/Aligned.sortedByCoord.out.bam"
    for i in range(14)
]


@pytest.fixture(scope="module")
def many():
    sheet = pd.DataFrame(
        {"a rather long title for a batch": np.arange(500) // 17, "site": np.arange(500) // 40}, planted(500).index
    )
    return PvClust(n_boot=20, scales=[0.3, 0.5, 1, 2], random_state=0).fit(
        planted(500), groups=sheet.map("level {}".format)
    )


def words(drawn):
    return [text.get_text() for text in shown_texts(drawn.figure)]


@pytest.mark.parametrize("width", [89, 183])
@pytest.mark.parametrize(
    ("kind", "style"),
    [("vertical", "numbers"), ("vertical", "compact"), ("horizontal", "numbers"), ("heatmap", "compact")],
)
@pytest.mark.parametrize("name", ["awkward", "lung", "leukaemia", "many"])
@pytest.mark.slow
def test_a_page_is_legible(name, kind, width, style, request):
    model, options = (
        request.getfixturevalue(name),
        {"width_mm": width, "style": style, "title": "A title of some words " * 3},
    )
    drawn = model.plot_heatmap(**options) if kind == "heatmap" else model.plot(orientation=kind, **options)
    drawn.figure.set_dpi(300)
    assert drawn.figure.get_figwidth() * 25.4 == pytest.approx(width)
    assert_legible(drawn)


@pytest.mark.parametrize("kind", ["vertical", "horizontal", "heatmap"])
def test_height_and_font_size(leukaemia, kind):
    options = {
        "width_mm": 183,
        "height_mm": 130,
        "font_size": 9,
        "style": "numbers" if kind == "heatmap" else "compact",
    }
    drawn = leukaemia.plot_heatmap(**options) if kind == "heatmap" else leukaemia.plot(orientation=kind, **options)
    assert drawn.figure.get_size_inches() * 25.4 == pytest.approx([183, 130])
    assert max(text.get_size() for text in shown_texts(drawn.figure)) == 9
    assert_legible(drawn)
    with pytest.raises(ValueError, match="too small"):
        leukaemia.plot(width_mm=89, height_mm=30)


def test_what_is_left_out_is_told_to_the_user_and_is_not_the_picks(leukaemia, caplog):
    ax = leukaemia.plot(width_mm=89)
    labelled = {int(gid[3:]) for gid in by_gid(ax.texts) if gid and gid.startswith("si-")}
    assert set(leukaemia.pick().index) <= labelled
    assert f"The values of {126 - len(labelled)} clusters are not shown" in caplog.text
    assert "The names of the 128 leaves are not shown" in caplog.text
    assert not [text for text in words(ax) if "room" in text or "left out" in text or "not shown" in text]
    caplog.clear()
    leukaemia.plot()
    assert not caplog.text


def test_the_compact_style_marks_what_passes_and_numbers_the_picks(leukaemia):
    ax = leukaemia.plot(style="compact")
    assert set(filter(None, by_gid(ax.texts))) == {
        f"{name}-{id}" for id in leukaemia.pick().index for name in ("si", "id")
    }
    assert list(ax.lines[0].get_ydata()) == list(leukaemia.pick(outermost=False)["height"])
    assert ax.figure.get_figwidth() * 25.4 == pytest.approx(183)


def test_weak_branches_collapse(lung):
    ax, kept = lung.plot(collapse=0.7), lung.table_.query("si >= 0.7 and status in ('ok', 'always')")
    heights = np.array(ax.collections[0].get_segments())[:, :, 1]
    assert set(heights.ravel()) == {0, *kept["height"], lung.linkage_[-1, 2]}
    assert len(heights) == 73 + len(kept)


@pytest.mark.parametrize("width", [89, 183, None])
@pytest.mark.parametrize("style", ["numbers", "compact"])
def test_a_label_lies_on_its_own_cluster_or_is_tied_to_it(lung, style, width):
    ax = lung.plot(width_mm=width, style=style)
    ax.figure.set_dpi(300)
    tree, ties = lung._result.tree, [line for line in ax.lines if (line.get_gid() or "").startswith("tie")]
    boxes = {int(box.get_gid().split("-")[-1]): box.get_window_extent() for box in ax.patches}
    labels = {}
    for text in filter(lambda text: text.get_gid(), ax.texts):
        kind, id = text.get_gid().split("-")
        labels.setdefault((int(id), kind == "id" and style == "numbers"), []).append(text)
    # At 89 mm some boxes of two among the 73 leaves have lines all around them, and no label may cover one.
    has_room = lung.pick().query("size > 2") if width == 89 else lung.pick()
    assert set(has_room.index) <= {id for id, _ in labels}
    for (id, _), texts in labels.items():
        extent = type(ax.bbox).union([text.get_window_extent() for text in texts])
        middle, span = ax.transData.inverted().transform(extent.get_points().mean(axis=0))[0], tree.span(id)
        is_tied = any(f"tie-{text.get_gid()}" in by_gid(ties) for text in texts)
        assert span.start - 0.6 <= middle <= span.stop - 0.4 or is_tied, id
        assert not [other for other, box in boxes.items() if box.overlaps(extent) and not tree.holds(other, id)], id
    assert {line.get_marker() for line in ties} <= {"None"}


def test_where_there_is_room_the_numbers_stand_on_their_node(lung):
    ax = lung.plot()
    texts, stems = by_gid(ax.texts), ax.collections[0].get_segments()[73:]
    for id in (31, 62, 71):
        x, y = ax.transData.transform(stems[id - 1][0])
        si, au, bp = (texts[f"{name}-{id}"].get_window_extent() for name in ("si", "au", "bp"))
        assert si.x1 < x < au.x0 < bp.x0
        assert all(0 < box.y0 - y < box.height for box in (si, au, bp))


@pytest.mark.parametrize("legend", ["top", "right", "bottom", False])
@pytest.mark.parametrize("kind", ["vertical", "horizontal", "heatmap"])
def test_the_key_goes_where_it_is_told(leukaemia, kind, legend):
    options = {"width_mm": 183, "style": "compact", "legend": legend}
    drawn = leukaemia.plot_heatmap(**options) if kind == "heatmap" else leukaemia.plot(orientation=kind, **options)
    drawn.figure.set_dpi(300)
    assert_legible(drawn)
    ax = drawn.figure.axes[0]
    assert ("BCR/ABL" in words(drawn)) == (ax.get_legend() is not None) == bool(legend)
    if legend:
        key, tree = ax.get_legend().get_window_extent(), ax.bbox
        assert {"right": key.x0 > tree.x1, "bottom": key.y1 < tree.y0, "top": tree.contains(key.x0 + 1, key.y0)}[legend]
        assert all(symbol.get_visible() for symbol in ax.get_legend().legend_handles)
        assert len(ax.get_legend().legend_handles) == len(ax.get_legend().get_texts())


@pytest.mark.parametrize("panel", [True, False])
def test_the_key_leaves_a_small_figure_its_tree(leukaemia, panel):
    ax = leukaemia.plot(pyplot.subplots(2, 2)[1][0, 0]) if panel else leukaemia.plot(width_mm=89, height_mm=55)
    bottom, top = ax.transData.transform([(0, 0), (0, leukaemia.linkage_[-1, 2])])[:, 1]
    assert (top - bottom) / ax.figure.dpi * 25.4 > 12
    assert {"lineage", "T", "SI (%)"} <= set(words(ax))


def test_each_strip_has_colours_of_its_own_in_the_order_of_the_leaves(leukaemia):
    groups, order = leukaemia._result.run.matrix.object_annotations, leukaemia._result.tree.order
    (strips,), _ = choose_strips([groups], None, None)
    used = [color for strip in strips for color in strip.levels.values()]
    assert len(set(used)) == len(used) == 10
    assert min(np.linalg.norm(np.subtract(to_rgb(a), to_rgb(b))) for a in used for b in SUPPORT_COLORS.values()) > 0.3
    ages = [(float(age), sum(to_rgb(color))) for age, color in zip(groups["age"], strips[3].colors, strict=True) if age]
    assert strips[3].ends == ("5", "58")
    assert (np.diff([lightness for _, lightness in sorted(ages)]) <= 0).all()
    ax = leukaemia.plot(
        style="compact", strips=["age", "lineage"], group_colors={"lineage": {"T": "red"}, "age": "viridis"}
    )
    drawn = [to_hex(color) == "#ff0000" for color in by_gid(ax.collections)["strip-1"].get_facecolor()]
    assert drawn == [groups["lineage"][i] == "T" for i in order]
    assert {"age", "lineage", "T"} <= set(words(ax)) and "sex" not in words(ax)
    with pytest.raises(ValueError, match="Did you mean 'lineage'"):
        leukaemia.plot(strips=["linage"])


def test_a_column_of_ids_is_skipped_with_a_note(model):
    sheet = pd.DataFrame({"barcode": list("abcdefghijkl"), "arm": list("xy") * 6}, model.names_)
    with pytest.warns(PvClustWarning, match="No colour strip was drawn for 'barcode'"):
        assert "barcode" not in words(ax := model.plot(groups=sheet, labels="barcode"))
    assert {label.get_text() for label in ax.get_xticklabels()} == set(sheet["barcode"])


def test_long_names_lose_what_they_share_and_stay_distinct():
    assert shortened(PATHS, 60) == [f"s{i}_rep{i % 2}" for i in range(14)]
    alike = ["x" * 40 + letter + "x" * 40 for letter in "abc"]
    assert len(set(shortened([*alike, alike[0]], 20))) == 3
    assert shortened(["ctrl_1", "ctrl_2"], 60) == ["ctrl_1", "ctrl_2"]
    ax = PvClust(n_boot=2).fit(planted(14).set_axis(PATHS)).plot()
    assert {label.get_text() for label in ax.get_xticklabels()} == set(shortened(PATHS, 60))


@pytest.mark.parametrize("orientation", ["vertical", "horizontal"])
def test_a_title_and_the_strips_names_overprint_nothing(awkward, orientation):
    ax = awkward.plot(orientation=orientation)
    ax.set_title("Set afterwards")
    assert_legible(ax)


def test_no_labels_and_other_labels(model):
    assert not model.plot(labels=False).get_xticklabels()
    assert "zero" in words(model.plot_heatmap(labels={"s0": "zero"}))


def test_the_tree_shows_on_a_dark_background(model):
    with pyplot.style.context("dark_background"):
        ax = model.plot()
    assert (
        min(
            sum(to_rgb(color))
            for color in (ax.collections[0].get_color()[0], *(text.get_color() for text in shown_texts(ax.figure)))
        )
        > 1.4
    )


def test_a_heatmap_of_clustered_genes_centres_the_genes():
    genes = planted(24, 20) + np.arange(24)[:, None]
    model = PvClust(genes="rows", scales="narrow", n_boot=2).fit(genes, groups={n: "ab"[n % 2] for n in genes.columns})
    figure = model.plot_heatmap(width_mm=183)
    assert np.allclose(figure.axes[1].images[0].get_array().mean(axis=0), 0)
    assert {"20 samples", "group"} <= set(words(figure))
    assert "value − gene's mean" in " ".join(words(figure))  # the key may break it into lines
    assert_legible(figure)


def test_the_command_line_has_the_same_options(leukaemia, tmp_path):
    leukaemia.save(tmp_path / "result.pvclust")
    options = "--width-mm 183 --height-mm 120 --font-size 6 --title Title --style compact --collapse 0.3 --labels none "
    options += "--strips lineage --group-colors lineage:T=#123456 --plots heatmap --newick nhx --quiet"
    assert main(["export", str(tmp_path), "--out", str(tmp_path / "out"), *options.split()]) == 0
    for name in ("dendrogram", "heatmap"):
        text = (tmp_path / f"out/{name}.svg").read_text()
        assert all(part in text for part in ('width="518.7', ">Title<", "#123456", "collapsed"))
    caption = (tmp_path / "out/captions.txt").read_text("utf-8").partition("heatmap: ")[2]
    assert "The names of the 500 rows are not shown." in caption
    assert "The colour strips show lineage." in caption
    assert "under 0.3 are collapsed" in caption
    assert "&&NHX" in (tmp_path / "out/tree.nwk").read_text()


def test_every_option_of_the_figures_is_on_the_command_line():
    (commands,) = parser()._subparsers._group_actions
    flags = {action.dest for action in commands.choices["export"]._actions}
    for method in (PvClust.plot, PvClust.plot_heatmap, save_figure):
        assert set(inspect.signature(method).parameters) - flags <= {"self", "ax", "figure", "path"}


@pytest.mark.slow
def test_a_heatmap_for_a_journal_from_the_command_line(model, tmp_path):
    model.save(tmp_path / "result.pvclust")
    options = "--features 7,3 --gaps --vmin -1 --vmax 2 --cmap viridis --legend none --no-ids --leaf-colors s0=#abcdef "
    options += "--formats svg,eps,tiff --dpi 200 --width-mm 127 --quiet"
    assert main(["export", str(tmp_path), "--out", str(tmp_path / "out"), *options.split()]) == 0
    text = (tmp_path / "out/heatmap.svg").read_text()
    assert text.index(">7<") < text.index(">3<") and "#abcdef" in text and "SI (%)" not in text
    assert (tmp_path / "out/heatmap.eps").read_bytes().startswith(b"%!PS-Adobe-3.0 EPSF")
    with Image.open(tmp_path / "out/heatmap.tiff") as image:
        assert (image.mode, image.info["compression"], image.width) == ("RGB", "tiff_lzw", pytest.approx(1000, abs=1))
    assert not (tmp_path / "out/heatmap.png").exists()
