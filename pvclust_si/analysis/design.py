"""The steps of ``design``."""

from ..result.design import Design, Explained, divides_the_objects
from ..result.result import Result
from .plan import distance_maker, squared_distances


def can_have_a_design(result: Result) -> bool:
    matrix = result.run.matrix
    is_unsaved = getattr(result.settings.metric, "is_unsaved", False)
    return matrix.values is not None and not is_unsaved and divides_the_objects(matrix.object_annotations)


def find_design(result: Result) -> Design:
    matrix = result.run.matrix
    if not matrix.object_annotations:
        raise ValueError("design needs a sample sheet for the objects that were clustered: pass groups to fit.")
    if not divides_the_objects(matrix.object_annotations):
        raise ValueError(
            "No annotation divides the objects: each has one label for all, or another for nearly each. "
            "Add a column such as the condition or the batch."
        )
    distance = distance_maker(matrix, result.settings)(matrix.data("design"))
    return Design(result=result, explained=Explained.of(result, squared_distances(distance, result.settings)))


def design_if_any(result: Result) -> Design | None:
    return find_design(result) if can_have_a_design(result) else None
