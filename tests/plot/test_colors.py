"""Colours that stand side by side in a key are told apart, also by the colour-blind."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.colors import to_rgb

from pvclust_si.presentation import colors

# What full dichromacy makes of linear RGB (Machado, Oliveira and Fernandes, 2009).
VISIONS = {
    "normal": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
AT_A_GLANCE = 18  # in CIELAB, where a difference of 2.3 is just noticed


def in_lab(color, vision):
    rgb = np.array(to_rgb(color))
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    seen = np.clip(VISIONS[vision] @ linear, 0, 1)
    of_white = TO_XYZ @ seen / TO_XYZ.sum(axis=1)
    x, y, z = np.where(of_white > 0.008856, np.cbrt(of_white), 7.787 * of_white + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def least_difference(some, vision):
    return min(np.linalg.norm(in_lab(one, vision) - in_lab(other, vision)) for one, other in combinations(some, 2))


@pytest.mark.parametrize("vision", VISIONS)
@pytest.mark.parametrize("palette", [colors._POOL, colors._OF_POPULATIONS], ids=["annotations", "populations"])
def test_any_six_in_a_row_differ(palette, vision):
    for start in range(len(palette) - 5):
        assert least_difference(palette[start : start + 6], vision) >= AT_A_GLANCE, palette[start]


def test_all_populations_differ_to_normal_eyes():
    """A map has all of them at once."""
    assert least_difference(colors._OF_POPULATIONS, "normal") >= AT_A_GLANCE


def test_no_population_has_nearly_the_colour_of_a_label(leukaemia):
    found = leukaemia.populations()._found
    (strips,), _ = colors.choose_strips([found.result.run.matrix.object_annotations], None, None)
    of_labels = [color for strip in strips for color in strip.levels.values()]
    of_populations = [colors.population_colors(found)[part.name] for part in found.told]
    nearest = min(least_difference([one, other], "normal") for one in of_labels for other in of_populations)
    assert nearest > 1.5 * least_difference(["#F2C230", "#DDCC22"], "normal")  # two yellows that pass for each other
