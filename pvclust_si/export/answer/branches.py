"""The stable branches of a small study that has no sheet."""

from ...presentation.wording import Nouns, aligned, decision_text, some_names, support_text
from ...result.division import Division
from ...result.result import Result
from ...trees.matching import SLACKS, allowances
from .populations import markers_text

_MOST_LINES = 12


def branch_lines(result: Result) -> list[str]:
    """From left to right, each under the branch that holds it. Of many, the innermost are left out."""
    tree = result.tree
    nouns = Nouns.of(result)
    passing = _distinct(result)
    if not passing:
        return [f"No branch of the {nouns.objects(len(result.names))} reaches {decision_text(result)}."]

    depth = {id: sum(tree.holds(outer, id) for outer in passing) for id in passing}
    depths = sorted(depth.values())
    too_deep = max(2, depths[_MOST_LINES]) if len(depths) > _MOST_LINES else len(passing) + 1
    shown = sorted((id for id in passing if depth[id] < too_deep), key=lambda id: (tree.span(id).start, -id))
    support = result.settings.by
    rows = [
        [
            f"{'  ' * depth[id]}#{id}",
            nouns.objects(len(part.members)),
            some_names(result, part.members),
            markers_text(result, part),
            f"{support.upper()} {support_text(result, result.table.at[id, support])}",
        ]
        for id, part in zip(shown, Division.of_clusters(result, shown).parts, strict=True)
    ]
    count = "One branch" if len(passing) == 1 else f"{len(passing)} branches"
    verb = "is" if len(passing) == 1 else "are"
    left_out = f" The outer {len(shown)}:" if len(shown) < len(passing) else ""
    head = (
        f"{count} of the {nouns.objects(len(result.names))} {verb} stable, and would recur with more {nouns.feature}s: "
        f"{decision_text(result)}.{left_out}"
    )
    return [head, *aligned(rows)]


def _distinct(result: Result) -> list[int]:
    """The stable branches, without those that differ from a larger one only by what the slack lets move."""
    tree = result.tree
    sizes = result.table["size"]
    allowed = dict(
        zip(tree.ids, allowances(sizes.to_numpy(), tree.n_objects)[SLACKS.index(result.settings.slack)], strict=True)
    )
    passing = result.pick(outermost=False)

    def repeats(inner: int, outer: int) -> bool:
        return inner != outer and tree.holds(outer, inner) and sizes[outer] - sizes[inner] <= allowed[inner]

    return [id for id in passing if not any(repeats(id, outer) for outer in passing)]
