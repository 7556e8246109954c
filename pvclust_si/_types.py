"""Types and keys shared by the package."""

import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
PathLike = str | os.PathLike[str]

READING_NOTES = "pvclust_si_notes"  # in DataFrame.attrs: what read_matrix has warned of
READ_ANNOTATIONS = "pvclust_si_groups"  # likewise: the annotations that the file held, as {title: {name: label}}
READ_GENES = "pvclust_si_genes"  # likewise: the count and the first names of an h5ad file's variables


READ_SAMPLES = "pvclust_si_samples"  # likewise for the samples, where the format says which they are
SHEET_FROM_A_FILE = "pvclust_si_sheet"  # in a sample sheet's attrs: its cells are text only because a file's are
