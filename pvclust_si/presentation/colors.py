"""The colours of the supports and of the annotations, for the figures and the report alike."""

import colorsys
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count, cycle, islice
from typing import Any

import numpy as np

from .._types import Floats
from ..data.annotations import Annotations, Labels, kind_of, label_text, numbers_of
from ..errors import listing, several, suggestion
from ..result.division import Division, Name
from ..result.populations import Found
from .wording import why_one_population

# Okabe and Ito's, which stay apart under every common kind of colour blindness.
SUPPORT_COLORS = {"si": "#0072B2", "au": "#D55E00", "bp": "#00785A"}
# In both lists, any six in a row stay apart under each kind of colour blindness: a test simulates those.
_POOL = (
    *("#5E3C99", "#F2C230", "#63E8D0", "#5D0000", "#A2A2FF", "#E8745D", "#461746", "#B974A2", "#465DD1", "#FFE874"),
    *("#8BE8B9", "#8B1700", "#74468B", "#8BA22E", "#FFA2E8", "#E84674", "#468BFF", "#B9E88B", "#2E2E2E", "#A2462E"),
)
_OF_POPULATIONS = (
    *("#CC3311", "#33BBEE", "#332288", "#DDAA33", "#552222", "#DD4499", "#AADDAA"),
    *("#006655", "#AA8866", "#6688EE", "#EEBBDD", "#553366", "#77EE88", "#669933"),
)
_GRADIENTS = (("#E6E6E6", "#909090", "#111111"), ("#F6E8C8", "#C79A55", "#4D2A06"), ("#F3DCEE", "#C468A8", "#4F0A40"))
_CANDIDATES = 150
_PLAINLY_UNLIKE = 32.0  # in CIELAB
_STEPS = 32
_LEVELS_IN_KEY = 24


@dataclass(frozen=True)
class Strip:
    """A colour for each thing, or None. The key has its ``levels``, or else the ``gradient`` between two ``ends``."""

    title: str
    colors: list[str | None]
    levels: dict[str, str]
    gradient: list[str]
    ends: tuple[str, ...] = ()
    unlisted: int = 0


def choose_strips(
    sides: Sequence[Annotations], titles: Sequence[str] | None, colors: Mapping[str, Any] | None, names: Labels = ()
) -> tuple[list[list[Strip]], list[str]]:
    """The strips of the objects and of the features, and notes on what was skipped."""
    colors = colors or {}
    chosen = None if titles is None else several(titles)
    _check_titles(chosen or (), colors, known=[title for annotations in sides for title in annotations])
    pool = _distinct_colors(_POOL)  # shared, so that no colour means two things
    gradients = cycle(_GRADIENTS)
    skipped = []
    found: list[list[Strip]] = [[] for _ in sides]
    for annotations, strips in zip(sides, found, strict=True):
        for title in annotations if chosen is None else [title for title in chosen if title in annotations]:
            labels = annotations[title]
            kind = kind_of(labels)
            if kind == "ids" and chosen is None:
                if labels != names:  # which the leaves show anyway
                    skipped.append(title)
            elif kind == "numbers" and not isinstance(colors.get(title), Mapping):
                strips.append(_of_numbers(title, labels, colors.get(title) or next(gradients)))
            else:
                strips.append(_of_levels(title, labels, colors.get(title), pool))
    if not skipped:
        return found, []
    note = f"No colour strip was drawn for {listing(skipped)}, where nearly every label is different."
    return found, [f"{note} To choose the strips, give strips (--strips)."]


def population_colors(found: Found) -> dict[Name, str]:
    """They depend on the result alone, so that every figure has the same, and keep clear of the annotations'."""
    shaky = [name for name in found.finer.names if name not in found.firm_finer.names]  # for scanpy's plots
    (strips,), _ = choose_strips([found.result.run.matrix.object_annotations], None, None)
    of_annotations = [color for strip in strips for color in strip.levels.values()][: len(_POOL)]
    candidates = list(islice(_distinct_colors(_OF_POPULATIONS), _CANDIDATES))
    places = _perceived(candidates)

    def distances(color: str) -> Floats:
        return np.linalg.norm(places - _perceived([color]), axis=1)

    # Each takes the first colour that is plainly unlike all those in use, or failing that the most unlike.
    to_the_nearest = np.min([np.full(len(candidates), _PLAINLY_UNLIKE), *map(distances, of_annotations)], axis=0)
    colors = {}
    for name in [*found.major.names, *found.firm_finer.names, *shaky]:
        colors[name] = candidates[to_the_nearest.argmax()]
        to_the_nearest = np.minimum(to_the_nearest, distances(colors[name]))
    return colors


