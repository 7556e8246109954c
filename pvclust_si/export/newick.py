"""The tree in Newick format."""

import re

from ..result.result import Result
from ..scaling.values import SUPPORTS


def _quoted(name: str) -> str:
    # An unquoted underscore means a space.
    return name if re.fullmatch(r"[A-Za-z0-9.-]+", name) else "'" + name.replace("'", "''") + "'"


def newick_text(result: Result) -> str:
    """A cluster's label is the deciding support, which tree viewers show; a comment holds all of its values."""
    tree, rows = result.tree, result.table.to_dict("index")
    heights, p = tree.heights.tolist(), tree.n_objects
    texts = {i: _quoted(name) for i, name in enumerate(result.names)}
    for id, children in enumerate(tree.children.tolist(), 1):
        node = tree.node(id)
        texts[node] = (
            "(" + ",".join(f"{texts.pop(child)}:{heights[node] - heights[child]!r}" for child in children) + ")"
        )
        if id in rows:
            values = ",".join(f"{name}={rows[id][name]:.6g}" for name in SUPPORTS)
            texts[node] += f"{rows[id][result.settings.by]:.6g}[&id={id},{values},status={rows[id]['status']}]"
    return texts[2 * p - 2] + ";"
