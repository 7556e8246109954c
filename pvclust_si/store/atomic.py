"""Writing that leaves either the old file or the whole new one."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from .._types import PathLike


@contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    target = Path(path).expanduser()
    if target.is_char_device() or target.is_fifo():  # such as /dev/stdout, which must not be replaced
        with target.open("wb") as stream:
            yield stream
        return
    target = target.resolve()
    draft = target.with_name(f".{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except OSError as error:
        raise OSError(
            error.errno,
            f"Could not write {os.fspath(path)}: {error.strerror or error}. Any earlier file is unchanged; "
            "check the folder and its free space.",
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode())
