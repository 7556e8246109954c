"""The package's warning and error types, and the checks that phrase them."""

import difflib
import importlib
import inspect
import numbers
import warnings
from collections.abc import Collection, Iterable
from types import ModuleType
from typing import Any

MAX_CELLS = 250_000_000


class PvClustWarning(UserWarning):
    """Something about the data or the settings that bears on how far to trust the result.

    Examples
    --------
    >>> import warnings
    >>> from pvclust_si import PvClustWarning
    >>> with warnings.catch_warnings(action="error", category=PvClustWarning):
    ...     pass  # here, a doubtful analysis would stop
    """


class NotFittedError(ValueError, AttributeError):
    """A result was asked of a model before ``fit``."""


def warn(message: str) -> None:
    """Warn, pointing at the first caller outside the package."""
    level = 1
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("pvclust_si."):
        level = level + 1
        frame = frame.f_back
    warnings.warn(message, PvClustWarning, stacklevel=level)


def listing(items: Iterable[object], limit: int = 8) -> str:
    """Quote the first few items and count the rest."""
    quoted = [repr(str(item)) for item in items]
    more = f" and {len(quoted) - limit:,} more" if len(quoted) > limit else ""
    return ", ".join(quoted[:limit]) + more


def plural(word: str, count: int) -> str:
    return word if count == 1 else f"{word}s"


def suggestion(value: object, choices: Iterable[str]) -> str:
    by_lower_case = {each.lower(): each for each in choices}
    close = difflib.get_close_matches(str(value).lower(), list(by_lower_case), n=1)
    return f" Did you mean {by_lower_case[close[0]]!r}?" if close else ""


def several(value: Any) -> tuple[Any, ...]:
    """An argument that takes one value or several."""
    return tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"Unknown {name} {value!r}: choose one of {listing(choices, 40)}.{suggestion(value, choices)}")
    return value


def check_integer(name: str, value: Any, minimum: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < minimum:
        raise ValueError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")
    return int(value)


def check_fraction(name: str, value: Any, *, ends: bool = True) -> float:
    """Check that a value lies between 0 and 1; ``ends`` says whether those two are allowed."""
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not real or not (0 < value < 1 or (ends and value in (0, 1))):
        raise ValueError(f"{name} must be a number between 0 and 1, not {value!r}.")
    return float(value)


def check_cells(shape: tuple[int, ...], remedy: str = "keep fewer rows or columns, or average them by group") -> None:
    if shape[0] * shape[1] > MAX_CELLS:
        raise ValueError(f"The matrix is {shape[0]:,} × {shape[1]:,}, past the limit of {MAX_CELLS:,} cells: {remedy}.")


def import_extra(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"This needs the package {module!r}: run `pip install {module}`, "
            f"or install pvclust-si with its {extra!r} extra."
        ) from error
