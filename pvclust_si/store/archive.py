"""The container of saved results and checkpoints: a zip of ``meta.json`` and NumPy arrays, with no pickle."""

import io
import json
import struct
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
from scipy import sparse

from .._types import PathLike
from ..errors import listing
from .atomic import replacing
from .migrations import FORMAT, Arrays, Meta, migrated

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, ValueError, TypeError, RuntimeError, AttributeError)
_END_RECORD = struct.Struct("<4s6xH10x")  # of a zip file: its signature, and the number of entries
_SPARSE_PARTS = ("data", "indices", "indptr", "shape")


def pack(file: IO[bytes], kind: str, meta: Meta, arrays: Arrays) -> None:
    """A sparse array goes in as the parts of its compressed rows."""
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("meta.json", json.dumps({"format": FORMAT, "kind": kind, "arrays": list(arrays), **meta}))
        for name, array in arrays.items():
            parts = {name: array}
            if sparse.issparse(array):
                parts = {f"{name}:{part}": getattr(array, part) for part in _SPARSE_PARTS}
            for key, part in parts.items():
                with archive.open(f"{key}.npy", "w", force_zip64=True) as member:
                    np.save(member, part, allow_pickle=False)


def write_archive(path: PathLike, kind: str, meta: Meta, arrays: Arrays) -> None:
    with replacing(path) as file:
        pack(file, kind, meta, arrays)


def in_folder(folder: str, arrays: Mapping[str, Any]) -> Arrays:
    return {f"{folder}/{name}": array for name, array in arrays.items()}


def from_folder(folder: str, arrays: Arrays) -> Arrays:
    return {name.removeprefix(f"{folder}/"): array for name, array in arrays.items() if name.startswith(f"{folder}/")}


@contextmanager
def damage_named(name: object, kind: str) -> Iterator[None]:
    """Report whatever goes wrong in making sense of a file as damage to that file."""
    try:
        yield
    except (*_DAMAGE, OSError) as error:
        raise ValueError(
            f"{name} is damaged, or is no pvclust-si {kind} ({error}). It was left untouched: "
            "check the path, or restore a copy."
        ) from error


def read_archive(path: PathLike, kind: str) -> tuple[Meta, Arrays]:
    if Path(path).expanduser().is_dir():
        raise ValueError(f"{path} is a folder, and no pvclust-si {kind}: give the path of the file.")
    with Path(path).expanduser().open("rb") as file:
        return unpack(file, path, kind)


def unpack(file: IO[bytes], name: object, kind: str) -> tuple[Meta, Arrays]:
    """The content, in the present format."""
    with damage_named(name, kind):
        archive = zipfile.ZipFile(file)
        meta = json.loads(archive.read("meta.json"))
        newer = meta["format"] > FORMAT
        found = meta["kind"]
    if newer:
        raise ValueError(
            f"{name} has the newer format {meta['format']}, and this version reads up to {FORMAT}: upgrade pvclust-si."
        )
    if found != kind:
        raise ValueError(
            f"{name} is a {found}, not a {kind}. A checkpoint resumes the call that wrote it; a result opens with load."
        )
    with damage_named(name, kind):
        _check_directory(file, archive)
        corrupt = archive.testzip()
        if corrupt:
            raise ValueError(f"wrong checksum for {corrupt}")
        members = [member for member in archive.namelist() if member.endswith(".npy")]
        arrays = {member[:-4]: np.load(archive.open(member), allow_pickle=False) for member in members}
        for key in [key.removesuffix(":shape") for key in arrays if key.endswith(":shape")]:
            *parts, shape = (arrays.pop(f"{key}:{part}") for part in _SPARSE_PARTS)
            arrays[key] = sparse.csr_array(tuple(parts), shape=tuple(shape))
            arrays[key].check_format()
        absent = set(meta.get("arrays", ())) - arrays.keys()
        if absent:
            raise ValueError(f"it lacks {listing(sorted(absent))}")
        return migrated(meta, arrays)


def _check_directory(file: IO[bytes], archive: zipfile.ZipFile) -> None:
    """One wrong length in a zip's directory hides the entries after it, and ``zipfile`` does not count them."""
    file.seek(-_END_RECORD.size - len(archive.comment), io.SEEK_END)
    signature, n_declared = _END_RECORD.unpack(file.read(_END_RECORD.size))
    if signature != b"PK\5\6" or n_declared != min(len(archive.infolist()), 0xFFFF):
        raise ValueError("its directory is incomplete")
