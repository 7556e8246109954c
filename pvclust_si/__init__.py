"""Which clusters in a dendrogram are real? BP, AU and SI values by multiscale bootstrap.

The public interface is this module's ``__all__`` and that of ``pvclust_si.regions``. The rest is private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from ._version import __version__
from .errors import PvClustWarning

__all__ = [
    "CountFit",
    "Populations",
    "PvClust",
    "PvClustWarning",
    "Separation",
    "__version__",
    "auto",
    "fit_counts",
    "load",
    "load_leukaemia",
    "load_lung",
    "read_matrix",
    "save_figure",
]

# These load on first use, so that a worker, which needs none of them, starts without pandas.
_HOMES = {
    "CountFit": "scaling.fit",
    "Populations": "fitted.populations",
    "PvClust": "estimator",
    "Separation": "fitted.separation",
    "auto": "automatic",
    "load": "estimator",
    "load_leukaemia": "datasets",
    "load_lung": "datasets",
    "fit_counts": "scaling.fit",
    "read_matrix": "read",
    "save_figure": "plot.files",
}

if TYPE_CHECKING:
    from ._signatures import auto
    from .datasets import load_leukaemia, load_lung
    from .estimator import PvClust, load
    from .fitted.populations import Populations
    from .fitted.separation import Separation
    from .plot.files import save_figure
    from .read import read_matrix
    from .scaling.fit import CountFit, fit_counts
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(_import_module(f".{_HOMES[name]}", __name__), name)

    def __dir__() -> list[str]:
        return __all__
