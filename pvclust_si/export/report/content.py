"""All that the report shows, as data for its scripts."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from ..._names import numbered
from ..._types import Floats
from ...advice.after import about_the_populations, all_warnings
from ...errors import several
from ...presentation import captions
from ...presentation.colors import SUPPORT_COLORS, choose_strips, population_bars, population_colors, ramp
from ...presentation.labels import relabelled
from ...presentation.shortening import shortened
from ...presentation.wording import Nouns
from ...result import describe, wandering
from ...result.design import Design
from ...result.heat import MARKERS, Centred, Heat, has_markers
from ...result.populations import Found
from ...result.result import Result
from ...result.samples import sample_table
from ...scaling.fit import ScalingFit
from ...scaling.values import SUPPORTS
from ...trees.matching import SLACKS
from .. import answer
from ..answer.populations import about_the_finer
from ..methods import DECISION, methods_parts, references

_CURVE_POINTS = 20
_LISTED = 10
_HEAT_ROWS = 24  # which have room for their names
_HEAT_STEPS = 16  # colours to either side of 0
_SEARCHED_FEATURES = 25_000
_SEARCHED_CELLS = 1_000_000  # a byte each
_NAME_LENGTH = 28
_IN_BRIEF = {
    "make_up": "makeupInBrief",
    "markers": "markersInBrief",
    "stability": "stability",
    "cluster_id": "clusterId",
}
_SAMPLE_HEADINGS = {
    "major": "population",
    "label": "finest group",
    "mismatch": "against the sheet",
    "twin": "twin",
    "why_odd": "odd, since",
    "instability": "how often it moves",
    "library_size": "total count",
    "share_missing": "share missing",
}


def content(
    result: Result, labels: Any, titles: Any, colors: Any, title: str | None, found: Found | None, design: Design | None
) -> dict[str, Any]:
    tree = result.tree
    settings = result.settings
    matrix = result.run.matrix
    grid = np.linspace(0.1, np.sqrt(result.scales.max()), _CURVE_POINTS) ** 2
    names = relabelled(labels, result.names, matrix.object_annotations)
    (strips,), notes = choose_strips([matrix.object_annotations], *_of_objects(result, titles, colors), result.names)
    before, _, after = methods_parts(result, found, design)
    if found is not None:
        notes += about_the_populations(found)
    told = answer.Answer(result=result, design=design, found=found)
    slacks = SLACKS if result.run.has_near_matches else SLACKS[:1]
    return {
        "title": title or matrix.source,
        "names": names,
        "givenNames": list(result.names),
        "shortNames": shortened(names, _NAME_LENGTH),
        "order": tree.order.tolist(),
        "first": tree.first.tolist(),
        "sizes": tree.sizes.tolist(),
        "children": tree.children.tolist(),
        "heights": tree.heights.tolist(),
        "annotations": list(matrix.object_annotations.values()),
        "strips": list(map(asdict, strips)),
        "colors": SUPPORT_COLORS,
        "bySlack": {
            f"{each:g}": _values(result if each == settings.slack else result.changed(slack=each), grid)
            for each in slacks
        },
        **_explanations(result, names, found),
        "noun": Nouns.of(result).object,
        "odd": list(matrix.odd_ones),
        "lead": told.about_the_sheet(),
        "varied": f"{'member' if matrix.draws_members else Nouns.of(result).feature}s",
        **_remarks(told),
        "caption": {
            "subject": " ".join(captions.of_the_subject(result)),
            "marks": [*captions.of_the_marks(result, found, strips)],
        },
        "samples": _samples(result, found, design),
        "scales": result.scales.tolist(),
        "grid": grid.tolist(),
        "decision": {
            "by": settings.by,
            "threshold": settings.threshold,
            "includeFlagged": settings.include_flagged,
            "slack": f"{settings.slack:g}",
            "adjust": settings.adjust or "",
        },
        "warnings": [*all_warnings(result), *notes],
        "methods": {"before": before, "after": after, **DECISION},
        "references": references(found, design),
        "populations": None if found is None else _populations(found, told),
    }


def _remarks(told: answer.Answer) -> dict[str, list[str]]:
    """An odd sample is news, and is told first."""
    found = told.found
    about_the_odd = list(answer.about_the_odd(told.result))
    finer = []
    if found and told.lists_populations:
        finer = [about_the_finer(found, parent) for parent in found.major.parts if found.finer_in(parent)]
    return {
        "aboutTheOdd": about_the_odd,
        "remarks": [*finer, *(each for each in told.remarks() if each not in about_the_odd)],
    }


def _samples(result: Result, found: Found | None, design: Design | None) -> list[dict[str, Any]]:
    """The columns that the decision does not change, and that say something."""
    table = sample_table(result, found, design).loc[list(result.names)]
    n_own = table.shape[1] - len(result.run.matrix.object_annotations)
    own = table.iloc[:, :n_own].filter(list(_SAMPLE_HEADINGS)).dropna(axis=1, how="all")
    if found and own["label"].equals(own["major"]):
        own = own.drop(columns="label")
    both = pd.concat([own.rename(columns=_SAMPLE_HEADINGS), table.iloc[:, n_own:]], axis=1)
    titles = numbered(["name", "boxed branch", *both.columns])[2:]
    return [{"title": title, "cells": _plain(both.iloc[:, i], orient="values")} for i, title in enumerate(titles)]


def _of_objects(result: Result, titles: Any, colors: Any) -> tuple[Any, Any]:
    """The report has no strips for the features, so a choice that concerns those is none for it."""
    others = result.run.matrix.feature_annotations
    if titles is not None:
        titles = [title for title in several(titles) if title not in others]
    if isinstance(colors, Mapping):
        colors = {title: each for title, each in colors.items() if title not in others}
    return titles, colors


def _numbers(values: Any, digits: int | None = None) -> list[Any]:
    values = np.asarray(values, dtype=float)
    cells = (values if digits is None else values.round(digits)).astype(object)
    cells[~np.isfinite(values)] = None
    return cells.tolist()


def _values(result: Result, grid: Any) -> dict[str, Any]:
    table = result.values.join(result.conf_int(0.95))
    columns: dict[str, Any] = {name: _numbers(table[name]) for name in (*SUPPORTS, "p_fit", "moves")}
    columns |= {f"to_adjust_{name}": _numbers(result.p_to_adjust(name)) for name in SUPPORTS}
    errors = [each for name in SUPPORTS for each in (f"se_{name}", f"{name}_low", f"{name}_high")]
    columns |= {each: _numbers(table[each], 5) for each in errors}
    columns |= {name: table[name].tolist() for name in ("status", "model")}
    columns |= {"flagged": result.flagged.tolist(), "curve": _curves(result.fit, grid)[: len(table)]}
    stated = result.hypotheses[["size", "in_tree", "au", "bp", "status", "members"]]
    return {"clusters": columns, "hypotheses": stated.reset_index().to_dict("records")}


def _curves(fit: ScalingFit, grid: Any) -> list[dict[str, Any] | None]:
    """Each row's observed ψ, its best curve on the grid, and that curve's extrapolation back to σ² = −1."""
    by_model = []
    for each in fit.curves:
        back = [each.model.taylor(each.beta, scale, fit.options.k, at=1)[0] for scale in np.linspace(-1, 1, 9)]
        by_model.append(np.column_stack([each.model.psi(each.beta, grid), *back]))
    best = fit.akaike.argmax(axis=0)
    lines = np.array(by_model)[best, np.arange(len(best))]
    curves: list[dict[str, Any] | None] = [None] * len(fit.fitted)
    for row, line in zip(np.flatnonzero(fit.fitted).tolist(), _numbers(lines, 2), strict=True):
        observed = _numbers(fit.observed_psi(row + 1), 2)
        curves[row] = {"observed": observed, "fitted": line[: len(grid)], "back": line[len(grid) :]}
    return curves


def _explanations(result: Result, names: list[str], populations: Found | None) -> dict[str, Any]:
    found: dict[str, Any] = {"makeup": _make_up(describe.composition(result))}
    if result.run.knows_who_moved:
        found["wanderers"] = _wanderers(result, names)
    if result.run.matrix.values is not None:
        found["markers"] = {
            id: _marker_pairs(rows) for id, rows in describe.top_markers(result.with_all_features, _LISTED)
        }
        rows = MARKERS if has_markers(result, populations) else None
        heat = Heat.of(result, _HEAT_ROWS, features=rows, populations=populations, feature=Nouns.of(result).feature)
        found["heat"] = _heat(heat)
        found["features"] = _features(result, heat.limit)
    return found


def _populations(found: Found, told: answer.Answer) -> dict[str, Any]:
    """``rows`` are those of the bars. ``answer`` stands above the populations' table."""
    table = answer.population_table(found)
    colors = population_colors(found)
    make_up = _make_up(found.composition())
    populations = [
        {
            "name": str(part.name),
            "color": colors[part.name],
            "members": part.members.tolist(),
            "isMajor": part.name in found.major.names,
            "makeup": make_up.get(part.name, []),
            "markers": _marker_pairs(describe.raised_first(part.best_markers(found.result, _LISTED)))
            if len(part.rivals)
            else [],
            **_plain(table.loc[part.name, list(_IN_BRIEF)].rename(_IN_BRIEF)),
        }
        for part in found.told
    ]
    return {
        "answer": told.headline(),
        "isListed": told.lists_populations,
        "aboutBars": _about_the_bars(found),
        "all": populations,
        "rows": [{"title": row, "bars": asdict(strip)} for row, (_, strip) in population_bars(found).items()],
        "map": {
            "places": _numbers(found.map.places / (np.abs(found.map.places).max() or 1), 4),
            "shares": found.map.shares.tolist(),
            "colorBy": told.design.for_the_map[0] if told.design else None,
        },
        "tests": _plain(found.tests(), orient="records"),
    }


