"""``PvClust``'s parameters: each declared once, in ``parameters.py``, and checked together as ``Settings``."""

from .checked import Settings
from .parameters import Parameters
from .rules import Role

__all__ = ["Parameters", "Role", "Settings"]
