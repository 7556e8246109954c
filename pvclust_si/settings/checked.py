"""Where the pickles of version 0.3.0 look for this class."""

from .parameters import Settings

__all__ = ["Settings"]
