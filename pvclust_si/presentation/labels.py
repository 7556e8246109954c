"""The label of each object, from what the user gave."""

from collections.abc import Sequence
from typing import Any


def per_object(argument: str, given: Any, names: Sequence[str], default: Sequence[Any]) -> list[Any]:
    """From a sequence in the order of the names, or a mapping by name."""
    if given is None or given is True:
        return list(default)
    if hasattr(given, "items"):
        by_name = {str(key): value for key, value in given.items()}
        if by_name.keys().isdisjoint(names):
            raise ValueError(f"{argument} has none of the objects' names, such as {names[0]!r}, as a key.")
        return [by_name.get(name, fallback) for name, fallback in zip(names, default, strict=True)]
    if isinstance(given, str) or not hasattr(given, "__len__") or len(given) != len(names):
        raise ValueError(f"{argument} needs one entry for each of the {len(names)} objects, or a mapping by name.")
    return list(given)


def relabelled(given: Any, names: Sequence[str], annotations: dict[str, Any]) -> list[str]:
    """As ``per_object``; False is no labels, and the title of an annotation its labels."""
    if given is False:
        return [""] * len(names)
    if isinstance(given, str) and given in annotations:
        given = [name if label is None else label for name, label in zip(names, annotations[given], strict=True)]
    return list(map(str, per_object("labels", given, names, names)))
