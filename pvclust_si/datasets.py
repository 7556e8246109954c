"""The example data."""

from pathlib import Path

import pandas as pd


def load_lung() -> pd.DataFrame:
    """The lung data of Garber et al. (2001): 73 tissues × 916 genes, with 1,595 missing cells."""
    package = Path(__file__).parent
    # A wheel carries the file inside the package; a checkout has its one copy beside it.
    folder = package / "_data" if (package / "_data").is_dir() else package.parent / "datasets"
    return pd.read_csv(folder / "lung.csv", index_col=0).T.rename_axis("tissue")
