"""What a parameter's declaration is made of."""

import numbers
import os
from collections.abc import Callable
from dataclasses import Field, dataclass, field, replace
from enum import Enum, auto
from functools import partial
from typing import Any, Literal, get_args, get_origin

import numpy as np

from ..bootstrap.draws import check_random_state
from ..bootstrap.scales import checked_scales
from ..bootstrap.workers import check_n_jobs
from ..distances.definitions import canonical_metric
from ..errors import check_choice, check_fraction, check_integer, several
from ..trees.linkage import canonical_method
from ..trees.matching import SLACKS


class Role(Enum):
    """What a parameter bears on. All but ``EXECUTION`` are saved with a result."""

    COUNTS = auto()  # part of a checkpoint's identity
    EXTENT = auto()  # how much is done; no replicate depends on it
    FIT = auto()  # refit takes it, and fits the curves again
    DECISION = auto()  # refit takes it, and it may be set on a fitted model
    EXECUTION = auto()


@dataclass(frozen=True)
class Rule:
    """``check(name, value)`` gives the value in a plain form that JSON can hold; ``parse`` reads it from text."""

    kind: str
    check: Callable[[str, Any], Any]
    parse: Callable[[str], Any] = str
    choices: tuple[Any, ...] | None = None


@dataclass(frozen=True)
class Declaration:
    """``section`` groups the command line's options, and is None for a parameter that has no option."""

    default: Any
    rule: Rule
    role: Role
    section: str | None
    help: str
    flag: str | None


def declare(default: Any, rule: Rule, role: Role, section: str | None, help: str, flag: str | None = None) -> Any:
    return field(default=default, metadata={Declaration: Declaration(default, rule, role, section, help, flag)})


def declaration_of(parameter: Field[Any]) -> Declaration:
    """A ``CHOICE`` takes what its annotation lists: a ``Literal``, and perhaps None."""
    declared: Declaration = parameter.metadata[Declaration]
    if declared.rule is not CHOICE:
        return declared
    if get_origin(parameter.type) is Literal:
        return replace(declared, rule=choice(*get_args(parameter.type)))
    literal, _ = get_args(parameter.type)
    return replace(declared, rule=optional(choice(*get_args(literal))))


def words(text: str) -> tuple[str, ...]:
    return () if text == "none" else tuple(word.strip() for word in text.split(","))


def choice(*choices: str) -> Rule:
    kind = "{" + ", ".join(map(repr, choices)) + "}"
    return Rule(kind=kind, check=partial(check_choice, choices=choices), choices=choices)


def integer(minimum: int) -> Rule:
    return Rule("int", lambda name, value: check_integer(name, value, minimum), int)


def fraction(*, ends: bool) -> Rule:
    return Rule("float", lambda name, value: check_fraction(name, value, ends=ends), float)


def optional(rule: Rule) -> Rule:
    def check(name: str, value: Any) -> Any:
        return None if value is None else rule.check(name, value)

    def parse(text: str) -> Any:
        return None if text == "none" else rule.parse(text)

    parse.__name__ = rule.parse.__name__  # which argparse shows in an error
    choices = (*rule.choices, None) if rule.choices else None
    return Rule(kind=f"{rule.kind} or None", check=check, parse=parse, choices=choices)


def _as_given(check: Callable[[Any], object]) -> Callable[[str, Any], Any]:
    def checked(name: str, value: Any) -> Any:
        check(value)
        return value

    return checked


def _switch(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def _positive(name: str, value: Any) -> float:
    if not isinstance(value, numbers.Real) or not float(value) > 0:
        raise ValueError(f"{name} must be a positive number, not {value!r}.")
    return float(value)


def _slack(name: str, value: Any) -> float:
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and round(float(value), 6) in SLACKS:
        return abs(round(float(value), 6))
    raise ValueError(f"{name} must be 0, 0.1, 0.2 or 0.3, the shares at which near matches are counted, not {value!r}.")


def _path(name: str, value: Any) -> Any:
    if not isinstance(value, str | os.PathLike):
        raise ValueError(f"{name} must be the path of a file, not {value!r}.")
    return value


def _scales(name: str, value: Any) -> str | tuple[float, ...]:
    listed = tuple(checked_scales(value).tolist())
    return value if isinstance(value, str) else listed


def scales(text: str) -> str | tuple[float, ...]:
    return text if text.isalpha() else tuple(map(float, words(text)))


CHOICE = choice()
SWITCH = Rule("bool", _switch)
POSITIVE = Rule("float", _positive, float)
SLACK = Rule("{0, 0.1, 0.2, 0.3}", _slack, float)
PATH = Rule("path", _path)
SCALES = Rule("{'wide', 'narrow'} or sequence of float", _scales, scales)
MODELS = Rule("sequence of str", lambda name, value: several(value), words)
METRIC = Rule("str or callable", _as_given(canonical_metric))
METHOD = Rule("str", _as_given(canonical_method))
JOBS = Rule("int or None", _as_given(check_n_jobs), int)
SEED = Rule("int, NumPy generator or None", _as_given(check_random_state), int)
