import re
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from scipy.stats import norm

from pvclust_si import PvClust, PvClustWarning, save_figure
from pvclust_si.plot.text import COLORS, MUTED

from ..plain import AWKWARD_NAMES, planted


def by_gid(artists):
    return {artist.get_gid(): artist for artist in artists}


def shown_texts(figure):
    texts = []
    for ax in figure.axes:
        texts += [*ax.texts, *ax.get_xticklabels(), *ax.get_yticklabels(), ax.xaxis.label, ax.yaxis.label]
        texts += [ax.title, ax._left_title, *(ax.get_legend().get_texts() if ax.get_legend() else ())]
    return [text for text in texts if text.get_text()]


def assert_legible(drawn):
    """No text is under 5 points, covers another, or leaves the figure."""
    figure = drawn.figure
    figure.draw_without_rendering()
    texts = shown_texts(figure)
    boxes = np.array([text.get_window_extent().extents for text in texts])
    assert min(text.get_size() for text in texts) >= 5
    assert [
        text for text, box in zip(texts, boxes, strict=True) if box.min() < 0 or (box[2:] > figure.bbox.max).any()
    ] == []
    overlap = ((boxes[:, None, :2] < boxes[:, 2:]) & (boxes[:, None, 2:] > boxes[:, :2])).all(axis=2)
    assert [(texts[i], texts[j]) for i, j in np.argwhere(np.triu(overlap, 1))] == []


@pytest.mark.parametrize("dpi", [72, 100, 300])
@pytest.mark.parametrize("orientation", ["vertical", "horizontal"])
@pytest.mark.slow
def test_no_number_overprints_another_on_the_lung_figure(lung, orientation, dpi):
    ax = lung.plot(orientation=orientation, compare="au")
    ax.figure.set_dpi(dpi)
    assert len(ax.texts) == 4 * 71
    assert_legible(ax)


def test_the_lung_figure_shows_the_table(lung):
    ax = lung.plot(compare="au")
    texts, boxes = by_gid(ax.texts), by_gid(ax.patches)
    for id, row in lung.table_.iterrows():
        assert [int(texts[f"{name}-{id}"].get_text()) for name in ("si", "au", "bp")] == [
            round(100 * row[name]) for name in ("si", "au", "bp")
        ]
    assert (texts["au-67"].get_color(), texts["au-31"].get_color()) == (MUTED, COLORS["au"])
    dotted = lung._result.changed(by="au", include_flagged=True).pick()
    assert set(boxes) == {f"si-box-{id}" for id in lung.pick().index} | {f"au-box-{id}" for id in dotted}
    assert (boxes["si-box-31"].get_linestyle(), boxes["au-box-31"].get_linestyle()) == ("-", ":")
    assert {label.get_text() for label in ax.get_xticklabels()[:6]} == set(lung.table_.loc[31, "members"])


def test_a_given_axes_is_used_and_global_state_is_left_alone(lung, tmp_path):
    before, figure = dict(matplotlib.rcParams), Figure(figsize=(9, 6))
    ax = figure.add_axes((0.1, 0.25, 0.85, 0.65))
    assert lung.plot(ax) is ax
    assert_legible(ax)
    save_figure(ax, tmp_path / "figure.svg")
    assert list(figure.get_size_inches()) == [9, 6]
    assert dict(matplotlib.rcParams) == before
    assert not pyplot.get_fignums()


def test_labels_colours_and_values(model):
    ax = model.plot(values=["bp"], ids=False, boxes=False, labels={"s0": "zero"}, leaf_colors={"s0": "red"})
    assert {text.get_gid()[:2] for text in ax.texts} == {"bp"}
    assert not ax.patches
    assert [label.get_text() for label in ax.get_xticklabels() if label.get_color() == "red"] == ["zero"]
    with pytest.raises(ValueError, match="one entry for each"):
        model.plot(labels=["a"])


@pytest.mark.parametrize(("p", "method"), [(3, "average"), (30, "centroid"), (1000, "average")])
@pytest.mark.slow
def test_any_size_is_readable(p, method):
    ax = PvClust(method=method, n_boot=3, scales=[0.5, 1, 1.5, 2], random_state=0).fit(planted(p)).plot()
    assert_legible(ax)
    assert len(ax.get_xticklabels()) == p
    assert min(text.get_size() for text in ax.texts) > 5


@pytest.mark.parametrize("heatmap", [False, True])
def test_names_stay_editable_text(awkward, heatmap, tmp_path):
    figure = awkward.plot_heatmap() if heatmap else awkward.plot()
    for kind in ("svg", "pdf", "png"):
        save_figure(figure, tmp_path / f"figure.{kind}")
    texts = {element.text for element in ElementTree.parse(tmp_path / "figure.svg").findall(".//{*}text")}
    assert {*AWKWARD_NAMES, "$x_1$", "_<b>y"} <= texts
    assert re.search(rb"/FontFile2", (tmp_path / "figure.pdf").read_bytes())


def test_a_script_without_a_font_warns_once(model, tmp_path, monkeypatch):
    fonts = matplotlib.font_manager.fontManager
    monkeypatch.setattr(fonts, "ttflist", [font for font in fonts.ttflist if font.name == "DejaVu Sans"])
    with pytest.warns(PvClustWarning, match="No installed font") as caught:
        save_figure(model.plot(labels={"s0": "\U00012000\U00012001"}), tmp_path / "figure.png")
    assert len(caught) == 1


def test_heatmap_columns_follow_the_leaves():
    data = planted()
    model = PvClust(n_boot=10, random_state=0).fit(data, groups={n: "ab"[n % 2] for n in data.columns})
    ax, side = model.plot_heatmap().axes[1:3]
    expected = (data - data.mean()).loc[[label.get_text() for label in ax.get_xticklabels()]].T
    assert np.allclose(np.sort(ax.images[0].get_array(), axis=0), np.sort(expected, axis=0))
    assert [label.get_text() for label in side.get_xticklabels()] == ["group"]


def test_fit_figure(lung):
    lines = {line.get_label(): line for line in lung.plot_fit(67).lines}
    for k in (2, 3):
        x, psi = lines[f"k = {k}"].get_xydata()[0]
        assert (x, norm.cdf(psi)) == (-1, pytest.approx(lung.refit(k=k).table_.loc[67, "au"]))
    with pytest.raises(ValueError, match="no curve"):
        lung.plot_fit(1)


def test_geometry_contours(lung):
    lines = {line.get_label(): line.get_data() for line in lung.plot_geometry().lines}
    (t, bend), (t_au, _), (t_bp, _) = (lines[f"{name} = 0.9"] for name in ("SI", "AU", "BP"))
    assert np.allclose([norm.sf(t + bend) / norm.sf(bend), norm.sf(t_au + bend), norm.sf(t_bp - bend)], 0.1)


def test_errors_figure(lung):
    points = lung.plot_errors(by="au").lines[0].get_xydata()
    assert np.array_equal(points, lung.table_.query("status in ('ok', 'always')")[["au", "se_au"]])
