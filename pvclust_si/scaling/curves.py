"""Where the pickles of versions 0.1.0 to 0.3.0 look for this class."""

from .models import Curves

__all__ = ["Curves"]
