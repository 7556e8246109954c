"""A result in words: for a terminal, a notebook, and the methods section of a manuscript."""

from html import escape

import pandas as pd

from ..errors import listing
from ..result.result import Result
from ..result.run import Run

_SHOWN = 20
_PAPER = "Terada and Shimodaira, 2017"
_UNLESS_FLAGGED = (
    ", unless they appeared in under 5% of the replicates nearest the original size "
    "or had a non-positive signed distance"
)
_REFERENCES = (
    "Shimodaira, H. (2002). An approximately unbiased test of phylogenetic tree selection. "
    "Systematic Biology 51, 492–508.",
    "Suzuki, R. and Shimodaira, H. (2006). Pvclust: an R package for assessing the uncertainty in hierarchical "
    "clustering. Bioinformatics 22, 1540–1542.",
    "Terada, Y. and Shimodaira, H. (2017). Selective inference for the problem of regions via multiscale "
    "bootstrap. arXiv:1711.00949.",
)


def announcement(run: Run, resumed: int) -> str:
    settings, matrix = run.settings, run.matrix
    return (
        f"clustering {len(matrix.names)} {settings.cluster}, "
        f"resampling {len(matrix.feature_names)} {settings.resampled}\n"
        f"  objects: {listing(matrix.names, 4)}\n"
        f"  {settings.metric_name} distance, {settings.method_name} linkage, {len(run.sizes)} scales × "
        f"{'up to ' * (settings.tol is not None)}{settings.n_boot:,} replicates, seed {run.seed}"
        + (f"\n  resuming from a checkpoint that holds {resumed:,} replicates" if resumed else "")
    )


def decision_text(result: Result) -> str:
    return f"{result.settings.by.upper()} ≥ {result.settings.threshold:g}"


def _brief(rows: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    return rows[columns].assign(members=[listing(members, 3) for members in rows["members"]])


def picked_table(result: Result) -> pd.DataFrame:
    return _brief(result.table.loc[result.pick()], ["size", "si", "au", "bp", "status"])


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


def text_summary(result: Result) -> str:
    return _overview(result) + table_lines(picked_table(result), _SHOWN)


def html_summary(call: str, result: Result) -> str:
    picked = picked_table(result)
    table = picked.to_html(max_rows=_SHOWN, float_format="{:.3f}".format, classes="tex2jax_ignore mathjax_ignore")
    return f"<p><code>{escape(call)}</code><br>{escape(_overview(result))}</p>{table * (not picked.empty)}"


def methods_text(result: Result) -> tuple[str, tuple[str, ...]]:
    """A paragraph that states every setting behind the numbers, and its references."""
    run, settings, options = result.run, result.settings, result.fit.options
    matrix, sizes = run.matrix, run.sizes[run.kept]
    metric = settings.metric_name + (f" (power {settings.power:g})" if settings.distance == "minkowski" else "")
    sentences = [f"Before clustering, {'; '.join(matrix.preparation)}."] if matrix.preparation else []
    sentences.append(
        f"The {len(matrix.names):,} {settings.cluster} of the matrix were clustered by {settings.method_name} linkage "
        f"on {metric} distance{', as R defines them,' * (settings.convention == 'r')} over "
        f"{len(matrix.feature_names):,} features."
    )
    if settings.missing == "complete":
        sentences.append("Features with missing values were removed.")
    elif matrix.n_missing and not callable(settings.metric):
        used = "complete features" if settings.distance == "uncentered" else "features present in both objects"
        sentences.append(f"With {matrix.n_missing:,} values missing, each distance used the {used}.")
    sentences.append(
        f"Support was assessed by multiscale bootstrap (Shimodaira, 2002; Suzuki and Shimodaira, 2006), resampling "
        f"features at {len(sizes)} sample sizes from {sizes.min():,} to {sizes.max():,} with {run.n_boot:,} replicates "
        f"each (random seed {run.seed}; ties broken {'at random' if settings.ties == 'random' else 'in input order'})."
    )
    if void := int((run.n_boot - run.n_valid[run.kept]).sum()):
        sentences.append(f"Replicates with an undefined distance ({void:,}) were left out.")
    if options.fitting == "wls":
        sentences.append("A linear scaling law was fitted by weighted least squares.")
    else:
        choice = "the best by AIC was used" if options.select == "best" else "averaged by Akaike weights"
        sentences.append(
            f"The scaling models {', '.join(model.name for model in options.models)} were fitted by penalised maximum "
            f"likelihood and {choice}, with "
            + (f"a Taylor extrapolation of k = {options.k} terms." if options.k else "direct extrapolation.")
        )
    flagged = "" if settings.include_flagged else _UNLESS_FLAGGED
    sentences.append(
        "This gave each cluster's bootstrap probability (BP), approximately unbiased value (AU) and selective-"
        f"inference value (SI; {_PAPER}). Clusters with {decision_text(result)} were considered supported{flagged}. "
        f"The analysis used pvclust-si {run.version}."
    )
    return " ".join(sentences), _REFERENCES
