"""All that the report shows, as data for its scripts."""

from dataclasses import asdict
from typing import Any

import numpy as np

from ...result import describe, wandering
from ...result.heat import Heat
from ...result.result import Result
from ...scaling.fit import ScalingFit
from ...scaling.values import SUPPORTS
from ...trees.matching import SLACKS
from ..colors import SUPPORT_COLORS, choose_strips, ramp
from ..labels import relabelled, shortened
from ..methods import DECISION, REFERENCES, methods_parts

_CURVE_POINTS, _LISTED, _HEAT_ROWS, _NAME_LENGTH = 20, 10, 60, 28


def content(result: Result, labels: Any, titles: Any, colors: Any, title: str | None) -> dict[str, Any]:
    tree, settings, matrix = result.tree, result.settings, result.run.matrix
    grid = np.linspace(0.1, np.sqrt(result.scales.max()), _CURVE_POINTS) ** 2
    names = relabelled(labels, result.names, matrix.object_groups)
    (strips,), notes = choose_strips([matrix.object_groups], *_of_objects(result, titles, colors))
    before, _, after = methods_parts(result)
    slacks = SLACKS if result.run.has_near_matches else SLACKS[:1]
    return {
        "title": title,
        "source": matrix.source,
        "names": names,
        "shortNames": shortened(names, _NAME_LENGTH),
        "order": tree.order.tolist(),
        "first": tree.first.tolist(),
        "sizes": tree.sizes.tolist(),
        "children": tree.children.tolist(),
        "heights": tree.heights.tolist(),
        "annotations": list(matrix.object_groups.values()),
        "strips": list(map(asdict, strips)),
        "colors": SUPPORT_COLORS,
        "bySlack": {
            f"{each:g}": _values(result if each == settings.slack else result.changed(slack=each), grid)
            for each in slacks
        },
        **_explanations(result, names),
        "scales": result.scales.tolist(),
        "grid": grid.tolist(),
        "decision": {"by": settings.by, "threshold": settings.threshold, "includeFlagged": settings.include_flagged}
        | {"slack": f"{settings.slack:g}", "adjust": settings.adjust or ""},
        "warnings": [*result.warnings(), *notes],
        "methods": {"before": before, "after": after, **DECISION},
        "references": REFERENCES,
    }


def _of_objects(result: Result, titles: Any, colors: Any) -> tuple[Any, Any]:
    """The report has no strips for the features, so a choice that concerns those is none for it."""
    others = result.run.matrix.feature_groups
    titles = [titles] if isinstance(titles, str) else titles
    return titles and [each for each in titles if each not in others], colors and {
        each: colors[each] for each in colors if each not in others
    }


def _numbers(values: Any, digits: int | None = None) -> list[Any]:
    values = np.asarray(values, dtype=float)
    cells = (values if digits is None else values.round(digits)).astype(object)
    cells[~np.isfinite(values)] = None
    return cells.tolist()


def _values(result: Result, grid: Any) -> dict[str, Any]:
    table = result.values.join(result.conf_int(0.95))
    columns: dict[str, Any] = {
        name: _numbers(table[name]) for name in (*SUPPORTS, *(f"p_{each}" for each in SUPPORTS), "p_fit", "moves")
    }
    columns |= {
        each: _numbers(table[each], 5) for name in SUPPORTS for each in (f"se_{name}", f"{name}_low", f"{name}_high")
    }
    columns |= {name: table[name].tolist() for name in ("status", "model")}
    columns |= {"flagged": result.flagged.tolist(), "curve": _curves(result.fit, grid)[: len(table)]}
    stated = result.hypotheses[["size", "in_tree", "au", "bp", "status", "members"]]
    return {"clusters": columns, "hypotheses": stated.reset_index().to_dict("records")}


def _curves(fit: ScalingFit, grid: Any) -> list[dict[str, Any] | None]:
    best, back = fit.akaike.argmax(axis=0), np.linspace(-1, 1, 9)
    lines = np.array(
        [
            np.column_stack(
                [each.model.psi(each.beta, grid), *(each.model.taylor(each.beta, s, fit.options.k, 1)[0] for s in back)]
            )
            for each in fit.curves
        ]
    )[best, np.arange(len(best))]
    curves: list[dict[str, Any] | None] = [None] * len(fit.fitted)
    for row, line in zip(np.flatnonzero(fit.fitted).tolist(), _numbers(lines, 2), strict=True):
        curves[row] = {
            "observed": _numbers(fit.observed_psi(row + 1), 2),
            "fitted": line[: len(grid)],
            "back": line[len(grid) :],
        }
    return curves


def _explanations(result: Result, names: list[str]) -> dict[str, Any]:
    run, makeup, wanderers = result.run, dict[int, dict[str, list[str]]](), dict[int, list[Any]]()
    for id, row in zip((table := describe.composition(result)).index, table.itertuples(), strict=True):
        makeup.setdefault(id, {}).setdefault(row.annotation, []).append(row.summary)
    found: dict[str, Any] = {
        "makeup": {id: [(title, rows[:4]) for title, rows in each.items()] for id, each in makeup.items()}
    }
    if run.knows_who_moved:
        shown = dict(zip(result.names, names, strict=True))
        for id, name, member, share in wandering.wanderers(result).groupby("id").head(_LISTED).itertuples():
            wanderers.setdefault(id, []).append((shown[name], member, round(1 - share if member else share, 3)))
        found["wanderers"] = wanderers
    if run.matrix.values is not None:
        markers = describe.top_markers(result, _LISTED)
        found["markers"] = {
            id: list(zip(rows.index, _numbers(rows["difference"]), strict=True)) for id, rows in markers
        }
        heat, colors = Heat.of(result, _HEAT_ROWS), ramp("RdBu_r", 33)
        found["heat"] = {
            "cells": np.nan_to_num(np.round(16 + 16 * np.clip(heat.values / heat.limit, -1, 1)), nan=-1)
            .astype(int)
            .tolist(),
            "names": [run.matrix.feature_names[i] for i in heat.features],
            "title": heat.rows_title,
            "key": {
                "title": heat.values_title,
                "gradient": colors,
                "ends": [f"−{heat.limit:.2g}", f"{heat.limit:.2g}"],
                "levels": {},
            },
        }
    return found
