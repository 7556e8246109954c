"""``auto`` on the command line: its figures, and its choices written as the ``fit`` command that repeats the run."""

import shlex
from argparse import Namespace
from typing import Any

from ..analysis.automatic import Options, plan_for
from ..analysis.separation import has_a_level
from ..data.inputs import Inputs
from ..presentation.console import say
from ..settings.parameters import DECLARED
from ..settings.r_names import R_DEFAULTS
from ..sources import Files
from .inputs import read_inputs

_FIGURES = {"style": "compact", "width_mm": 183, "ids": False, "plots": ("heatmap",)}
_FLAGS = {name: each.flag for name, each in DECLARED.items() if each.flag} | {"na_values": "--na"}


def explicit(args: Namespace, files: Files) -> Namespace:
    """The arguments of the ``fit`` that does what this ``auto`` should."""

    def inputs_under(options: Options) -> Inputs:
        return read_inputs(Namespace(**options | {"quiet": True}), files)

    plan = plan_for(inputs_under, (R_DEFAULTS if args.r_compatible else {}) | vars(args))
    figures = _questions(plan.options) | {name: value for name, value in _FIGURES.items() if name not in args}
    if "plots" not in args and "max_features" not in args and "features" not in args:
        figures["features"] = "markers"
    if not args.quiet:
        added = as_words(plan.chosen | figures | ({} if args.force else {"force": True}))
        say("\n".join(plan.reasons(lambda params: shlex.join(as_words(params)))))
        say(f"To repeat this run, or to change it:\n  pvclust-si fit {shlex.join(_joined(args.words, added))}")
    return Namespace(**plan.options | figures)


def _joined(given: list[str], added: list[str]) -> list[str]:
    """Nothing after "--" is an option."""
    end = given.index("--") if "--" in given else len(given)
    return [*given[:end], *added, *given[end:]]


def _questions(params: Options) -> Options:
    """--no-separation turns off the bars, whichever test gives them."""
    is_declined = "populations" in params or params.get("separation") is False
    is_possible = "groupby" not in params and has_a_level(params.get("threshold", DECLARED["threshold"].default))
    return {"populations": True} if is_possible and not is_declined else {}


def as_words(params: dict[str, Any]) -> list[str]:
    words = []
    for name, value in params.items():
        flag = _FLAGS.get(name, f"--{name.replace('_', '-')}")
        if isinstance(value, bool):
            words.append(flag if value else f"--no-{flag[2:]}")
        elif isinstance(value, list):
            words += [f"{flag}={each}" for each in value]  # a name may start with a hyphen
        elif isinstance(value, tuple):
            words += [flag, ",".join(value)]
        else:
            words += [flag, str(value)]
    return words
