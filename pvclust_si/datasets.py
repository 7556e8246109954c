"""The example data."""

from pathlib import Path

import pandas as pd


def _path(name: str) -> Path:
    package = Path(__file__).parent
    # A wheel carries the files inside the package; a checkout has its one copy beside it.
    return (package / "_data" if (package / "_data").is_dir() else package.parent / "datasets") / name


def load_lung() -> pd.DataFrame:
    """The lung data of Garber et al. (2001): 73 tissues × 916 genes, with 1,595 missing cells.

    Examples
    --------
    >>> from pvclust_si import load_lung
    >>> load_lung().shape
    (73, 916)
    """
    return pd.read_csv(_path("lung.csv"), index_col=0).T.rename_axis("tissue")


def load_leukaemia() -> tuple[pd.DataFrame, pd.DataFrame]:
    """The leukaemia data of Chiaretti et al. (2004): 128 patients × the 2,000 most variable probes, on a log2 scale.

    The second table gives each patient's lineage (B or T), molecular class, sex and age.

    Examples
    --------
    >>> from pvclust_si import load_leukaemia
    >>> data, patients = load_leukaemia()
    >>> data.shape, list(patients)
    ((128, 2000), ['lineage', 'molecular', 'sex', 'age'])
    """
    patients = pd.read_csv(_path("leukaemia_patients.csv"), dtype={"patient": str}).set_index("patient")
    return pd.read_csv(_path("leukaemia.csv"), index_col=0).T.rename_axis("patient"), patients
