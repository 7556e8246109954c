"""Makes the examples in the model's docstrings whole, without repeating their first lines in the source."""

from typing import TypeVar

T = TypeVar("T", bound=type)
SETUP = (
    ">>> from pvclust_si import PvClust, load_lung",
    ">>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])",
)


def with_a_model(cls: T) -> T:
    for member in vars(cls).values():
        text = getattr(member, "__doc__", None) or ""
        if ">>> " in text and (callable(member) or isinstance(member, property)):
            start = text.index(">>> ")
            before = text[:start]
            new_line = before[before.rfind("\n") :]  # with the example's indent
            setup = () if ">>> from " in text else SETUP
            member.__doc__ = before + new_line.join(["Examples", "--------", *setup, text[start:]])
    return cls
