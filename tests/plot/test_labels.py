"""The values on the rendered dendrogram: whose they are, and what they cover."""

import re

import numpy as np
import pytest

from pvclust_si import PvClust

from ..plain import planted
from .test_plots import assert_legible, by_gid

SIZES = [{}, {"width_mm": 183}, {"width_mm": 89}, {"width_mm": 183, "height_mm": 240}]


@pytest.fixture(scope="module")
def chain():
    """Each object joins all those before it, so that the nodes lie close together."""
    data = planted(20, strength=0)
    return PvClust("euclidean", n_boot=50, random_state=0).fit(data.mul(np.linspace(1, 4, 20), axis=0))


def labels_of(ax):
    """Each number's cluster and its box, in points."""
    ax.figure.set_dpi(288)
    ax.figure.draw_without_rendering()
    named = [(re.fullmatch(r"(?:si|au|bp|id)-(\d+)", text.get_gid() or ""), text) for text in ax.texts]
    return [(int(match[1]), text.get_window_extent().extents / 4) for match, text in named if match]


def strokes_of(ax, tree, orientation):
    """Each node's bar and stem as boxes of no width, in points, from the tree itself and not from what was drawn."""

    def box(first, second):
        corners = np.array([first, second])
        corners = ax.transData.transform(corners if orientation == "vertical" else corners[:, ::-1]) / 4
        return np.hstack([corners.min(axis=0), corners.max(axis=0)])

    along = tree.positions
    stems = [box((x, low), (x, high)) for x, low, high in zip(along, tree.heights, tree.parent_heights, strict=True)]
    bars = [
        box((along[left], height), (along[right], height))
        for (left, right), height in zip(tree.children, tree.heights[tree.n_objects :], strict=True)
    ]
    return np.array(stems), np.array(bars)


def distances(box, strokes):
    gaps = np.maximum(strokes[:, :2] - box[2:], box[:2] - strokes[:, 2:])
    return np.hypot(*gaps.clip(0).T)


@pytest.mark.parametrize("size", SIZES, ids=str)
@pytest.mark.parametrize("orientation", ["vertical", "horizontal"])
@pytest.mark.parametrize("name", ["lung", "model", "chain", "leukaemia"])
@pytest.mark.slow
def test_no_label_covers_a_line_and_each_stands_at_its_node(name, orientation, size, request):
    model = request.getfixturevalue(name)
    ax = model.plot(orientation=orientation, **size)
    labels = labels_of(ax)
    tree = model._result.tree
    stems, bars = strokes_of(ax, tree, orientation)
    assert labels
    assert [id for id, box in labels if distances(box, np.vstack([stems, bars])).min() == 0] == []
    for id in {id for id, _ in labels}:
        own = np.array([bars[id - 1], stems[tree.node(id)]])
        is_near = min(distances(box, own).min() for whose, box in labels if whose == id) < 6
        # Only a boxed cluster, in a figure too small for its leaves, may have its values at the end of a line.
        assert is_near or (id in model._result.boxed() and f"tie-si-{id}" in by_gid(ax.lines)), id
    assert_legible(ax)


@pytest.mark.parametrize(
    "options", [{}, {"width_mm": 183}, {"width_mm": 183, "height_mm": 240, "orientation": "horizontal"}], ids=str
)
def test_all_of_the_lung_clusters_have_their_values(lung, options):
    texts = by_gid(lung.plot(**options).texts)
    assert [id for id in lung.table_.index if not {f"{name}-{id}" for name in ("si", "au", "bp")} <= set(texts)] == []


def test_a_value_that_fails_is_not_rounded_up_to_the_threshold(lung):
    si = lung.table_["si"]
    rounds_up = si[(si.round(2) > si) & si.between(0.5, 0.99)]
    id = rounds_up.index[0]
    threshold = round(si[id], 2)

    def printed(threshold):
        return int(by_gid(lung.refit(threshold=threshold).plot().texts)[f"si-{id}"].get_text())

    assert printed(threshold) == round(100 * threshold) - 1
    assert printed(0.1) == round(100 * threshold)
