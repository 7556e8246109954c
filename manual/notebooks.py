"""A notebook's stored cells and outputs as a page of the manual. Nothing is run."""

import base64
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any


def write_page(notebook: Path, page: Path) -> None:
    """Its figures are written beside the page."""
    parts = []
    for number, cell in enumerate(json.loads(notebook.read_text("utf-8"))["cells"]):
        source = "".join(cell["source"])
        parts.append(source if cell["cell_type"] == "markdown" else f"```python\n{source}\n```")
        parts += _outputs(cell.get("outputs", []), stem=page.with_name(f"{page.stem}-{number}"))
    page.write_text("\n\n".join(parts) + "\n", "utf-8")


def _outputs(outputs: list[dict[str, Any]], stem: Path) -> Iterator[str]:
    for number, output in enumerate(outputs):
        data = output.get("data", {"text/plain": output.get("text", "")})
        if "image/png" in data:
            picture = stem.with_name(f"{stem.name}-{number}.png")
            picture.write_bytes(base64.b64decode("".join(data["image/png"])))
            yield f"![The figure that this cell draws]({picture.name})"
        else:
            yield f"```text\n{''.join(data['text/plain']).rstrip()}\n```"
