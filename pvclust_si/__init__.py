from .errors import PvClustWarning
from .scaling.fit import fit_counts
