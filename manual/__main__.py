"""Write the reference and build the site; or, with `gallery`, draw the figures again."""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from . import gallery, reference

ROOT = Path(__file__).parents[1]
_PAGES = {
    "Start": ["README.md", "docs/values.md", "docs/gallery.md"],
    "Worked studies": ["docs/leukaemia.md", "docs/counts.md", "docs/groups.md"],
    "Use": [
        f"docs/{name}.md"
        for name in ("python", "command-line", "input-files", "long-runs", "r", "regions", "reference")
    ],
    "Evidence": [f"docs/{name}.md" for name in ("method", "calibration", "performance", "paper")],
    "Project": ["CHANGELOG.md", "CONTRIBUTING.md", "datasets/README.md"],
}


def build_site(out: Path) -> None:
    """The pages keep their places in the project, so that the same links work there and here."""
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "pages")
        for folder in ("docs/figures", "notebooks"):
            shutil.copytree(ROOT / folder, source / folder)
        for name in ("LICENSE", "CITATION.cff", *(page for pages in _PAGES.values() for page in pages)):
            (source / name).parent.mkdir(exist_ok=True)
            shutil.copy(ROOT / name, source / name)
        config = {
            "site_name": "pvclust-si",
            "docs_dir": str(source),
            "site_dir": str(out.resolve()),
            "use_directory_urls": False,
            "theme": {"name": "mkdocs", "highlightjs": False},
            "nav": [{title: pages} for title, pages in _PAGES.items()],
            "validation": {"anchors": "warn"},
        }
        (path := Path(scratch, "mkdocs.yml")).write_text(json.dumps(config))
        subprocess.run([sys.executable, "-m", "mkdocs", "build", "--strict", "--config-file", path], check=True)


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
