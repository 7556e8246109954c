"""Write the reference and build the site; or, with `gallery`, draw the figures again."""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from . import gallery, notebooks, reference

ROOT = Path(__file__).parents[1]
_PAGES = {
    "Start": ["README.md", *(f"docs/{name}.md" for name in ("auto", "experiment", "values", "separation", "gallery"))],
    "Worked studies": ["docs/leukaemia.md", "docs/counts.md", "docs/groups.md", "docs/modules.md"],
    "Use": [
        f"docs/{name}.md"
        for name in ("python", "command-line", "input-files", "long-runs", "r", "regions", "reference")
    ],
    "Evidence": [f"docs/{name}.md" for name in ("method", "calibration", "performance", "paper")],
    "Project": ["CHANGELOG.md", "CONTRIBUTING.md", "datasets/README.md"],
}


def build_site(out: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "pages")
        sections = _gather(source)
        config = {
            "site_name": "pvclust-si",
            "docs_dir": str(source),
            "site_dir": str(out.resolve()),
            "use_directory_urls": False,
            "theme": {"name": "mkdocs", "highlightjs": False},
            "nav": [{title: pages} for title, pages in sections.items()],
            "validation": {"anchors": "warn"},
        }
        path = Path(scratch, "mkdocs.yml")
        path.write_text(json.dumps(config))
        subprocess.run([sys.executable, "-m", "mkdocs", "build", "--strict", "--config-file", path], check=True)
    _replace_the_search(out / "search")


def _gather(source: Path) -> dict[str, list[str]]:
    """The pages keep their places in the project, so that the same links work there and here."""
    shutil.copytree(ROOT / "docs/figures", source / "docs/figures")
    for name in ("LICENSE", "CITATION.cff", *(page for pages in _PAGES.values() for page in pages)):
        (source / name).parent.mkdir(exist_ok=True)
        text = (ROOT / name).read_text("utf-8")
        (source / name).write_text(text.replace(".ipynb)", ".md)"), "utf-8")
    (source / "notebooks").mkdir()
    pages = []
    for notebook in sorted(ROOT.glob("notebooks/*.ipynb")):
        pages.append(f"notebooks/{notebook.stem}.md")
        notebooks.write_page(notebook, source / pages[-1])
    return _PAGES | {"Notebooks": pages}


def _replace_the_search(folder: Path) -> None:
    index = json.loads((folder / "search_index.json").read_text("utf-8"))
    sections = [each for each in index["docs"] if "#" in each["location"]]  # the others repeat them, page by page
    script = Path(__file__).with_name("search.js").read_text("utf-8")
    (folder / "main.js").write_text(f"const SECTIONS = {json.dumps(sections)};\n{script}", "utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m manual", description=__doc__)
    parser.add_argument("part", nargs="?", choices=("site", "gallery"), default="site")
    if parser.parse_args().part == "gallery":
        gallery.draw(ROOT)
    else:
        (ROOT / "docs/reference.md").write_text(reference.page(), "utf-8")
        build_site(ROOT / "build/site")


if __name__ == "__main__":
    main()
