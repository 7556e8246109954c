"""``PvClust``'s parameters: each declared once, in ``parameters.py``, and checked together as ``Settings``."""

from .parameters import Parameters, Settings
from .rules import Role

__all__ = ["Parameters", "Role", "Settings"]
