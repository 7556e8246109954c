"""A run and its result in brief, for a terminal or a notebook."""

from html import escape

import numpy as np
import pandas as pd

from ..errors import listing
from ..result.result import Result
from ..result.run import Run

_SHOWN = 20


def announcement(run: Run, resumed: int) -> str:
    settings, matrix = run.settings, run.matrix
    objects, drawn = f"{len(matrix.names)} {settings.cluster}", f"{len(matrix.feature_names)} {settings.resampled}"
    if matrix.grouping:
        members = f"{sum(matrix.grouping.sizes)} {settings.cluster}"
        objects, drawn = f"the means of {len(matrix.names)} groups", members if matrix.draws_members else drawn
    return (
        f"clustering {objects}, resampling {drawn}{f' in {matrix.n_units} blocks' * (matrix.unit == 'blocks')}\n"
        f"  objects: {listing(matrix.names, 4)}\n"
        f"  {settings.metric_name} distance, {settings.method_name} linkage, {len(run.sizes)} scales × "
        f"{'up to ' * (settings.tol is not None)}{settings.n_boot:,} {'normal ' * settings.approximate}replicates, "
        f"seed {run.seed}" + (f"\n  resuming from a checkpoint that holds {resumed:,} replicates" if resumed else "")
    )


ADJUSTMENTS = {"holm": "Holm", "bh": "Benjamini–Hochberg"}
_HINTED_SLACK = 0.2


def decision_text(result: Result, scale: float = 1) -> str:
    settings = result.settings
    terms = [f"slack {settings.slack:g}"] * bool(settings.slack)
    terms += [f"{ADJUSTMENTS[settings.adjust]}-adjusted"] if settings.adjust else []
    return f"{settings.by.upper()} ≥ {scale * settings.threshold:g}" + f" ({', '.join(terms)})" * bool(terms)


def slack_hint(result: Result) -> str:
    """A line, if larger clusters than the picked ones would pass with some slack."""
    if result.settings.slack >= _HINTED_SLACK or not result.run.has_near_matches:
        return ""
    loose, labels = result.changed(slack=_HINTED_SLACK), result.labels()
    members = [result.tree.members(id) for id in loose.pick()]
    sizes = sorted((len(each) for each in members if labels[each].min() < 0 or np.ptp(labels[each])), reverse=True)
    return (
        f"\nWith slack={_HINTED_SLACK}, which lets a few members move, larger clusters would pass: "
        f"{', '.join(map(str, sizes[:5]))}{' …' * (len(sizes) > 5)} objects."
    ) * bool(sizes)


def _brief(rows: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    return rows[columns].assign(members=[listing(members, 3) for members in rows["members"]])


def picked_table(result: Result) -> pd.DataFrame:
    return _brief(
        result.table.loc[result.pick()],
        ["size", "si", "au", "bp", "status", *["p_adjusted"] * bool(result.settings.adjust)],
    )


def hypothesis_table(result: Result) -> pd.DataFrame:
    return _brief(result.hypotheses, ["size", "in_tree", "au", "bp", "status"])


def headline(result: Result) -> str:
    count = len(result.pick())
    clusters = f"{count} outermost cluster{'s' * (count != 1)}"
    return f"{clusters} with {decision_text(result)}, of {len(result.table)} in the tree"


def _overview(result: Result) -> str:
    return (
        f"{len(result.names)} objects, {len(result.run.matrix.feature_names)} features, "
        f"{len(result.scales)} scales × {result.run.n_boot:,} replicates; {headline(result)}"
    )


def table_lines(table: pd.DataFrame, limit: int | None = None) -> str:
    if table.empty:
        return ""
    width = table["members"].str.len().max()
    text = table.reset_index().to_string(
        index=False,
        max_rows=limit,
        float_format="{:.3f}".format,
        formatters={"members": lambda cell: cell.ljust(width)},
        justify="left",
    )
    return "".join(f"\n{line.rstrip()}" for line in text.splitlines())


def sensitivity_lines(result: Result, least: pd.Series) -> str:
    units = f"{result.run.matrix.n_units:,} {result.run.matrix.unit}"
    lines = [
        f"cluster {id} holds even if the {units} are worth only {least[id]:,.0f} independent ones"
        for id in result.pick()
    ]
    return "\n".join(lines[:_SHOWN]) or "no cluster passes, whatever the features are worth"


def text_summary(result: Result) -> str:
    return _overview(result) + table_lines(picked_table(result), _SHOWN) + slack_hint(result)


def html_summary(call: str, result: Result) -> str:
    picked = picked_table(result)
    table = picked.to_html(max_rows=_SHOWN, float_format="{:.3f}".format, classes="tex2jax_ignore mathjax_ignore")
    hint = f"<p>{escape(line)}</p>" if (line := slack_hint(result).strip()) else ""
    return f"<p><code>{escape(call)}</code><br>{escape(_overview(result))}</p>{table * (not picked.empty)}{hint}"
