"""What ``fit`` is given."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Inputs:
    """See ``PvClust.fit``."""

    data: Any
    hypotheses: Any = None
    groups: Any = None
    blocks: Any = None