def _about_the_bars(found: Found) -> str:
    if len(found.major.parts) > 1:
        return "A bar is a population: the test found groups, and the bars are their best cut."
    return f"The single bar means that {'no gap could be shown' if found.verdicts else 'no test for a gap was run'}."


def _plain(table: Any, **options: str) -> Any:
    """With None for whatever is missing."""
    return json.loads(table.to_json(**options))


def _make_up(table: pd.DataFrame) -> dict[Any, list[tuple[str, list[str]]]]:
    summaries: dict[Any, dict[str, list[str]]] = {}
    for id, title, summary in table[["annotation", "summary"]].itertuples():
        summaries.setdefault(id, {}).setdefault(title, []).append(summary)
    return {id: [(title, texts[:4]) for title, texts in by_title.items()] for id, by_title in summaries.items()}


def _marker_pairs(markers: pd.DataFrame) -> list[tuple[str, float]]:
    return list(zip(describe.shown_names(markers), _numbers(markers["difference"]), strict=True))


def _wanderers(result: Result, names: list[str]) -> dict[int, list[tuple[str, bool, float]]]:
    shown_name = dict(zip(result.names, names, strict=True))
    found: dict[int, list[tuple[str, bool, float]]] = {}
    for id, name, is_member, membership in wandering.wanderers(result).groupby("id").head(_LISTED).itertuples():
        share_moved = 1 - membership if is_member else membership
        found.setdefault(id, []).append((shown_name[name], is_member, round(share_moved, 3)))
    return found


