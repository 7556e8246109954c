"""The formats that live in HDF5 files."""

import io
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._reading import landmarks, note_on
from ..errors import import_extra, listing
from .options import MAX_BYTES, ReadOptions
from .source import check_dense, check_size, is_compressed, read_content

HDF5 = b"\x89HDF"
_REFUSED = {
    "observation/matrix": "a BIOM 2 table. Convert it with `biom convert --to-tsv -i FILE -o table.tsv`",
    "0/DATA": "a GCTX file. Convert it to GCT, with cmapPy's `gctx2gct`",
    "matrix/barcodes": "a 10x Genomics matrix. Use its matrix.mtx, or scanpy's `read_10x_h5` and `write_h5ad`",
}


def read_hdf5(content: bytes, options: ReadOptions, path: Any, notes: list[str]) -> pd.DataFrame:
    h5py = import_extra("h5py", "anndata")
    try:
        with h5py.File(io.BytesIO(content)) as file:
            if "row_attrs" in file and "matrix" in file:
                return _loom(file, options, notes)
            for key, what in _REFUSED.items():
                folder = file.get(key.partition("/")[0])
                if isinstance(folder, h5py.Group) and key in file:
                    raise ValueError(f"this is {what}.")
            return _h5ad(file, content, options)
    except (OSError, KeyError, TypeError, AttributeError) as error:
        raise ValueError(f"this HDF5 file is damaged or cut short ({error}). Fetch it again.") from None


def _matrix(file: Any, main: str, options: ReadOptions) -> Any:
    key = main if options.layer is None else f"layers/{options.layer}"
    if key not in file:
        layers = listing(file.get("layers", ())) or "none"
        raise ValueError(
            f"this HDF5 file has no AnnData or loom matrix {key!r}. Its layers (layer, --layer): {layers}."
        )
    stored = file[key]
    shape = getattr(stored, "shape", None) or stored.attrs.get("shape", stored.attrs.get("h5sparse_shape"))
    check_dense(shape, options.max_bytes)
    return stored


def _loom(file: Any, options: ReadOptions, notes: list[str]) -> pd.DataFrame:
    """Genes × cells."""
    values = np.asarray(_matrix(file, "matrix", options), float)
    rows = _loom_names(file["row_attrs"], ("Gene", "var_names", "gene_names", "Accession"), "rows", notes)
    columns = _loom_names(file["col_attrs"], ("CellID", "obs_names", "cell_names"), "columns", notes)
    numbers = [list(map(str, range(1, count + 1))) for count in values.shape]
    return pd.DataFrame(values, index=rows or numbers[0], columns=columns or numbers[1])


def _loom_names(attributes: Any, usual: tuple[str, ...], axis: str, notes: list[str]) -> list[str] | None:
    """Under a usual key; or else the text that tells the most of them apart."""

    def texts(key: str) -> list[str]:
        return [name.decode() if isinstance(name, bytes) else str(name) for name in attributes[key][:]]

    for key in usual:
        if key in attributes:
            return texts(key)
    of_text = [key for key, stored in attributes.items() if stored.dtype.kind in "SO" and stored.ndim == 1]
    best = max(of_text, key=lambda key: len(set(texts(key))), default=None)
    if best is None or len(set(texts(best))) < len(attributes[best]) / 2:
        notes.append(f"No attribute names the {axis}, so they were numbered. To name them, add {usual[0]!r}.")
        return None
    notes.append(f"The {axis} were named by the attribute {best!r}. For other names, store them as {usual[0]!r}.")
    return texts(best)


def _h5ad(file: Any, content: bytes, options: ReadOptions) -> pd.DataFrame:
    """Observations × variables."""
    anndata = import_extra("anndata", "anndata")
    stored = _matrix(file, "X", options)
    if "encoding-type" in file.attrs:
        rows, columns = (anndata.io.read_elem(file[axis]).index for axis in ("obs", "var"))
        values = anndata.io.read_elem(stored)
    else:  # written before anndata 0.8, in layouts that only the whole reader knows
        with warnings.catch_warnings(action="ignore"):
            old = anndata.read_h5ad(io.BytesIO(content))
        rows = old.obs_names
        columns = old.var_names
        values = old.layers[options.layer] if options.layer else old.X
    values = values.toarray() if hasattr(values, "toarray") else values
    frame = pd.DataFrame(values, list(map(str, rows)), list(map(str, columns)), dtype=float)
    note_on(frame, genes=landmarks(frame.columns))
    return frame


def open_h5ad(path: str, max_bytes: int | None, *, is_made_dense: bool) -> Any:
    """The AnnData, with its X left on disk unless the file is compressed; None for a file of another kind."""
    file = Path(path).expanduser()
    if not file.is_file():
        return None
    with file.open("rb") as stream:
        start = stream.read(16)
    try:
        if start.startswith(HDF5):
            return _opened(file, max_bytes, is_made_dense)
        content = read_content(file, max_bytes or MAX_BYTES) if is_compressed(start) else b""
        return _opened(io.BytesIO(content), max_bytes, is_made_dense) if content.startswith(HDF5) else None
    except ValueError as error:
        raise ValueError(f"Cannot read {path}: {error}") from None
    except (OSError, KeyError, TypeError, AttributeError) as error:
        raise ValueError(f"Cannot read {path}: it is damaged or cut short ({error}). Fetch it again.") from None


def _opened(source: Path | io.BytesIO, max_bytes: int | None, is_made_dense: bool) -> Any:
    with import_extra("h5py", "anndata").File(source) as file:
        if "obs" not in file:
            return None
        if is_made_dense and "X" in file:
            _matrix(file, "X", ReadOptions(max_bytes=max_bytes or MAX_BYTES))
        if max_bytes is not None:
            sizes: list[int] = []
            file.visititems(lambda name, stored: sizes.append(getattr(stored, "nbytes", 0)))
            check_size(sum(sizes), max_bytes)
    with warnings.catch_warnings(action="ignore"):
        return import_extra("anndata", "anndata").read_h5ad(source, backed="r" if isinstance(source, Path) else None)
