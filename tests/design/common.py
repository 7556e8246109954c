"""Small experiments with known effects."""

import numpy as np
import pandas as pd

from pvclust_si import PvClust


def sheet_of(**columns):
    """Each column is a text with a letter for each sample, or a list."""
    sheet = pd.DataFrame({title: list(labels) for title, labels in columns.items()})
    return sheet.rename(index="s{}".format)


def experiment(sheet, seed=0, n_genes=300, **effects):
    """Unit noise, and for each named column an effect of that size on every gene."""
    rng = np.random.default_rng(seed)
    values = 8 + rng.normal(size=(len(sheet), n_genes))
    for title, size in effects.items():
        codes, levels = pd.factorize(sheet[title])
        values += size * rng.normal(size=(len(levels), n_genes))[codes]
    return pd.DataFrame(values, sheet.index).add_prefix("g")


def fitted(table, sheet, remove=None, **params):
    usual = {"genes": "columns", "center": True, "n_boot": 100, "random_state": 0}
    return PvClust(**usual | params).fit(table, groups=sheet, remove=remove)


PAIRED = sheet_of(treatment="ct" * 4, donor="ppqqrrss")