def _color_letters(values: Floats, limit: float) -> list[str]:
    """A text for each row: "A" for the gradient's first colour, "B" for the next, and "@" for a missing cell."""
    numbers = np.round(_HEAT_STEPS * (1 + np.clip(values / limit, -1, 1)))
    codes = (ord("A") + np.nan_to_num(numbers, nan=-1)).astype(np.uint8)
    return [row.tobytes().decode() for row in codes]


def _features(result: Result, limit: float) -> dict[str, Any]:
    """Those that the search can draw."""
    centred = Centred(result.with_all_features)
    matrix = result.with_all_features.run.matrix
    rows = centred.most_variable(min(_SEARCHED_FEATURES, _SEARCHED_CELLS // len(result.names)))
    return {
        "names": [matrix.shown_features[i] for i in rows],
        "ids": [matrix.feature_names[i] for i in rows] if matrix.symbols else [],
        "cells": _color_letters(centred.values[rows].filled(np.nan), limit),
        "whyAbsent": _why_absent(result, n_held=len(rows)),
    }


def _why_absent(result: Result, *, n_held: int) -> str:
    matrix = result.run.matrix
    feature = Nouns.of(result).feature
    sentences = ["Nothing here has that name."]
    n_in_all = matrix.all_features.n_in_all if matrix.all_features else len(matrix.feature_names)
    if n_held < n_in_all:
        sentences.append(
            f"This report holds only the markers and the {n_held:,} most variable of {n_in_all:,} {feature}s."
        )
    # With ``all_features``, those that ``top`` left out are there.
    losses = [step for step in matrix.preparation if "dropped" in step or ("kept" in step and not matrix.all_features)]
    if losses:
        sentences.append(f"Before clustering, {'; '.join(losses)}.")
    return " ".join(sentences)


def _heat(heat: Heat) -> dict[str, Any]:
    return {
        "cells": _color_letters(heat.values, heat.limit),
        "names": heat.names,
        "title": heat.rows_title,
        "key": {
            "title": heat.values_title,
            "gradient": ramp("RdBu_r", 2 * _HEAT_STEPS + 1),
            "ends": [f"−{heat.limit:.2g}", f"{heat.limit:.2g}"],
            "levels": {},
        },
    }
