"""The project as a user meets it: its notebooks, the examples in its docs, and its wheel."""

import doctest
import importlib
import os
import re
import shlex
import shutil
import subprocess
import sys
import zipfile

import nbformat
import pytest
from nbclient import NotebookClient

from pvclust_si.cli import main

from .plain import DATA, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_notebook_runs_and_has_its_figures(path, tmp_path, monkeypatch):
    def figures(notebook):
        return sum("image/png" in out.get("data", ()) for cell in notebook.cells for out in cell.get("outputs", ()))

    monkeypatch.setenv("PVCLUST_SMALL", "1")
    monkeypatch.setenv("PVCLUST_OUT", str(tmp_path))
    monkeypatch.setenv("PATH", os.path.dirname(sys.executable), prepend=os.pathsep)
    notebook = nbformat.read(path, 4)
    stored = figures(notebook)
    NotebookClient(notebook, resources={"metadata": {"path": path.parent}}).execute()
    assert figures(notebook) == stored > 0


@pytest.mark.parametrize("name", ["estimator", "scaling.fit", "regions.multiscale"])
def test_docstring_examples(name):
    result = doctest.testmod(importlib.import_module(f"pvclust_si.{name}"))
    assert result.attempted
    assert not result.failed


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_examples_run(page, tmp_path):
    shutil.copytree(DATA / "inputs", tmp_path / "tests/data/inputs")
    (tmp_path / "example.py").write_text("\n".join(blocks(page, "python")), "utf-8")
    done = subprocess.run(
        [sys.executable, "example.py"], cwd=tmp_path, env=os.environ | {"MPLBACKEND": "agg"}, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()


@each_page
def test_commands_run_and_links_lead_somewhere(page, tmp_path, monkeypatch):
    shutil.copytree(DATA / "inputs", tmp_path / "tests/data/inputs")
    monkeypatch.chdir(tmp_path)
    for line in "".join(blocks(page, "sh")).replace("\\\n", "").splitlines():
        if line.startswith("pvclust-si "):
            assert main(shlex.split(line, comments=True)[1:]) == 0, line
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


def test_the_wheel_works_outside_the_checkout(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", "-o", tmp_path, ROOT], check=True, capture_output=True
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path)
    code = "import pvclust_si as p; p.PvClust(n_boot=5).fit(p.load_lung()).to_html('report.html'); print(p.__file__)"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True).startswith(str(tmp_path))
    assert (tmp_path / "pvclust_si/py.typed").exists()
    assert not (tmp_path / "studies").exists()
