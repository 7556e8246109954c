"""One search for populations on two cores, in a process of its own."""

import json
import sys
import time

import numpy as np
from numpy.typing import NDArray

from pvclust_si import PvClust, load_leukaemia

from .one_fit import peak_megabytes


def planted(n_objects: int, n_features: int, n_groups: int) -> NDArray[np.float64]:
    """Groups of equal size, each a random profile, under noise of half that spread."""
    rng = np.random.default_rng(0)
    profiles = rng.standard_normal((n_groups, n_features))
    return profiles[np.arange(n_objects) % n_groups] + 0.5 * rng.standard_normal((n_objects, n_features))


def blood_cells() -> NDArray[np.float64]:
    """scanpy's 700 cells from 10x Genomics, with each gene scaled."""
    import scanpy

    return scanpy.datasets.pbmc68k_reduced().X


def main() -> None:
    question, data = json.loads(sys.argv[1])
    model = PvClust(n_boot=1, n_jobs=2, random_state=0)
    if data == "leukaemia":
        model.set_params(genes="columns", top=500, center=True).fit(load_leukaemia()[0])
    elif data == "cells":
        model.fit(blood_cells())
    else:
        model.fit(planted(*data))
    began = time.perf_counter()
    found = getattr(model, question)()
    seconds = time.perf_counter() - began
    print(json.dumps({"seconds": seconds, "populations": int(found.labels.nunique()), "megabytes": peak_megabytes()}))


if __name__ == "__main__":
    main()
