import numpy as np
import pytest
from numpy.testing import assert_allclose

from pvclust_si import PvClust, load_leukaemia

from .test_plots import assert_legible, by_gid

pytestmark = pytest.mark.xdist_group("heatmap")


@pytest.fixture(scope="module")
def forty():
    data, patients = load_leukaemia()
    model = PvClust(genes="columns", top=40, center=True, slack=0.2, scales="narrow", n_boot=300, random_state=0)
    some = np.r_[0:26, 100:112]
    return model.fit(data.iloc[some], groups=patients.iloc[some][["lineage", "molecular"]])


def row_names(figure):
    return [label.get_text() for label in figure.axes[1].get_yticklabels()]


@pytest.mark.parametrize(
    "size",
    [{}, {"width_mm": 183}, {"width_mm": 89}, {"width_mm": 183, "height_mm": 140}, {"width_mm": 183, "height_mm": 240}],
)
def test_forty_genes_are_named_beside_cells_that_fill_the_figure(forty, size):
    figure = forty.plot_heatmap(feature_tree=True, **size)
    figure.set_dpi(300)
    assert_legible(figure)
    cells = figure.axes[1]
    assert len(row_names(figure)) == 40
    assert cells.get_position().height >= 0.6
    assert 0 < cells.get_yticklabels()[0].get_window_extent().x0 - cells.images[0].get_window_extent().x1 < 15
    assert len(by_gid(figure.axes)["feature-tree"].collections[0].get_segments()) == 78


def test_named_features_keep_their_order_and_values(forty):
    names = row_names(forty.plot_heatmap())[::-7]
    figure = forty.plot_heatmap(features=names, vmin=-1, vmax=3)
    patients = [label.get_text() for label in figure.axes[1].get_xticklabels()]
    data = load_leukaemia()[0].loc[patients, names]
    assert row_names(figure) == names
    assert_allclose(figure.axes[1].images[0].get_array(), (data - data.mean()).T, atol=1e-12)
    bar = by_gid(figure.axes)["color-bar"]
    assert figure.axes[1].images[0].get_clim() == bar.get_xlim() == (-1, 3)
    assert [label.get_text() for label in bar.get_xticklabels()] == ["−1", "0", "1", "2", "3"]


def test_markers_are_those_of_the_picks_from_left_to_right(leukaemia):
    names = row_names(leukaemia.plot_heatmap(features="markers", max_features=10))
    small, large = (leukaemia.markers(id) for id in leukaemia.pick().index)
    assert len(set(names)) == 10
    assert set(names[:5]) <= set(small.index[:10]) and set(names[5:]) <= set(large.index[:15])
    assert small.loc[names[0], "score"] > 0 and large.loc[names[5], "score"] > 0


def test_gaps_part_the_picks_and_keep_the_leaves_over_their_cells(leukaemia):
    tree, cells = leukaemia.plot_heatmap(gaps=True, width_mm=183, style="compact", max_features=5).axes[:2]
    blocks = [image.get_window_extent() for image in cells.images]
    sizes = [image.get_array().shape[1] for image in cells.images]
    assert sizes == [33, 95] and blocks[1].x0 - blocks[0].x1 > 2
    middles = np.concatenate(
        [np.linspace(box.x0, box.x1, 2 * n + 1)[1::2] for box, n in zip(blocks, sizes, strict=True)]
    )
    assert_allclose(tree.transData.transform([(leaf, 0) for leaf in range(128)])[:, 0], middles, atol=0.01)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"features": ["38319_a"]}, "Did you mean '38319_at'"),
        ({"features": []}, "empty"),
        ({"vmin": 2, "vmax": 1}, "below vmax"),
        ({"vmin": 99}, "give vmin and vmax"),
        ({"legend": "left"}, "'top', 'right', 'bottom'"),
    ],
)
def test_wrong_options(forty, options, cause):
    with pytest.raises(ValueError, match=cause):
        forty.plot_heatmap(**options)
