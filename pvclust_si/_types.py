"""Types and keys shared by the package."""

import os
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
PathLike = str | os.PathLike[str]
Support = Literal["si", "au", "bp"]
