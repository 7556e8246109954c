"""Writes datasets/simulated_counts.tsv and its sheet. Run from the project's root."""

import numpy as np
import pandas as pd

from studies.depth import LIBRARIES, simulate

groups = [("control", "drugA", "drugB")[i % 3] for i in range(LIBRARIES)]
names = [f"{group}_{i // 3 + 1}" for i, group in enumerate(groups)]
counts = pd.DataFrame(simulate(np.random.default_rng(0), 0.7), columns=names).rename(index="gene{}".format)
counts.to_csv("datasets/simulated_counts.tsv", sep="\t", index_label="gene")
sheet = pd.DataFrame({"sample": names, "group": groups, "run": np.repeat(["shallow", "deep"], LIBRARIES // 2)})
sheet.to_csv("datasets/simulated_samples.csv", index=False)
