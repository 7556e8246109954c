"""What to say once the replicates are counted."""

from collections.abc import Iterator

from ..result.populations import Found
from ..result.result import Result
from ..result.run import Run
from ..separation.twins import looks_like_replicates
from .before import about_the_settings
from .depth import picks_of_like_depth

AU_BIAS = (
    "AU ignores that these clusters were picked by looking at the tree, and at k ≥ 3 it passes many clusters "
    "in pure noise. Decide by 'si', and keep AU for groups named in advance with hypotheses."
)


def au_misleads(result: Result) -> bool:
    return result.settings.by == "au" and result.settings.fit_options.bends


def about_the_counts(result: Result) -> Iterator[str]:
    yield from _void_replicates(result.run)
    has_curve = result.table["curvature"].notna()
    if (has_curve & result.table["p_fit"].isna()).any():
        yield "p_fit is NaN where a model has as many parameters as there are scales: use more scales."
    tol = result.settings.tol
    if tol is not None and result.largest_error > tol:
        yield (
            f"tol={tol:g} was not reached: after {result.run.n_boot:,} replicates at each scale, the largest "
            f"se_si is {result.largest_error:.2g}. Raise n_boot, or call extend."
        )
    yield from picks_of_like_depth(result)


def about_the_run(result: Result) -> Iterator[str]:
    yield from about_the_counts(result)
    if au_misleads(result):
        yield AU_BIAS


def about_the_populations(found: Found) -> Iterator[str]:
    for row, verdict in enumerate(found.verdicts):
        if verdict.gradient:
            yield (
                f"The {verdict.among} objects in row {row} of the separation test lie along a bent gradient, which "
                f"only looks as if it had a gap. They were left as one population: see plot({row}), or separation.png."
            )
    if len(found.major.parts) > 1 and looks_like_replicates(found.space.subset(found.members)):
        yield (
            "Most samples have one or two near copies. If those are replicates of one patient or animal, the "
            "populations may only be those individuals, which the data cannot tell from conditions. Then keep one "
            "sample of each, or cluster their means with groupby (--groupby)."
        )


def all_warnings(result: Result) -> list[str]:
    """From the reading of the file to the present decision."""
    run = result.run
    return [*run.matrix.reading, *run.advice.notes, *about_the_settings(result.settings), *about_the_run(result)]


def _void_replicates(run: Run) -> Iterator[str]:
    n_drawn = run.n_boot * len(run.sizes)
    n_void = n_drawn - run.n_valid.sum()
    if not n_void or run.matrix.from_r:  # whose scales may differ in their replicates
        return
    if run.settings.approximate:
        cause = "too few features carry it: leave approximate out"
    else:
        cause = "constant in them, or with too few shared features"
    note = (
        f"{n_void:,} of {n_drawn:,} replicates had an undefined distance and were left out, "
        f"because of {run.voiding_objects} ({cause})."
    )
    if not run.kept.all():
        dropped = ", ".join(map(str, run.sizes[~run.kept]))
        note += f" The scales with under half of their replicates left were dropped (n′ = {dropped})."
    yield note
