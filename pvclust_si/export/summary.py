"""A result in brief, for a terminal or a notebook."""

from html import escape

import pandas as pd

from ..errors import listing, plural
from ..presentation.wording import decision_text, population_text
from ..result.division import Division
from ..result.populations import Found
from ..result.result import Result
from .answer import about_the_odd, about_the_subsample

_SHOWN = 20
_HINTED_SLACK = 0.2
_HINTED_SIZES = 5
_NO_FORMULAS = "tex2jax_ignore mathjax_ignore"  # a notebook would typeset a name between dollar signs


def headline(result: Result) -> str:
    count = len(result.pick())
    return (
        f"{count} outermost {plural('cluster', count)} with {decision_text(result)}, of {len(result.table)} in the tree"
    )


def remarks(result: Result, *, with_separation: bool = False) -> list[str]:
    """The lines under the table of picks."""
    lines = [*_about_outliers(result), *about_the_odd(result), *about_the_subsample(result), *_slack_hint(result)]
    if not result.run.matrix.grouping:
        meaning = "A pick, or box, is a branch that would recur with more features."
        other_question = " For whether the groups are separate, ask populations() (--populations)."
        lines.append(meaning if with_separation else meaning + other_question)
    return lines


def separation_lines(found: Found) -> list[str]:
    if not found.verdicts:
        return [population_text(found)]
    lines = [f"{population_text(found)}, at the level {found.alpha:g}"]
    table = found.tests().drop(columns=["level", "draws", "gradient"]).reset_index()
    lines += table.to_string(index=False, max_rows=_SHOWN, float_format="{:.3g}".format).splitlines()
    if found.twins:
        lines.append(f"Twins, counted once: {listing(' + '.join(pair) for pair in found.twins)}")
    return lines


def _about_outliers(result: Result) -> list[str]:
    found = result.outliers
    if found is None:
        return []
    names = listing(result.names[i] for i in found.objects)
    verdict = "is an outlier" if len(found.objects) == 1 else "are outliers"
    line = f"{names} {verdict}: cluster {found.around} is all the rest."
    if found.inside:
        line += f" The picks inside it are listed too: {', '.join(map(str, found.inside))}."
    return [line]


def _slack_hint(result: Result) -> list[str]:
    """A line, if larger clusters than the picked ones would pass with some slack."""
    if result.settings.slack >= _HINTED_SLACK or not result.run.has_near_matches:
        return []
    labels = Division.of_picks(result).codes
    sizes = []
    for id in result.changed(slack=_HINTED_SLACK).pick():
        its_labels = labels[result.tree.members(id)]
        lies_in_one_pick = its_labels.min() == its_labels.max() >= 0
        if not lies_in_one_pick:
            sizes.append(len(its_labels))
    if not sizes:
        return []
    listed = ", ".join(map(str, sorted(sizes, reverse=True)[:_HINTED_SIZES]))
    if len(sizes) > _HINTED_SIZES:
        listed += " …"
    return [f"With slack={_HINTED_SLACK}, which lets a few members move, larger clusters would pass: {listed} objects."]


def _brief(rows: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    return rows[columns].assign(members=[listing(members, 3) for members in rows["members"]])


def picked_table(result: Result) -> pd.DataFrame:
    return _brief(result.table.loc[result.boxed()], ["size", *result.brief_columns])


def hypothesis_table(result: Result) -> pd.DataFrame:
    return _brief(result.hypotheses, ["size", "in_tree", "au", "bp", "status"])


def _overview(result: Result) -> str:
    matrix = result.run.matrix
    features = "from R" if matrix.from_r else f"{len(matrix.feature_names)} features"
    return (
        f"{len(result.names)} objects, {features}, "
        f"{len(result.scales)} scales × {result.run.n_boot:,} replicates; {headline(result)}"
    )


def table_lines(table: pd.DataFrame, limit: int | None = None) -> list[str]:
    if table.empty:
        return []
    width = table["members"].str.len().max()
    text = table.reset_index().to_string(
        index=False,
        max_rows=limit,
        float_format="{:.3f}".format,
        formatters={"members": lambda cell: cell.ljust(width)},
        justify="left",
    )
    return [line.rstrip() for line in text.splitlines()]


def sensitivity_lines(result: Result, least: pd.Series) -> list[str]:
    units = f"{result.run.matrix.n_units:,} {result.run.matrix.unit}"
    worth = {id: f"{least[id]:,.0f}" for id in result.boxed()}
    lines = [f"cluster {id} holds even if the {units} are worth only {n} independent ones" for id, n in worth.items()]
    return lines[:_SHOWN] or ["no cluster passes, whatever the features are worth"]


def text_summary(result: Result) -> str:
    return "\n".join([_overview(result), *table_lines(picked_table(result), _SHOWN), *remarks(result)])


def html_summary(call: str, pending: list[str], result: Result) -> str:
    head = [f"<code>{escape(call)}</code>", *map(escape, pending), escape(_overview(result))]
    parts = [f"<p>{'<br>'.join(head)}</p>"]
    picked = picked_table(result)
    if not picked.empty:
        parts.append(html_table(picked))
    parts += [f'<p class="{_NO_FORMULAS}">{escape(line)}</p>' for line in remarks(result)]
    return "".join(parts)


def html_lines(lines: list[str]) -> str:
    return f'<pre class="{_NO_FORMULAS}" style="white-space: pre-wrap">{escape(chr(10).join(lines))}</pre>'


def html_table(table: pd.DataFrame) -> str:
    return table.to_html(max_rows=_SHOWN, float_format="{:.3f}".format, na_rep="", classes=_NO_FORMULAS)
