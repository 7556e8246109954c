"""Writing that leaves either the old file or the whole new one."""

import errno
import io
import os
import secrets
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from .._types import PathLike

_MAX_LINKS = 40


def _descriptor(path: Path) -> int | None:
    """The open file that a path such as /dev/stdout or /dev/fd/3 stands for."""
    folders = {Path("/dev/fd").resolve(), Path("/proc/self/fd").resolve()}
    for _ in range(_MAX_LINKS):
        if path.name.isdigit() and path.parent.resolve() in folders:
            return int(path.name)
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None


@contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    target = Path(path).expanduser()
    descriptor = _descriptor(target)
    if descriptor is not None or target.is_char_device() or target.is_fifo():
        content = io.BytesIO()  # a stream cannot be replaced, so it gets the whole content at once
        yield content
        if sys.stdout is not None:
            sys.stdout.flush()
        with open(target if descriptor is None else os.dup(descriptor), "wb") as stream:
            stream.write(content.getbuffer())
        return
    target = target.resolve()
    draft = target.with_name(f".{secrets.token_hex(6)}.tmp")
    try:
        with failure_named(path):
            with draft.open("xb") as file:
                _copy_permissions(target, draft)
                yield file
                file.flush()
                os.fsync(file.fileno())
            os.replace(draft, target)
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def failure_named(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = error.strerror or error
        message = f"Could not write {os.fspath(path)}: {cause}. Any earlier file is unchanged; {_remedy(error)}."
        raise OSError(error.errno, message) from error


def _remedy(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "check the folder's free space"
    if isinstance(error, PermissionError):  # which is also how Windows says that another program holds the file
        return "close it if it is open in a program such as Excel, or check the folder's permissions"
    return "check the folder"


def _copy_permissions(old: Path, new: Path) -> None:
    with suppress(OSError):  # there is no old file, or its file system has no permissions
        status = old.stat()
        new.chmod(stat.S_IMODE(status.st_mode))
        if hasattr(os, "chown"):
            os.chown(new, -1, status.st_gid)
            os.chown(new, status.st_uid, -1)


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode())
