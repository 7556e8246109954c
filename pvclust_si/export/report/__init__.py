"""The interactive report: a page, its style, its scripts and the result's data, in one file."""

import base64
import hashlib
import json
import re
from collections.abc import Sequence
from importlib import resources
from typing import Any

from ...result.design import Design
from ...result.populations import Found
from ...result.result import Result
from .content import content

_OF_THE_TREE = ("tree.js", "leaves.js", "key.js", "navigate.js")
_OF_THE_PANELS = ("grid.js", "selection.js", "details.js", "table.js", "samples.js", "populations.js", "map.js")
_SCRIPTS = ("core.js", "decision.js", *_OF_THE_TREE, *_OF_THE_PANELS, "opening.js", "search.js", "saving.js", "main.js")


def report_text(
    result: Result,
    *,
    labels: Any,
    strips: Any,
    colors: Any,
    title: str | None,
    populations: Found | None,
    design: Design | None,
    command: str,
    files: Sequence[tuple[str, str]] = (),
) -> str:
    folder = resources.files(__name__)
    script = "\n".join((folder / name).read_text("utf-8") for name in _SCRIPTS)
    everything = content(result, labels, strips, colors, title, populations, design) | {
        "files": files,
        "command": command,
    }
    data = json.dumps(everything, allow_nan=False, separators=(",", ":"))
    parts = {
        "style": (folder / "page.css").read_text("utf-8"),
        "script": script,
        "hash": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        # With no "<" left in it, a name cannot end the element that holds it.
        "data": data.replace("<", "\\u003c"),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], (folder / "page.html").read_text("utf-8"))
