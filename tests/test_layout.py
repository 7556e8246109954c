"""Data flows one way through the package, and so do its imports."""

import ast
import graphlib
import importlib.util
import re
import subprocess
import sys
import tomllib

from .plain import ROOT

COMPUTING = {"kernel", "distances", "trees", "scaling", "bootstrap"}
MAY_IMPORT = {
    "matrix": set(),
    "tree": set(),
    "io": {"store"},
    "read": set(),
    "kernel": set(),
    "distances": set(),
    "trees": {"kernel"},
    "scaling": set(),
    "bootstrap": {"kernel", "distances", "trees"},
    "separation": {"kernel", "trees"},
    "regions": {"bootstrap", "scaling"},
    "settings": COMPUTING,
    "data": {"settings", "distances"},
    "design": set(),
    "result": {"design", "bootstrap", "distances", "separation", "settings", "data", "trees", "scaling"},
    "store": {"separation", "settings", "data", "result", *COMPUTING},
    "advice": {"separation", "settings", "data", "result", *COMPUTING},
    "presentation": {"separation", "design", "data", "result"},
    "analysis": {"read", "separation", "settings", "data", "result", "store", "advice", "presentation", *COMPUTING},
    "export": {"design", "separation", "data", "distances", "result", "trees", "scaling", "advice", "presentation"},
    "r": {"read", "settings", "data", "distances", "result", "trees", "scaling", "store"},
    "plot": {"separation", "data", "result", "trees", "scaling", "store", "presentation"},
}
WIRING = {"automatic", "estimator", "fitted", "datasets", "sources", "cli", "__init__", "__main__"}


def imports():
    """Each module's imports from the package, wherever in the file they stand."""
    paths = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in ROOT.glob("pvclust_si/**/*.py")}
    graph = {name: set() for name in paths}
    for name, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                base = importlib.util.resolve_name("." * node.level + (node.module or ""), name.rpartition(".")[0])
                for alias in node.names:
                    options = (f"{base}.{alias.name}", f"{base}.{alias.name}.__init__", base, f"{base}.__init__")
                    graph[name] |= set([option for option in options if option in paths][:1])
    return graph


def test_no_circle_of_imports():
    assert len(list(graphlib.TopologicalSorter(imports()).static_order())) > 50


def test_a_step_imports_only_earlier_steps():
    for name, imported in imports().items():
        room, others = name.split(".")[1], {other.split(".")[1] for other in imported}
        if room not in WIRING:
            shared = {other for other in others if other == "errors" or re.match("_[a-z]", other)}
            allowed = set() if room == "errors" or room.startswith("_") else MAY_IMPORT[room]
            assert others - shared - {room} <= allowed, name


def test_a_worker_needs_neither_pandas_nor_matplotlib():
    modules = "pvclust_si.bootstrap.tally, pvclust_si.bootstrap.clusters, pvclust_si.distances"
    code = f"import sys, {modules}; print({{'pandas', 'matplotlib'}} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "set()"


def test_the_lowest_versions_tested_are_the_lowest_stated():
    stated = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    pinned = [line for line in (ROOT / ".ci/lowest.txt").read_text().splitlines() if "==" in line]
    assert [re.sub(r"(\.0)+$", "", line) for line in pinned] == [
        re.sub(r"(\.0)+$", "", line.replace(">=", "==")) for line in stated
    ]


def test_the_command_works_on_results_and_never_reaches_into_a_model():
    for name, imported in imports().items():
        if name.startswith("pvclust_si.cli."):
            assert not {other.split(".")[1] for other in imported} & {"estimator", "fitted", "automatic"}, name
