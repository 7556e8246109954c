"""``auto`` on the command line: its figures, and its choices written as the ``fit`` command that repeats the run."""

import shlex
from argparse import Namespace
from dataclasses import replace
from typing import Any

from ..advice.choices import Choice
from ..analysis.automatic import Options, plan_for
from ..analysis.separation import check_level
from ..data.inputs import Inputs
from ..presentation.console import say
from ..settings.parameters import DECLARED
from ..settings.r_names import R_DEFAULTS
from ..sources import Files
from .inputs import read_inputs

_FIGURES = {"style": "compact", "width_mm": 183, "plots": ("heatmap",)}
_MOST_TO_SEPARATE = 3000  # objects, beyond which the test takes many minutes
_FLAGS = {name: each.flag for name, each in DECLARED.items() if each.flag} | {"na_values": "--na"}


def explicit(args: Namespace, files: Files) -> Namespace:
    """The arguments of the ``fit`` that does what this ``auto`` should."""

    def inputs_under(options: Options) -> Inputs:
        return read_inputs(Namespace(**options | {"quiet": True}), files)

    plan = plan_for(inputs_under, (R_DEFAULTS if args.r_compatible else {}) | vars(args))
    plan = replace(plan, choices=plan.choices + _questions(plan.shape, plan.options))
    figures = {name: value for name, value in _FIGURES.items() if name not in args}
    if not args.quiet:
        added = as_words(plan.chosen | figures | ({} if args.force else {"force": True}))
        say("\n".join(plan.reasons(lambda params: shlex.join(as_words(params)))))
        say(f"To repeat this run, or to change it:\n  pvclust-si fit {shlex.join(_joined(args.words, added))}")
    return Namespace(**plan.options | figures)


def _joined(given: list[str], added: list[str]) -> list[str]:
    """Nothing after "--" is an option."""
    end = given.index("--") if "--" in given else len(given)
    return [*given[:end], *added, *given[end:]]


def _questions(shape: tuple[int, int], params: dict[str, Any]) -> list[Choice]:
    if "separation" in params or "groupby" in params:
        return []
    try:
        check_level(params.get("threshold", DECLARED["threshold"].default))
    except ValueError:
        return []
    n_objects = shape[0] if params["cluster"] == "rows" else shape[1]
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
        elif isinstance(value, tuple):
            words += [flag, ",".join(value)]
        else:
            words += [flag, str(value)]
    return words