def _perceived(colors: Sequence[str]) -> Floats:
    """From "#RRGGBB" to CIELAB, in which distances are roughly what the eye sees."""
    rgb = np.array([list(bytes.fromhex(color[1:])) for color in colors]) / 255
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    over_white = linear @ np.array([[0.4339, 0.3762, 0.1899], [0.2126, 0.7152, 0.0722], [0.0177, 0.1095, 0.8728]]).T
    x, y, z = np.where(over_white > 0.008856, np.cbrt(over_white), 7.787 * over_white + 16 / 116).T
    return np.column_stack([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def population_bars(found: Found | None) -> dict[str, tuple[Division, Strip]]:
    """By the name of their row: the major populations, and the firm finer ones if there are any."""
    if found is None:
        return {}
    colors = population_colors(found)
    rows = {}
    for row, title, division in (
        ("population", "Populations", found.major),
        ("finer", "Firm finer groups", found.firm_finer),
    ):
        levels = {f"{part.name} (n = {len(part.members)})": colors[part.name] for part in division.parts}
        if len(found.major.parts) == 1 and levels:
            levels = {why_one_population(found): colors[division.names[0]]}
        if levels:
            by_object = [None if code < 0 else colors[division.names[code]] for code in division.codes]
            rows[row] = division, _with_a_key(title, by_object, levels)
    return rows


def _check_titles(titles: Sequence[str], colors: Any, known: list[str]) -> None:
    if not isinstance(colors, Mapping):
        raise ValueError(
            "group_colors maps an annotation to its colours, as in {'sex': {'F': 'red'}, 'age': 'viridis'}."
        )
    for title in [*titles, *colors]:
        if title not in known:
            of_groups = [each for each in known if each.startswith(f"{title} (")]  # such as "age (mean)"
            hint = f" Did you mean {of_groups[0]!r}?" if of_groups else suggestion(title, known)
            raise ValueError(f"There is no annotation {title!r} among {listing(known) or 'none'}.{hint}")


def _distinct_colors(first: Sequence[str]) -> Iterator[str]:
    yield from first
    for i in count():  # steps of the golden ratio keep the hues apart, however many there are
        rgb = colorsys.hls_to_rgb(0.618 * i % 1, (0.35, 0.78, 0.58)[i % 3], 0.5)
        yield "#" + "".join(f"{round(255 * part):02X}" for part in rgb)


def _hex(color: Any) -> str:
    from matplotlib.colors import is_color_like, to_hex

    if not is_color_like(color):
        raise ValueError(f"{color!r} is no colour: use a name such as 'red', or a code such as '#AA0000'.")
    return to_hex(color)


def ramp(stops: Any, steps: int = _STEPS) -> list[str]:
    """Colours along a named colour map, or from one colour through the next."""
    from matplotlib import colormaps
    from matplotlib.colors import LinearSegmentedColormap

    if isinstance(stops, str) and stops in colormaps:
        colormap = colormaps[stops]
    else:
        stops = ["white", stops] if isinstance(stops, str) else stops
        colormap = LinearSegmentedColormap.from_list("", list(map(_hex, stops)))
    return [_hex(color) for color in colormap(np.linspace(0, 1, steps))]


def _of_numbers(title: str, labels: Labels, stops: Any) -> Strip:
    values = numbers_of(labels)
    gradient = ramp(stops)
    low = np.nanmin(values)
    high = np.nanmax(values)
    places = np.round((values - low) / ((high - low) or 1) * (_STEPS - 1))
    colors = [None if np.isnan(place) else gradient[int(place)] for place in places]
    return Strip(title=title, colors=colors, levels={}, gradient=gradient, ends=(f"{low:.4g}", f"{high:.4g}"))


def _of_levels(title: str, labels: Labels, given: Any, pool: Iterator[str]) -> Strip:
    def natural(label: str) -> list[Any]:
        """Sorts "day 2" before "day 10"."""
        return [int(part) if i % 2 else part.casefold() for i, part in enumerate(re.split(r"([0-9]+)", label))]

    levels = sorted(dict.fromkeys(label for label in labels if label is not None), key=natural)
    colors = {level: next(pool) for level in levels}
    if isinstance(given, Mapping):
        given = {label_text(level): color for level, color in given.items()}
        if colors.keys().isdisjoint(given):
            raise ValueError(f"group_colors has none of the labels of {title!r}, which are {listing(levels)}.")
        colors |= {level: _hex(given[level]) for level in levels if level in given}
    elif given is not None:
        chosen = ramp(given, len(levels)) if isinstance(given, str) else map(_hex, given)
        colors |= dict(zip(levels, chosen, strict=False))
    return _with_a_key(title, [None if label is None else colors[label] for label in labels], colors)


def _with_a_key(title: str, colors: list[str | None], levels: dict[str, str]) -> Strip:
    key = dict(list(levels.items())[:_LEVELS_IN_KEY])
    return Strip(title=title, colors=colors, levels=key, gradient=[], unlisted=len(levels) - len(key))
