"""The immutable outcome, and the decisions and questions put to it."""

# The pickles of version 0.1.0 look for these two here.
from .result import Result
from .run import Run

__all__ = ["Result", "Run"]
