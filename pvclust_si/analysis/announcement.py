"""What a run says as it starts."""

from ..errors import listing
from ..result.run import Run


def announcement(run: Run, n_resumed: int) -> str:
    lines = [_what_is_clustered(run), f"  objects: {listing(run.matrix.names, 4)}", f"  {_how(run)}"]
    if n_resumed:
        lines.append(f"  resuming from a checkpoint that holds {n_resumed:,} replicates")
    return "\n".join(lines)


def _what_is_clustered(run: Run) -> str:
    matrix = run.matrix
    objects = f"{len(matrix.names)} {run.settings.cluster}"
    drawn = f"{len(matrix.feature_names)} {run.settings.resampled}"
    if matrix.grouping:
        objects = f"the means of {len(matrix.names)} groups"
        if matrix.draws_members:
            drawn = f"{sum(matrix.grouping.sizes)} {run.settings.cluster}"
    if matrix.unit == "blocks":
        drawn += f" in {matrix.n_units} blocks"
    return f"clustering {objects}, resampling {drawn}"


def _how(run: Run) -> str:
    settings = run.settings
    count = f"{settings.n_boot:,}" if settings.tol is None else f"up to {settings.n_boot:,}"
    kind = "normal replicates" if settings.approximate else "replicates"
    return (
        f"{settings.metric_name} distance, {settings.method_name} linkage, "
        f"{len(run.sizes)} scales × {count} {kind}, seed {run.seed}"
    )
