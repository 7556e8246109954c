"""The interactive report: a page, its style, its scripts and the result's data, in one file."""

import base64
import hashlib
import json
import re
from importlib.resources import files
from typing import Any

import numpy as np

from ...result.result import Result
from ...scaling.values import SUPPORTS
from ..methods import REFERENCES, methods_parts

_SCRIPTS = ("core.js", "tree.js", "details.js", "table.js", "main.js")
_CURVE_POINTS = 30


def report_text(result: Result) -> str:
    folder = files(__name__)
    script = "\n".join((folder / name).read_text("utf-8") for name in _SCRIPTS)
    parts = {
        "style": (folder / "page.css").read_text("utf-8"),
        "script": script,
        "hash": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        # With no "<" left in it, a name cannot end the element that holds it.
        "data": json.dumps(_data(result), allow_nan=False, separators=(",", ":")).replace("<", "\\u003c"),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], (folder / "page.html").read_text("utf-8"))


def _numbers(values: Any, digits: int | None = None) -> list[float | None]:
    values = np.asarray(values, dtype=float)
    return [x if np.isfinite(x) else None for x in (values if digits is None else values.round(digits)).tolist()]


def _data(result: Result) -> dict[str, Any]:
    table, tree, settings = result.table.join(result.conf_int(0.95)), result.tree, result.settings
    grid = np.linspace(0.1, np.sqrt(result.scales.max()), _CURVE_POINTS) ** 2
    columns = ["p_fit"]
    columns += [pattern.format(name) for name in SUPPORTS for pattern in ("{}", "se_{}", "{}_low", "{}_high")]
    clusters: dict[str, Any] = {name: _numbers(table[name]) for name in columns}
    clusters |= {name: table[name].tolist() for name in ("size", "height", "status", "model")}
    clusters |= {"flagged": result.flagged.tolist(), "curve": [_curve(result, id, grid) for id in tree.ids]}
    if settings.adjust:
        clusters["p_adjusted"] = _numbers(table["p_adjusted"])
    methods, references = " ".join(methods_parts(result)), REFERENCES
    stated = result.hypotheses[["size", "in_tree", "au", "bp", "status", "members"]]
    return {
        "names": result.names,
        "order": tree.order.tolist(),
        "first": tree.first.tolist(),
        "children": tree.children.tolist(),
        "heights": tree.heights.tolist(),
        "groups": list(result.run.matrix.object_groups.items()),
        "clusters": clusters,
        "hypotheses": stated.reset_index().to_dict("records"),
        "scales": result.scales.tolist(),
        "grid": grid.tolist(),
        "by": settings.by,
        "threshold": settings.threshold,
        "includeFlagged": settings.include_flagged,
        "warnings": result.warnings(),
        "methods": methods,
        "references": references,
    }


def _curve(result: Result, id: int, grid: Any) -> dict[str, Any] | None:
    fit, position = result.fit, result.fit.position(id)
    if position is None:
        return None
    best = fit.best(position)
    beta = best.beta[[position]]
    return {
        "observed": _numbers(fit.observed_psi(id), 3),
        "fitted": _numbers(best.model.psi(beta, grid)[0], 3),
        "back": _numbers([best.model.taylor(beta, s, fit.options.k, 1)[0][0] for s in np.linspace(-1, 1, 9)], 3),
    }
