"""Results as objects of R's class ``pvclust``, in both directions. The layout is that of an object which R saved."""

import re
from pathlib import Path

from .._types import PathLike
from ..errors import import_extra
from ..read.source import first_bytes
from ..result.result import Result
from ..result.run import Run

# One object (.rds) or a workspace (.RData), in R's binary or text form.
_START = re.compile(rb"(RD[XAB][23]\r?\n)?([XB]\n[\0\2\3]|A\r?\n[23]\r?\n)")


def check_installed() -> None:
    import_extra("rdata", "r")


def is_file_of_r(path: PathLike) -> bool:
    file = Path(path).expanduser()
    return file.is_file() and bool(_START.match(first_bytes(file)))


def read_run(path: PathLike) -> Run:
    check_installed()
    from .read import read_r_run

    return read_r_run(path)


def write_result(path: PathLike, result: Result) -> None:
    check_installed()
    from .write import write_rds

    write_rds(path, result)
