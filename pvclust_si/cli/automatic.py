"""``auto``: choose the options, and write them as the ``fit`` command that is then run."""

import io
import shlex
import sys
import warnings
from argparse import Namespace
from typing import Any

from ..advice.choices import Choice
from ..analysis.automatic import choices_for, merged
from ..analysis.separation import check_level
from ..automatic import READING, odd_lines
from ..data.frames import tabular
from ..data.inputs import Inputs
from ..errors import PvClustWarning
from ..presentation.console import say
from ..settings.parameters import DECLARED
from ..settings.r_names import R_DEFAULTS
from .arguments import given, parser
from .inputs import read_inputs

_FIGURES = {"style": "compact", "width_mm": 183, "plots": "heatmap"}
_MOST_TO_SEPARATE = 3000
_FLAGS = {name: each.flag for name, each in DECLARED.items() if each.flag} | {"na_values": "--na"}


def explicit(args: Namespace) -> Namespace:
    """The arguments of the ``fit`` that does what this ``auto`` should."""
    if args.file == "-":  # which can be read only once
        args.stream = io.BytesIO(sys.stdin.buffer.read())
    with warnings.catch_warnings(action="ignore", category=PvClustWarning):  # the run will say what still holds
        inputs = read_inputs(Namespace(**vars(args) | {"quiet": True}))
    stated = (R_DEFAULTS if args.r_compatible else {}) | vars(args)
    choices = choices_for(inputs, stated, odd_lines(inputs.data, given(args, READING)))
    choices += _questions(inputs, stated | merged(choices))
    figures = {name: value for name, value in _FIGURES.items() if name not in args}

    words = ["fit", *args.words, *as_words(merged(choices) | figures)]
    if not args.quiet:
        for choice in choices:
            say(f"{choice.reason}: {shlex.join(as_words(choice.params))}" if choice.params else f"{choice.reason}.")
        again = words if args.force else [*words, "--force"]
        say(f"To repeat this run, or to change it:\n  pvclust-si {shlex.join(again)}")
    return Namespace(**vars(parser().parse_args(words)), **given(args, ["stream"]))


def _questions(inputs: Inputs, params: dict[str, Any]) -> list[Choice]:
    if "separation" in params or inputs.groupby is not None:
        return []
    try:
        check_level(params.get("threshold", DECLARED["threshold"].default))
    except ValueError:
        return []
    n_rows, n_columns = tabular(inputs.resolved().data).shape
    n_objects = n_rows if params["cluster"] == "rows" else n_columns
    if params["cluster"] == params["genes"]:
        n_objects = min(n_objects, params.get("top") or n_objects)
    if n_objects > _MOST_TO_SEPARATE:
        return [
            Choice({}, f"The separation test of {n_objects:,} objects would take long: ask for it with --separation")
        ]
    return [Choice({"separation": True}, "Bars will mark the separate populations")]


def as_words(params: dict[str, Any]) -> list[str]:
    words = []
    for name, value in params.items():
        flag = _FLAGS.get(name, f"--{name.replace('_', '-')}")
        if value is True:
            words.append(flag)
        elif isinstance(value, list):
            words += [f"{flag}={each}" for each in value]  # a name may start with a hyphen
        else:
            words += [flag, str(value)]
    return words
