"""The container of saved results and checkpoints: a zip of ``meta.json`` and NumPy arrays, with no pickle."""

import json
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._types import PathLike
from .atomic import replacing

FORMAT = 1
Arrays = dict[str, NDArray[Any]]
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, ValueError, TypeError, RuntimeError)


def write_archive(path: PathLike, kind: str, meta: dict[str, Any], arrays: Arrays) -> None:
    with replacing(path) as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr("meta.json", json.dumps({"format": FORMAT, "kind": kind, **meta}))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)


@contextmanager
def damage_named(path: PathLike, kind: str) -> Iterator[None]:
    """Report whatever goes wrong in making sense of a file as damage to that file."""
    try:
        yield
    except (*_DAMAGE, OSError) as error:
        raise ValueError(
            f"{os.fspath(path)} is damaged, or is no pvclust-si {kind} ({error}). It was left untouched: "
            "check the path, or restore a copy."
        ) from error


def read_archive(path: PathLike, kind: str) -> tuple[dict[str, Any], Arrays]:
    with Path(path).expanduser().open("rb") as file:
        with damage_named(path, kind):
            archive = zipfile.ZipFile(file)
            meta = json.loads(archive.read("meta.json"))
            newer, found = meta["format"] > FORMAT, meta["kind"]
        if newer:
            raise ValueError(
                f"{os.fspath(path)} has the newer format {meta['format']}, and this version reads up to "
                f"{FORMAT}: upgrade pvclust-si."
            )
        if found != kind:
            raise ValueError(
                f"{os.fspath(path)} is a {found}, not a {kind}. A checkpoint resumes the call that wrote it; "
                "a result opens with load."
            )
        with damage_named(path, kind):
            if member := archive.testzip():
                raise ValueError(f"wrong checksum for {member}")
            names = [name for name in archive.namelist() if name.endswith(".npy")]
            return meta, {name[:-4]: np.load(archive.open(name), allow_pickle=False) for name in names}
