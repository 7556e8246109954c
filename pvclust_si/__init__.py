"""Which clusters in a dendrogram are real? BP, AU and SI values by multiscale bootstrap.

The public interface is this module's ``__all__`` and that of ``pvclust_si.regions``. The rest is private.
"""

from ._version import __version__
from .datasets import load_lung
from .errors import PvClustWarning
from .estimator import PvClust, load
from .io.figures import save_figure
from .io.read import read_matrix
from .scaling.fit import fit_counts

__all__ = ["PvClust", "PvClustWarning", "__version__", "fit_counts", "load", "load_lung", "read_matrix", "save_figure"]
