"""The project as a user meets it: its notebooks, the examples in its docs, and its wheel."""

import doctest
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

from manual import reference
from pvclust_si import __version__, load
from pvclust_si.cli import main

from .plain import DATA, ROOT

PUBLIC = dict(reference.public())
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.examples
@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_notebook_runs_and_has_its_figures(path, tmp_path, monkeypatch):
    def figures(notebook):
        return sum("image/png" in out.get("data", ()) for cell in notebook.cells for out in cell.get("outputs", ()))

    (tmp_path / "notebooks").mkdir()
    (tmp_path / "datasets").symlink_to(ROOT / "datasets")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    monkeypatch.setenv("PATH", os.path.dirname(sys.executable), prepend=os.pathsep)
    notebook = nbformat.read(path, 4)
    stored = figures(notebook)
    smaller = {r"n_boot=[\d_]+": "n_boot=50", r"datasets=\d+": "datasets=3", r"spheres.table\(": "spheres.table(3"}
    for cell in notebook.cells:
        for pattern, replacement in smaller.items():
            cell.source = re.sub(pattern, replacement, cell.source)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path / "notebooks"}}).execute()
    assert figures(notebook) == stored > 0


@pytest.mark.examples
@pytest.mark.parametrize("name", PUBLIC)
def test_every_public_name_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = doctest.DocTestRunner(verbose=False).run(
        doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {}, name, None, 0)
    )
    assert result.attempted
    assert not result.failed


def test_the_reference_is_up_to_date():
    assert (ROOT / "docs/reference.md").read_text("utf-8") == reference.page(), "run make manual"


def test_the_citation_and_the_changelog_are_of_this_version():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert f"\n## {__version__}\n" in (ROOT / "CHANGELOG.md").read_text("utf-8")


@pytest.mark.examples
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_examples_run(page, tmp_path):
    shutil.copytree(DATA / "inputs", tmp_path / "tests/data/inputs")
    shutil.copytree(ROOT / "datasets", tmp_path / "datasets")
    (tmp_path / "example.py").write_text("\n".join(blocks(page, "python")), "utf-8")
    done = subprocess.run(
        [sys.executable, "example.py"], cwd=tmp_path, env=os.environ | {"MPLBACKEND": "agg"}, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()


@pytest.mark.examples
@each_page
def test_commands_run_and_links_lead_somewhere(page, tmp_path, monkeypatch):
    shutil.copytree(DATA / "inputs", tmp_path / "tests/data/inputs")
    shutil.copytree(ROOT / "datasets", tmp_path / "datasets")
    monkeypatch.chdir(tmp_path)
    for line in "".join(blocks(page, "sh")).replace("\\\n", "").splitlines():
        if line.startswith("pvclust-si "):
            assert main(shlex.split(line, comments=True)[1:]) == 0, line
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


@pytest.mark.slow
def test_the_wheel_works_outside_the_checkout(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", "-o", tmp_path, ROOT], check=True, capture_output=True
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path)
    code = "import pvclust_si as p; p.load_leukaemia(); print(p.__file__)\n"
    code += "p.PvClust(n_boot=5).fit(p.load_lung()).to_html('report.html')"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True).startswith(str(tmp_path))
    assert (tmp_path / "pvclust_si/py.typed").exists()
    assert not (tmp_path / "studies").exists()


@pytest.mark.examples
@pytest.mark.parametrize(
    ("preparation", "false_ones"), [("--normalize thin", []), ("--log2", [("drugB_3", "drugB_4")])]
)
def test_what_the_page_on_counts_claims(preparation, false_ones, tmp_path, monkeypatch):
    (tmp_path / "datasets").symlink_to(ROOT / "datasets")
    monkeypatch.chdir(tmp_path)
    (command,) = blocks(ROOT / "docs/counts.md", "sh")
    assert main(shlex.split(command.replace("\\\n", "").replace("--normalize thin", preparation))[1:]) == 0
    groups = [tuple(f"{name}_{i}" for i in (1, 2, 3, 4)) for name in ("control", "drugA", "drugB")]
    assert sorted(load("results/counts").pick(outermost=False)["members"]) == sorted(groups + false_ones)


@pytest.mark.examples
def test_what_the_pages_on_leukaemia_claim(leukaemia):
    adjusted = leukaemia.refit(adjust="bh").pick()["size"].tolist()
    assert 33 in adjusted
    assert 95 not in adjusted
    assert leukaemia.populations().labels.nunique() == 1 + 10


@pytest.mark.examples
def test_the_readmes_command_tells_the_answer_in_thirty_lines(tmp_path, monkeypatch, capsys):
    (tmp_path / "datasets").symlink_to(ROOT / "datasets")
    monkeypatch.chdir(tmp_path)
    command = blocks(ROOT / "README.md", "sh")[0].splitlines()[-1]
    assert main(shlex.split(command)[1:]) == 0
    said = capsys.readouterr()
    assert len((said.out + said.err).splitlines()) <= 30
    for words in (
        "2 populations",
        "33 of 33 T",
        "38319_at",
        "lineage explains 18 %",
        "No sample is odd",
        "report.html",
    ):
        assert words in said.out
