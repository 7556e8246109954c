"""Where the pickles of version 0.1.0 look for this class."""

from ..store.saved import UnsavedMetric as _UnsavedMetric

__all__ = ["_UnsavedMetric"]
