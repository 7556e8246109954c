"""The tree in Newick format."""

import re
from collections.abc import Sequence

from .._names import numbered
from ..errors import check_choice
from ..result.result import Result
from ..scaling.values import SUPPORTS

STYLES = ("comments", "nhx", "plain")


def _quoted(name: str) -> str:
    # An unquoted underscore means a space.
    return name if re.fullmatch(r"[A-Za-z0-9.-]+", name) else "'" + name.replace("'", "''") + "'"


def _bare(names: Sequence[str]) -> list[str]:
    """Names that need no quotes. One that needed no change keeps its spelling."""
    bare = [re.sub(r"[\s\x00-\x1f()\[\]{}'\":;,=\\]", "_", name) or "_" for name in names]
    unchanged_first = sorted(range(len(names)), key=lambda i: bare[i] != names[i])
    unique = dict(zip(unchanged_first, numbered([bare[i] for i in unchanged_first]), strict=True))
    return [unique[i] for i in range(len(names))]


def newick_text(result: Result, style: str = STYLES[0]) -> str:
    """A cluster's label is the deciding support, which tree viewers show; a comment may hold all of its values."""
    check_choice("style", style, STYLES)
    tree = result.tree
    rows = result.table.to_dict("index")
    heights = tree.heights.tolist()
    p = tree.n_objects
    texts = dict(enumerate(map(_quoted, result.names) if style == "comments" else _bare(result.names)))
    tags: dict[int, str] = {}  # NHX comes after the branch's length
    for id, children in enumerate(tree.children.tolist(), 1):
        node = tree.node(id)
        branches = (f"{texts.pop(child)}:{heights[node] - heights[child]!r}{tags.pop(child, '')}" for child in children)
        texts[node] = f"({','.join(branches)})"
        if id in rows:
            supports = [f"{name}={rows[id][name]:.6g}" for name in SUPPORTS]
            values = [f"id={id}", *supports, f"status={rows[id]['status']}"]
            texts[node] += f"{rows[id][result.settings.by]:.6g}"
            if style == "comments":
                texts[node] += f"[&{','.join(values)}]"
            elif style == "nhx":
                tags[node] = f"[&&NHX:{':'.join(values)}]"
    return texts[2 * p - 2] + ";"
