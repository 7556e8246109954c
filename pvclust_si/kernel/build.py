"""Compiles the kernel, once for each instruction set. It needs only the standard library, since pip runs it too.

The libraries are plain C functions for ``ctypes``, which releases the GIL, so they need no headers of Python's.

    python pvclust_si/kernel/build.py FOLDER [more flags]
"""

import os
import platform
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

SOURCE = Path(__file__).with_name("source")
_FLAGS = ("-std=c++17", "-O3", "-fPIC", "-fvisibility=hidden", "-fno-exceptions", "-fno-rtti", "-fno-math-errno")
_AVX2 = ("-mavx2", "-mfma")
_AVX512 = (*_AVX2, "-mavx512f", "-mavx512bw", "-mavx512dq", "-mavx512vl", "-mprefer-vector-width=512")


def _instruction_sets() -> dict[int, Sequence[str]]:
    """By the bytes of a vector."""
    return {16: (), 32: _AVX2, 64: _AVX512} if platform.machine().lower() in ("x86_64", "amd64") else {16: ()}


def _compiler() -> list[str]:
    given = os.environ.get("CXX") or os.environ.get("CC")
    return shlex.split(given) if given else [next(filter(shutil.which, ("c++", "g++", "clang++")), "c++")]


def _library(path: Path, flags: Sequence[str]) -> Path:
    def run(*words: object) -> None:
        subprocess.run([*_compiler(), *_FLAGS, *flags, *map(str, words)], check=True, capture_output=True, text=True)

    with tempfile.TemporaryDirectory() as folder:
        objects = []
        for file in sorted(SOURCE.glob("*.cpp")):
            objects.append(Path(folder, f"{file.stem}.o"))
            run(f"-ffp-contract={'fast' if file.stem == 'products' else 'off'}", "-c", file, "-o", objects[-1])
        path.unlink(missing_ok=True)  # a running program keeps the old file
        run("-shared", *objects, "-lm", "-o", path)
    return path


def build(folder: Path, more_flags: Sequence[str] = ()) -> list[Path]:
    """It raises OSError or CalledProcessError where there is no compiler that can do it."""
    folder.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor() as pool:
        libraries = [
            pool.submit(_library, folder / f"vectors-{width}.so", [*flags, *more_flags])
            for width, flags in _instruction_sets().items()
        ]
    return [each.result() for each in libraries]


if __name__ == "__main__":
    try:
        build(Path(sys.argv[1]), sys.argv[2:])
    except subprocess.CalledProcessError as error:
        raise SystemExit(error.stderr) from None
