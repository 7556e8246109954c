"""The parameters as editors and type checkers need them, written out from their one declaration.

Those tools read the source and run nothing, so they do not see what ``**params`` takes.
"""

import ast
import inspect
import re
import subprocess
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pvclust_si import PvClust, auto, read_matrix
from pvclust_si.automatic import OF_FIT
from pvclust_si.read.options import READING
from pvclust_si.settings.parameters import DECLARED, REFITTABLE, Parameters

_STUB = '''\
"""Written by `make manual`, from settings/parameters.py and the signatures of fit and read_matrix. Do not edit."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, Self

import numpy as np

from ._types import Floats, PathLike, Support
from .distances.direct import Metric
from .estimator import PvClust

class Signatures:
    def __init__(self, {constructor}) -> None: ...
    def refit(self, *, {refit}) -> Self:
        """{refit_doc}"""

def auto(X: Any, groups: Any = None, *, {auto}) -> PvClust:
    """{auto_doc}"""
'''
_PARAMETERS_SECTION = re.compile(r"(class PvClust\(.*?    Parameters\n    -+\n).*?(\n\n    Examples\n)", re.DOTALL)


def _annotations(definition: Any) -> dict[str, str]:
    """Of a class's fields or a function's arguments, as the source spells them."""
    tree = ast.parse(textwrap.dedent(inspect.getsource(definition)))
    found = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.AnnAssign):
            found[ast.unparse(node.target)] = ast.unparse(node.annotation)
        elif isinstance(node, ast.arg) and node.annotation:
            found[node.arg] = ast.unparse(node.annotation)
    return found


def _constructor(types: dict[str, str]) -> Iterator[str]:
    starred = False
    for name, parameter in inspect.signature(Parameters).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY and not starred:
            starred = True
            yield "*"
        yield f"{name}: {types[name]} = {parameter.default!r}"


def _stub(path: Path) -> str:
    types = _annotations(read_matrix) | _annotations(PvClust.fit) | _annotations(Parameters)
    of_auto = dict.fromkeys([*DECLARED, *OF_FIT, *READING])
    # What is left out of these two calls has no fixed default: it stays as it was, or is chosen from the data.
    text = _STUB.format(
        constructor=", ".join(_constructor(types)),
        refit=", ".join(f"{name}: {types[name]} = ..." for name in REFITTABLE),
        refit_doc=PvClust.refit.__doc__,
        auto=", ".join(f"{name}: {types[name]} = ..." for name in of_auto),
        auto_doc=auto.__doc__,
    )
    formatter = [sys.executable, "-m", "ruff", "format", "--stdin-filename", str(path)]
    return subprocess.run(formatter, input=text, capture_output=True, encoding="utf-8", check=True).stdout


def _with_the_parameters_described(source: str) -> str:
    lines = []
    for name, declared in DECLARED.items():
        lines.append(f"    {name} : {declared.rule.kind}, default {declared.default!r}")
        lines += textwrap.wrap(declared.help, width=120, initial_indent=" " * 8, subsequent_indent=" " * 8)
    return _PARAMETERS_SECTION.sub(lambda found: found[1] + "\n".join(lines) + found[2], source, count=1)


def files(root: Path) -> dict[Path, str]:
    """What each file should hold."""
    stub = root / "pvclust_si/_signatures.pyi"
    estimator = root / "pvclust_si/estimator.py"
    return {stub: _stub(stub), estimator: _with_the_parameters_described(estimator.read_text("utf-8"))}


if __name__ == "__main__":
    for path, text in files(Path(__file__).parents[1]).items():
        path.write_text(text, "utf-8")
